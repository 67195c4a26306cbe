"""The cards' two websocket commands. They only read: a card acts through entities and actions."""

from typing import Any

import probatio
from homeassistant.components import websocket_api
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN
from .feed import Feed
from .layout import Layout, ups_device

_LANGUAGE: VolDictType = {probatio.Optional("language", default="en"): str}


@callback
def async_register_commands(hass: HomeAssistant) -> None:
    websocket_api.async_register_command(hass, _list_upses)
    websocket_api.async_register_command(hass, _subscribe)


@websocket_api.websocket_command({"type": f"{DOMAIN}/list", **_LANGUAGE})
@callback
def _list_upses(hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]) -> None:
    """The layout of each UPS that the user may see."""
    layouts = [
        layout.describe(device)
        for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False, include_disabled=False)
        if (device := ups_device(hass, entry))
        and (layout := Layout(hass, entry, connection.user, msg["language"])).is_readable
    ]
    connection.send_result(msg["id"], layouts)


@websocket_api.websocket_command(
    {"type": f"{DOMAIN}/subscribe", probatio.Required(ATTR_DEVICE_ID): str, **_LANGUAGE}
)
@callback
def _subscribe(hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]) -> None:
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        if (device := ups_device(hass, entry)) and device.id == msg[ATTR_DEVICE_ID]:
            break
    else:
        connection.send_error(msg["id"], websocket_api.ERR_NOT_FOUND, "That device is no UPS")
        return
    if not Layout(hass, entry, connection.user, msg["language"]).is_readable:
        connection.send_error(msg["id"], websocket_api.ERR_UNAUTHORIZED, "You may not see that UPS")
        return
    feed = Feed(
        hass, entry, connection.user, msg["language"], lambda news: connection.send_event(msg["id"], news)
    )
    connection.subscriptions[msg["id"]] = feed.async_stop
    connection.send_result(msg["id"])
    feed.async_start()
