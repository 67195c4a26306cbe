"""Sensors: the status, the alarm count, the outage log, and every measurement, state and label."""

from datetime import datetime
from typing import Any, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorStateClass
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later

from .alarm_text import describe_alarms
from .coordinator import UpsCoordinator
from .entity import SignalEntity, UpsEntity, async_follow_signals
from .entry_data import is_ups
from .nut.sensor import ClientsSensor
from .outages.meter import OUTPUT_ENERGY
from .outages.sensors import outage_sensors
from .plan.entities import ProtectionSensor, async_follow_plan
from .quantities import PRESENTATIONS
from .runtime import UpsRuntime
from .upslib.model.power import Status
from .upslib.model.signals import Label, Measurement, Signal, State
from .upslib.model.snapshot import ALARMS, POWER

PARALLEL_UPDATES = 0

_LONGEST_HOLD = 60
# Fresh readings follow a change of status within this time, and mostly make the held ones needless.
_HOLD_AFTER_STATUS = 1
_STEADY = (Status.ONLINE, Status.ECO, Status.BYPASS, Status.OFF)


async def async_setup_entry(
    hass: HomeAssistant, entry: ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    if not is_ups(entry.data):
        async_add_entities([ClientsSensor(entry)])
        return
    runtime: UpsRuntime = entry.runtime_data
    coordinator = runtime.coordinator
    async_add_entities(
        [StatusSensor(coordinator), ActiveAlarmsSensor(coordinator), *outage_sensors(runtime.outages)]
    )
    async_follow_signals(coordinator, async_add_entities, _sensor_for)
    async_follow_plan(runtime.plan, async_add_entities, ProtectionSensor)


def _sensor_for(coordinator: UpsCoordinator, signal: Signal) -> SensorEntity | None:
    if signal.id == OUTPUT_ENERGY:
        # The UPS's own counter feeds the energy sensor that every UPS has.
        return None
    if isinstance(signal, Measurement):
        return MeasurementSensor(coordinator, signal)
    return TextSensor(coordinator, signal) if isinstance(signal, State | Label) else None


class StatusSensor(UpsEntity, SensorEntity):
    """Who feeds the load."""

    _attr_device_class = SensorDeviceClass.ENUM

    def __init__(self, coordinator: UpsCoordinator) -> None:
        super().__init__(coordinator, "status", POWER)
        self._attr_options = [status.value for status in Status]

    @property
    @override
    def native_value(self) -> str | None:
        # Shown for an unverified UPS too: it is what the user compares with the panel.
        power = self.coordinator.ups.snapshot.power
        return power.status.value if power else None


class ActiveAlarmsSensor(UpsEntity, SensorEntity):
    """How many alarms above information there are, and which."""

    _attr_state_class = SensorStateClass.MEASUREMENT

    def __init__(self, coordinator: UpsCoordinator) -> None:
        super().__init__(coordinator, "active_alarms", ALARMS)

    @property
    @override
    def available(self) -> bool:
        return self.coordinator.data.alarms_complete

    @property
    @override
    def native_value(self) -> int:
        return len(self.coordinator.data.problems)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {"alarms": describe_alarms(self.hass, self.coordinator.data.problems)}


class TextSensor(SignalEntity[State | Label], SensorEntity):
    """One of several states, or a label."""

    def __init__(self, coordinator: UpsCoordinator, signal: State | Label) -> None:
        super().__init__(coordinator, signal)
        if isinstance(signal, State):
            self._attr_device_class = SensorDeviceClass.ENUM
            self._attr_options = [option.key for option in signal.options]

    @property
    @override
    def native_value(self) -> str | None:
        value: str | None = self.reading
        return value


class MeasurementSensor(SignalEntity[Measurement], SensorEntity):
    """A number. While the battery rests, mere jitter is written once a minute, to spare the recorder."""

    def __init__(self, coordinator: UpsCoordinator, signal: Measurement) -> None:
        super().__init__(coordinator, signal, POWER)
        self._presentation = PRESENTATIONS[signal.quantity]
        self._attr_device_class = self._presentation.device_class
        self._attr_suggested_display_precision = self._presentation.precision
        self._attr_native_unit_of_measurement = signal.quantity.unit
        self._attr_state_class = (
            SensorStateClass.TOTAL_INCREASING if signal.counter else SensorStateClass.MEASUREMENT
        )
        self._shown: float | None = None
        self._cancel_hold: CALLBACK_TYPE | None = None

    @property
    @override
    def native_value(self) -> float | None:
        return self._shown

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._shown = self.reading
        self.async_on_remove(self._end_hold)

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        changed = self.coordinator.data.changed
        if self.signal.id not in changed:
            # Writing now would hold up the status of the next UPS that loses the same mains.
            if self._cancel_hold and POWER in changed:
                self._end_hold()
                self._cancel_hold = async_call_later(self.hass, _HOLD_AFTER_STATUS, self._show)
        elif not self._merely_jitters():
            self._show()
        elif not self._cancel_hold:
            self._cancel_hold = async_call_later(self.hass, _LONGEST_HOLD, self._show)

    def _merely_jitters(self) -> bool:
        snapshot, value = self.coordinator.data, self.reading
        steady = (
            snapshot.power is not None and snapshot.power.status in _STEADY and POWER not in snapshot.changed
        )
        if not steady or value is None or self._shown is None:
            return False
        return self._presentation.is_jitter(self._shown, value)

    @callback
    def _show(self, now: datetime | None = None) -> None:
        self._end_hold()
        self._shown = self.reading
        self.async_write_ha_state()

    @callback
    def _end_hold(self) -> None:
        if self._cancel_hold:
            self._cancel_hold()
            self._cancel_hold = None
