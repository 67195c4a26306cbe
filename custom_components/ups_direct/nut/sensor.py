"""The sensor that shows who is logged in."""

from typing import Any, override

from homeassistant.components.sensor import SensorEntity, SensorStateClass
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo

from ..const import DOMAIN
from .clients import async_track_clients
from .hub import NutConfigEntry


class ClientsSensor(SensorEntity):
    """Automations cut the power at 0, so after a restart it is unknown until clients could reconnect."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_translation_key = "nut_clients"
    _unrecorded_attributes = frozenset(("clients", "by_device"))

    def __init__(self, entry: NutConfigEntry) -> None:
        self._hub = entry.runtime_data
        self._server = self._hub.server
        self._attr_unique_id = f"{entry.entry_id}_clients"
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, entry.entry_id)}, entry_type=DeviceEntryType.SERVICE, name=entry.title
        )

    @property
    @override
    def native_value(self) -> int | None:
        count = len(self._server.clients)
        return None if self._hub.awaits_reconnects and not count else count

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {
            "clients": [
                {"address": client.address, "ups": client.ups.name if client.ups else None}
                for client in self._server.clients
            ],
            "by_device": self._by_device(),
        }

    def _by_device(self) -> dict[str, dict[str, Any]]:
        """For dashboards, which know a UPS by its device and not by its name in NUT."""
        devices = dr.async_get(self.hass)
        return {
            device.id: {
                "ups": ups.name,
                "clients": [
                    {"address": address, "early": ups.is_early(address)}
                    for address in self._server.clients_of(ups)
                ],
            }
            for entry_id, ups in self._hub.served.items()
            if (device := devices.async_get_device_by_identifier((DOMAIN, entry_id), entry_id))
        }

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(async_track_clients(self.hass, self.async_write_ha_state))
