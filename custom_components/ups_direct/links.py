"""The one pool of links that entries and flows share."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .upslib.link.pool import LinkPool

_POOL: HassKey[LinkPool] = HassKey(f"{DOMAIN}_links")


@callback
def async_get_link_pool(hass: HomeAssistant) -> LinkPool:
    if _POOL not in hass.data:
        hass.data[_POOL] = LinkPool()
    return hass.data[_POOL]
