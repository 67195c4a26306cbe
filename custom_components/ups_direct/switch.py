"""Settings that are on or off, outlet groups, and the pause of the protection plan."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import UpsCoordinator
from .entity import SettingEntity, async_follow_signals
from .outlet import OutletSwitch
from .plan.entities import PauseSwitch, async_follow_plan
from .runtime import UpsConfigEntry
from .upslib.model.signals import Outlet, Signal, Toggle

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_follow_signals(entry.runtime_data.coordinator, async_add_entities, _switch_for)
    async_follow_plan(entry.runtime_data.plan, async_add_entities, PauseSwitch)


def _switch_for(coordinator: UpsCoordinator, signal: Signal) -> SwitchEntity | None:
    if isinstance(signal, Outlet):
        return OutletSwitch(coordinator, signal)
    return ToggleSwitch(coordinator, signal) if isinstance(signal, Toggle) else None


class ToggleSwitch(SettingEntity[Toggle], SwitchEntity):
    """A setting, never the load itself."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.reading
        return value

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write_setting(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write_setting(False)
