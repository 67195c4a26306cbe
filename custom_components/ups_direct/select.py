"""Settings with several options."""

from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import SettingEntity, async_follow_settings
from .runtime import UpsConfigEntry
from .upslib.model.signals import Choice

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_follow_settings(entry.runtime_data.coordinator, async_add_entities, Choice, ChoiceSelect)


class ChoiceSelect(SettingEntity[Choice], SelectEntity):
    """One option of several."""

    @property
    @override
    def options(self) -> list[str]:
        return [option.key for option in self.signal.options]

    @property
    @override
    def current_option(self) -> str | None:
        value: str | None = self.reading
        return value

    @override
    async def async_select_option(self, option: str) -> None:
        await self.async_write_setting(option)
