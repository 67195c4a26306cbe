"""The plan's entities, which come and go with its subentry."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.const import EntityCategory
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback, async_get_current_platform
from homeassistant.util import dt as dt_util

from ..entity import async_remove_entity
from ..power_guard import async_require_admin
from .forecast import forecast, shown
from .logic import Upcoming, next_step
from .progress import Phase, phase
from .protection import Protection
from .stage import Step

# An estimate wavers, and each change is a row in the recorder.
_LEAST_SHIFT = 5.0
_LEAST_SHIFT_SHARE = 0.1


class PlanEntity(Entity):
    """Available also while the UPS is away, which is when it matters."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    key: str

    def __init__(self, protection: Protection) -> None:
        coordinator = protection.coordinator
        self._protection = protection
        self._attr_unique_id = f"{coordinator.config_entry.entry_id}_{self.key}"
        self._attr_translation_key = self.key
        self.device_entry = dr.async_get(coordinator.hass).async_get(coordinator.device_id)

    @override
    async def async_added_to_hass(self) -> None:
        self._refresh()
        self.async_on_remove(self._protection.async_add_listener(self._changed))

    @callback
    def _changed(self) -> None:
        if self._protection.runner:
            self._refresh()
            self.async_write_ha_state()

    def _refresh(self) -> None:
        """Work out what to show."""


@callback
def async_follow_plan(
    protection: Protection, async_add_entities: AddConfigEntryEntitiesCallback, kind: type[PlanEntity]
) -> None:
    platform = async_get_current_platform().domain
    had_plan: bool | None = None

    @callback
    def follow() -> None:
        nonlocal had_plan
        if had_plan != (has_plan := protection.runner is not None):
            had_plan = has_plan
            if has_plan:
                async_add_entities([kind(protection)])
            else:
                async_remove_entity(protection.coordinator, platform, kind.key)

    follow()
    remove: Callable[[], None] = protection.async_add_listener(follow)
    protection.coordinator.config_entry.async_on_unload(remove)


class ProtectionSensor(PlanEntity, SensorEntity):
    """The stage, and what comes next and when."""

    key = "protection"
    _attr_device_class = SensorDeviceClass.ENUM
    _attr_options = [each.value for each in Phase]  # noqa: RUF012
    _next: tuple[Step, float | None] | None = None

    @override
    def _refresh(self) -> None:
        if (runner := self._protection.runner) is None:
            return
        stage, settings, facts = runner.stage, runner.settings, runner.complete(self._protection.facts)
        upcoming = next_step(stage, facts, settings)
        is_verified = self._protection.coordinator.ups.verified
        self._attr_native_value = phase(stage, facts, upcoming) if is_verified else Phase.UNVERIFIED
        if facts.outage:
            upcoming = next(iter(shown(forecast(stage, facts, settings))), None)
        elif (
            upcoming
            and upcoming.step in (Step.START, Step.WAKE)
            and (facts.charge or 0) < settings.wake_charge
        ):
            # Nothing tells how fast the battery charges.
            upcoming = Upcoming(upcoming.step, None)
        self._attr_extra_state_attributes = {
            "next_step": upcoming and upcoming.step.value,
            "next_step_at": self._time_of(upcoming, facts.now),
            "rehearsal": stage.rehearsal,
        }

    def _time_of(self, upcoming: Upcoming | None, now: float) -> str | None:
        if upcoming is None or upcoming.seconds is None:
            self._next = None
            return None
        step, due = self._next or (None, None)
        tolerance = max(_LEAST_SHIFT, upcoming.seconds * _LEAST_SHIFT_SHARE)
        if step is upcoming.step and due is not None and abs(now + upcoming.seconds - due) < tolerance:
            shown_time: str = self._attr_extra_state_attributes["next_step_at"]
            return shown_time
        self._next = upcoming.step, now + upcoming.seconds
        return (dt_util.utcnow() + timedelta(seconds=upcoming.seconds)).isoformat(timespec="seconds")


class PauseSwitch(PlanEntity, SwitchEntity):
    """For maintenance. As configuration, it is out of reach of "turn on everything in this room"."""

    key = "pause_protection"
    _attr_entity_category = EntityCategory.CONFIG

    @override
    def _refresh(self) -> None:
        self._attr_is_on = self._protection.is_paused

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await async_require_admin(self.hass, self._context)
        await self._protection.async_pause(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await async_require_admin(self.hass, self._context)
        await self._protection.async_pause(False)
