"""The sensors that show the outage log, the last battery test and the energy total."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, override

from homeassistant.components.sensor import (
    RestoreSensor,
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import UnitOfEnergy, UnitOfTime

from ..entity import UpsEntity
from .memory import Memory
from .meter import OUTPUT_ENERGY
from .watch import Watch


@dataclass(frozen=True, kw_only=True)
class LogDescription(SensorEntityDescription):
    """A sensor that is read from the log."""

    value: Callable[[Memory], datetime | float | None]


def _last_start(memory: Memory) -> datetime | None:
    outage = memory.outage or next(iter(memory.log), None)
    return datetime.fromisoformat(outage.start) if outage else None


def _last_duration(memory: Memory) -> float | None:
    return round(memory.log[0].duration, 1) if memory.log and not memory.outage else None


_LOG_SENSORS = (
    LogDescription(key="last_outage", device_class=SensorDeviceClass.TIMESTAMP, value=_last_start),
    LogDescription(
        key="last_outage_duration",
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        suggested_display_precision=0,
        value=_last_duration,
    ),
    LogDescription(
        key="outage_count", state_class=SensorStateClass.TOTAL_INCREASING, value=lambda memory: memory.count
    ),
)


_LAST_TEST = LogDescription(
    key="last_battery_test",
    device_class=SensorDeviceClass.TIMESTAMP,
    value=lambda memory: datetime.fromisoformat(memory.last_test.end) if memory.last_test else None,
)


def outage_sensors(watch: Watch) -> list[SensorEntity]:
    return [
        *([EnergySensor(watch)] if watch.counts_energy else []),
        LastTestSensor(watch, _LAST_TEST),
        *(LogSensor(watch, description) for description in _LOG_SENSORS),
    ]


class WatchSensor(UpsEntity, SensorEntity):
    """Follows the watch."""

    def __init__(self, watch: Watch, key: str) -> None:
        super().__init__(watch.coordinator, key)
        self._watch = watch

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self._watch.async_add_listener(self.async_write_ha_state))


class LogSensor(WatchSensor):
    """The past stays true while the UPS is away, so this stays available."""

    entity_description: LogDescription

    def __init__(self, watch: Watch, description: LogDescription) -> None:
        super().__init__(watch, description.key)
        self.entity_description = description

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def native_value(self) -> datetime | float | None:
        return self.entity_description.value(self._watch.memory)


class LastTestSensor(LogSensor):
    """When the last battery test ended, and how."""

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        test = self._watch.memory.last_test
        return {"result": test.result if test else None}


class EnergySensor(WatchSensor, RestoreSensor):
    """Shows only a total that is on disk, so that not even a crash makes it fall."""

    _attr_device_class = SensorDeviceClass.ENERGY
    _attr_native_unit_of_measurement = UnitOfEnergy.KILO_WATT_HOUR
    _attr_state_class = SensorStateClass.TOTAL_INCREASING
    _attr_suggested_display_precision = 2

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch, OUTPUT_ENERGY)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        last = await self.async_get_last_sensor_data()
        if last and isinstance(last.native_value, int | float):
            watch = self._watch
            watch.meter.resume_from(last.native_value)
            watch.saved_energy = max(watch.saved_energy or 0, last.native_value)

    @property
    @override
    def native_value(self) -> float | None:
        total = self._watch.saved_energy
        return None if total is None else round(total, 3)
