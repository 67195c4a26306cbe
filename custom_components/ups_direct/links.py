"""What all entries and flows share: the pool of links, and the timing of their status reads."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .upslib.link.pool import LinkPool
from .upslib.polling.stagger import Stagger

_POOL: HassKey[LinkPool] = HassKey(f"{DOMAIN}_links")
_STAGGER: HassKey[Stagger] = HassKey(f"{DOMAIN}_stagger")


@callback
def async_get_link_pool(hass: HomeAssistant) -> LinkPool:
    if _POOL not in hass.data:
        hass.data[_POOL] = LinkPool()
    return hass.data[_POOL]


@callback
def async_get_stagger(hass: HomeAssistant) -> Stagger:
    return hass.data.setdefault(_STAGGER, Stagger())
