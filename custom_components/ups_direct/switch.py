"""Settings that are on or off, and the pause of the protection plan."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import SettingEntity, async_follow_settings
from .plan.entities import PauseSwitch, async_follow_plan
from .runtime import UpsConfigEntry
from .upslib.model.signals import Toggle

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_follow_settings(entry.runtime_data.coordinator, async_add_entities, Toggle, ToggleSwitch)
    async_follow_plan(entry.runtime_data.plan, async_add_entities, PauseSwitch)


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
