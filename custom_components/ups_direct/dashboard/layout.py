"""What one UPS has, as far as one user may see and use it. Entities go by key, whatever they are called."""

from collections.abc import Iterable, Iterator
from typing import Any

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN, MINOR_VERSION_WITH_BUTTON_DELAY
from ..entity import part_identifier
from ..entry_data import is_ups
from ..runtime import loaded_runtime
from ..upslib.model.signals import Alarm, Meaning, Measurement, Outlet, Part, Quantity, Setting, Signal, State

_PHASES = ("l1", "l2", "l3")
_SHOWN = (
    *("status", "load", "output_power", "input_frequency", "protection", "pause_protection"),
    *("battery_charge", "battery_runtime", "battery_voltage", "battery_temperature", "last_battery_test"),
    *(f"{side}_voltage_{phase}" for side in ("input", "output") for phase in _PHASES),
)
_HEALTH = ("battery_condition", "battery_health", "battery_test_result")
_CONTROLS = ("start_battery_test", "stop_battery_test", "cancel_shutdown", "mute_beeper")
_ADMIN_CONTROLS = ("start", "shutdown", "pause_protection")
# What says most about a part comes first.
_PART_QUANTITIES = (Quantity.PERCENT, Quantity.CHARGE, Quantity.POWER, Quantity.VOLTAGE)
_READINGS_PER_PART = 2


class Layout:
    """Works also while the entry is not loaded, when only the registries are left."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, user: User, language: str) -> None:
        self._hass, self._entry, self._user, self._language = hass, entry, user, language
        listed = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
        by_key = {entity.unique_id.removeprefix(f"{entry.entry_id}_"): entity for entity in listed}
        self.forbidden = frozenset(
            key
            for key, entity in by_key.items()
            if not user.permissions.check_entity(entity.entity_id, POLICY_READ)
        )
        """The keys of the entities that the user may not read."""
        self._entities = {
            key: entity.entity_id
            for key, entity in by_key.items()
            if key not in self.forbidden and not entity.disabled
        }

    @property
    def is_readable(self) -> bool:
        return "status" not in self.forbidden

    def describe(self, device: dr.AnyDeviceEntry) -> dict[str, Any]:
        runtime = loaded_runtime(self._entry)
        driver = runtime.ups.driver if runtime else None
        signals = runtime.ups.signals.values() if runtime else ()
        own = [signal for signal in signals if signal.part is None]
        return {
            "device_id": device.id,
            "name": device.name_by_user or device.name,
            "has_bypass": driver.has_bypass(driver.facts) if driver else None,
            "entities": {key: self._entities[key] for key in _SHOWN if key in self._entities},
            "controls": dict(self._controls()),
            "outlets": self._ids(
                signal for signal in own if isinstance(signal, Outlet) and self._user.is_admin
            ),
            "shutdown_waits": self._entry.minor_version >= MINOR_VERSION_WITH_BUTTON_DELAY,
            "health": self._ids(signal for signal in own if _tells_health(signal)),
            "settings": self._ids(signal for signal in own if _is_everyday_setting(signal)),
            "parts": list(self._parts(signals)),
        }

    def _ids(self, signals: Iterable[Signal]) -> list[str]:
        return [self._entities[signal.id] for signal in signals if signal.id in self._entities]

    def _controls(self) -> Iterator[tuple[str, str]]:
        for key in _CONTROLS + (_ADMIN_CONTROLS if self._user.is_admin else ()):
            entity_id = self._entities.get(key)
            if entity_id and self._user.permissions.check_entity(entity_id, POLICY_CONTROL):
                yield key, entity_id

    def _parts(self, signals: Iterable[Signal]) -> Iterator[dict[str, Any]]:
        by_part: dict[Part, list[Signal]] = {}
        for signal in signals:
            if signal.part and signal.shown:
                by_part.setdefault(signal.part, []).append(signal)
        for part, rows in by_part.items():
            states = self._ids(row for row in rows if isinstance(row, State))
            readings = self._ids(
                row
                for quantity in _PART_QUANTITIES
                for row in rows
                if isinstance(row, Measurement) and row.quantity is quantity
            )
            if states or readings:
                yield {
                    "id": part.id,
                    "name": self._name_of(part),
                    "state": next(iter(states), None),
                    "readings": readings[:_READINGS_PER_PART],
                }

    def _name_of(self, part: Part) -> str:
        entry_id = self._entry.entry_id
        device = dr.async_get(self._hass).async_get_child_device_by_identifier(
            part_identifier(entry_id, part), entry_id
        )
        given = device.name_by_user if device else None
        return given or part.name.translated(self._language).format(number=part.number)


def ups_device(hass: HomeAssistant, entry: ConfigEntry) -> dr.DeviceEntry | None:
    """None for the NUT server, and for an entry that is gone."""
    if not is_ups(entry.data):
        return None
    return dr.async_get(hass).async_get_device_by_identifier((DOMAIN, entry.entry_id), entry.entry_id)


def _tells_health(signal: Signal) -> bool:
    return signal.key in _HEALTH or (isinstance(signal, Alarm) and signal.meaning is Meaning.REPLACE_BATTERY)


def _is_everyday_setting(signal: Signal) -> bool:
    """One that can drop the load stays off the dashboard, where nothing would ask first."""
    return isinstance(signal, Setting) and signal.shown and not signal.guarded
