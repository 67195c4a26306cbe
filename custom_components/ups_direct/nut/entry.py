"""What Home Assistant asks of the server's entry: set-up, the action and diagnostics."""

from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import (
    CONF_HOST,
    CONF_PASSWORD,
    CONF_USERNAME,
    EVENT_HOMEASSISTANT_STOP,
    Platform,
)
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady

from ..const import CONF_ALLOW_CLIENT_SHUTDOWN, CONF_ALLOWED_NETWORKS, DOMAIN
from ..coordinator import UpsCoordinator
from ..errors import invalid
from .clients import async_order_shutdown
from .hub import NutConfigEntry, NutHub, async_server_entry
from .server import ListenError

_PLATFORMS = [Platform.SENSOR]
_PRIVATE = {CONF_ALLOWED_NETWORKS, CONF_HOST, CONF_PASSWORD, CONF_USERNAME}


async def async_setup_server(hass: HomeAssistant, entry: NutConfigEntry) -> bool:
    entry.runtime_data = hub = NutHub(hass, entry)
    # Before listening, or a client's first login could meet an unknown UPS. upsmon tries only once.
    hub.async_start()
    try:
        await hub.server.listen()
    except ListenError as error:
        raise ConfigEntryNotReady(translation_domain=DOMAIN, translation_key=error.reason) from error

    async def close(event: Event) -> None:
        """Polling ends when Home Assistant begins to stop, and its last snapshot must not be served on."""
        await hub.async_close()

    hub.async_listening()
    entry.async_on_unload(hub.async_close)
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, close))
    await hass.config_entries.async_forward_entry_setups(entry, _PLATFORMS)
    return True


async def async_unload_server(hass: HomeAssistant, entry: NutConfigEntry) -> bool:
    await entry.runtime_data.async_close()
    return await hass.config_entries.async_unload_platforms(entry, _PLATFORMS)


@callback
def async_shut_down_clients(coordinator: UpsCoordinator) -> None:
    """Whoever may cut the hosts' power may warn them. A UPS that cannot be switched has no such option."""
    if not coordinator.ups.verified:
        raise invalid("unverified", name=coordinator.name)
    entry = async_server_entry(coordinator.hass)
    if entry is None or entry.state is not ConfigEntryState.LOADED:
        raise invalid("nut_not_running")
    if not (coordinator.allow_power_control or entry.options.get(CONF_ALLOW_CLIENT_SHUTDOWN)):
        raise invalid("nut_shutdown_not_allowed", name=coordinator.name)
    async_order_shutdown(coordinator)


@callback
def async_server_diagnostics(entry: NutConfigEntry) -> dict[str, Any]:
    settings = {"entry": async_redact_data(entry.data, _PRIVATE), "options": dict(entry.options)}
    if entry.state is not ConfigEntryState.LOADED:
        return settings
    hub = entry.runtime_data
    return {
        **settings,
        "connections": hub.server.connections,
        "refusals": dict(hub.server.refusals),
        "upses": {
            ups.name: {
                "clients": len(hub.server.clients_of(ups)),
                "shutdown_ordered": ups.order is not None,
                "variables": {key: each.value for key, each in (ups.variables() or {}).items()},
            }
            for ups in hub.upses()
        },
    }
