"""The sensor that shows who is logged in."""

from datetime import datetime
from typing import Any, override

from homeassistant.components.sensor import SensorEntity, SensorStateClass
from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.event import async_call_later

from ..const import DOMAIN
from .hub import NutConfigEntry

# Three of upsmon's polls.
_TIME_TO_RECONNECT = 15


class ClientsSensor(SensorEntity):
    """Automations cut the power at 0, so after a restart it is unknown until clients could reconnect."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_translation_key = "nut_clients"
    _unrecorded_attributes = frozenset(("clients",))

    def __init__(self, entry: NutConfigEntry) -> None:
        self._server = entry.runtime_data.server
        self._reconnecting = entry.runtime_data.has_run_before
        self._attr_unique_id = f"{entry.entry_id}_clients"
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, entry.entry_id)}, entry_type=DeviceEntryType.SERVICE, name=entry.title
        )

    @property
    @override
    def native_value(self) -> int | None:
        count = len(self._server.clients)
        return None if self._reconnecting and not count else count

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {
            "clients": [
                {"address": client.address, "ups": client.ups.name if client.ups else None}
                for client in self._server.clients
            ]
        }

    @override
    async def async_added_to_hass(self) -> None:
        self._server.on_logins_changed = self.async_write_ha_state
        if self._reconnecting:
            self.async_on_remove(async_call_later(self.hass, _TIME_TO_RECONNECT, self._stop_waiting))

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._server.on_logins_changed = lambda: None

    @callback
    def _stop_waiting(self, now: datetime) -> None:
        self._reconnecting = False
        self.async_write_ha_state()
