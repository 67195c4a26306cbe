"""Settings that are a time of day."""

from datetime import time
from typing import override

from homeassistant.components.time import TimeEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import SettingEntity, async_follow_settings
from .runtime import UpsConfigEntry
from .upslib.model.signals import TimeOfDay

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_follow_settings(entry.runtime_data.coordinator, async_add_entities, TimeOfDay, TimeSetting)


class TimeSetting(SettingEntity[TimeOfDay], TimeEntity):
    """A time on the UPS's own clock."""

    @property
    @override
    def native_value(self) -> time | None:
        value: time | None = self.reading
        return value

    @override
    async def async_set_value(self, value: time) -> None:
        await self.async_write_setting(value)
