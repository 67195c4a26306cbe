"""Binary sensors: the ones that automations rely on, alarm summaries, and every alarm and flag."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .alarm_text import describe_alarms
from .coordinator import UpsCoordinator
from .entity import SignalEntity, UpsEntity, async_follow_signals
from .runtime import UpsConfigEntry
from .upslib.model.power import Status
from .upslib.model.signals import Alarm, AlarmKind, Flag, Severity, Signal
from .upslib.model.snapshot import ALARMS, CONNECTION, LOW_BATTERY, POWER, ActiveAlarm, Snapshot
from .upslib.polling.values import in_summary

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class CommonDescription(BinarySensorEntityDescription):
    """A binary sensor that means the same on every UPS."""

    topic: str
    is_on: Callable[[Snapshot], bool | None]
    available: Callable[[Snapshot], bool] = lambda snapshot: bool(snapshot.connected)


_COMMON = (
    CommonDescription(key="on_battery", topic=POWER, is_on=lambda snapshot: snapshot.on_battery),
    CommonDescription(
        key="low_battery",
        device_class=BinarySensorDeviceClass.BATTERY,
        topic=LOW_BATTERY,
        is_on=lambda snapshot: snapshot.low_battery,
        available=lambda snapshot: snapshot.low_battery is not None,
    ),
    CommonDescription(
        key="on_bypass",
        topic=POWER,
        is_on=lambda snapshot: snapshot.power.status is Status.BYPASS if snapshot.power else None,
    ),
    CommonDescription(
        key="connection",
        device_class=BinarySensorDeviceClass.CONNECTIVITY,
        entity_category=EntityCategory.DIAGNOSTIC,
        topic=CONNECTION,
        is_on=lambda snapshot: snapshot.connected,
        available=lambda snapshot: True,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    coordinator = entry.runtime_data.coordinator
    async_add_entities(
        [*(CommonSensor(coordinator, common) for common in _COMMON), AlarmSummary(coordinator, None)]
    )
    async_follow_signals(coordinator, async_add_entities, _sensor_for)
    kinds: set[AlarmKind] = set()

    def summary_for(coordinator: UpsCoordinator, signal: Signal) -> AlarmSummary | None:
        if (
            not isinstance(signal, Alarm)
            or not in_summary(signal)
            or signal.kind in kinds
            or not _can_be_problem(signal)
        ):
            return None
        kinds.add(signal.kind)
        return AlarmSummary(coordinator, signal.kind)

    async_follow_signals(coordinator, async_add_entities, summary_for)


def _sensor_for(coordinator: UpsCoordinator, signal: Signal) -> BinarySensorEntity | None:
    if isinstance(signal, Alarm):
        return AlarmSensor(coordinator, signal)
    return FlagSensor(coordinator, signal) if isinstance(signal, Flag) else None


def _can_be_problem(alarm: Alarm) -> bool:
    return any(cause.severity > Severity.INFORMATION for cause in alarm.causes)


class CommonSensor(UpsEntity, BinarySensorEntity):
    """Reads its state from the snapshot as a whole."""

    entity_description: CommonDescription

    def __init__(self, coordinator: UpsCoordinator, description: CommonDescription) -> None:
        super().__init__(coordinator, description.key, description.topic)
        self.entity_description = description

    @property
    @override
    def available(self) -> bool:
        return self.entity_description.available(self.coordinator.data)

    @property
    @override
    def is_on(self) -> bool | None:
        return self.entity_description.is_on(self.coordinator.data)


class AlarmSummary(UpsEntity, BinarySensorEntity):
    """Any alarm above information, of one kind or of all."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM

    def __init__(self, coordinator: UpsCoordinator, kind: AlarmKind | None) -> None:
        super().__init__(coordinator, f"{kind}_alarm" if kind else "alarm", ALARMS)
        self._kind = kind
        if kind:
            self._attr_entity_category = EntityCategory.DIAGNOSTIC

    @property
    def _active(self) -> list[ActiveAlarm]:
        return [
            active for active in self.coordinator.data.problems if self._kind in (None, active.alarm.kind)
        ]

    @property
    @override
    def available(self) -> bool:
        # One alarm is enough to say yes; saying no takes all of them.
        return self.coordinator.data.alarms_complete or self.is_on

    @property
    @override
    def is_on(self) -> bool:
        return bool(self._active)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {"alarms": describe_alarms(self.hass, self._active)}


class AlarmSensor(SignalEntity[Alarm], BinarySensorEntity):
    """One named alarm."""

    def __init__(self, coordinator: UpsCoordinator, signal: Alarm) -> None:
        super().__init__(coordinator, signal)
        if _can_be_problem(signal):
            self._attr_device_class = BinarySensorDeviceClass.PROBLEM

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self.reading is None else bool(self.reading)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        active = self.reading or ()
        attributes: dict[str, Any] = {
            "severity": max(cause.severity for cause in active or self.signal.causes).key
        }
        if len(self.signal.causes) > 1:
            attributes["causes"] = [cause.name.translated(self.hass.config.language) for cause in active]
        return attributes


class FlagSensor(SignalEntity[Flag], BinarySensorEntity):
    """A state that is on or off."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.reading
        return value
