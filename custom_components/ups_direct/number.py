"""Numeric settings."""

from typing import override

from homeassistant.components.number import NumberDeviceClass, NumberEntity, NumberMode
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import UpsCoordinator
from .entity import SettingEntity, async_follow_settings
from .quantities import PRESENTATIONS
from .runtime import UpsConfigEntry
from .upslib.model.signals import Amount

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_follow_settings(entry.runtime_data.coordinator, async_add_entities, Amount, AmountNumber)


class AmountNumber(SettingEntity[Amount], NumberEntity):
    """A number within its documented range."""

    _attr_mode = NumberMode.BOX

    def __init__(self, coordinator: UpsCoordinator, signal: Amount) -> None:
        super().__init__(coordinator, signal)
        self._attr_native_min_value = signal.minimum
        self._attr_native_max_value = signal.maximum
        self._attr_native_step = signal.step
        self._attr_native_unit_of_measurement = signal.quantity.unit
        if device_class := PRESENTATIONS[signal.quantity].device_class:
            self._attr_device_class = NumberDeviceClass(device_class.value)

    @property
    @override
    def native_value(self) -> float | None:
        value: float | None = self.reading
        return value

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.async_write_setting(value)
