"""Buttons for the commands that this UPS's protocol has."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from . import commands
from .coordinator import UpsCoordinator
from .entity import UpsEntity, async_remove_entity
from .runtime import UpsConfigEntry
from .upslib.model.commands import Command

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class CommandDescription(ButtonEntityDescription):
    """A button, and the command that a UPS must have for it."""

    needs: Command
    press: Callable[[UpsCoordinator], Awaitable[None]]
    drops_load: bool = False

    def exists(self, coordinator: UpsCoordinator) -> bool:
        return self.needs in coordinator.ups.driver.commands and (
            coordinator.allow_power_control or not self.drops_load
        )


_BUTTONS = (
    CommandDescription(key="start", needs=Command.START, press=commands.async_start),
    CommandDescription(
        key="shutdown", needs=Command.STOP_OUTPUT_DELAYED, press=commands.async_shutdown, drops_load=True
    ),
    CommandDescription(
        key="cancel_shutdown", needs=Command.CANCEL_SHUTDOWN, press=commands.async_cancel_shutdown
    ),
    CommandDescription(
        key="start_battery_test", needs=Command.START_QUICK_TEST, press=commands.async_start_battery_test
    ),
    CommandDescription(
        key="stop_battery_test", needs=Command.STOP_QUICK_TEST, press=commands.async_stop_battery_test
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    coordinator = entry.runtime_data.coordinator
    async_add_entities(
        CommandButton(coordinator, button) for button in _BUTTONS if button.exists(coordinator)
    )
    for button in _BUTTONS:
        if not button.exists(coordinator):
            async_remove_entity(coordinator, Platform.BUTTON, button.key)


class CommandButton(UpsEntity, ButtonEntity):
    """Sends its command once for each press."""

    entity_description: CommandDescription

    def __init__(self, coordinator: UpsCoordinator, description: CommandDescription) -> None:
        super().__init__(coordinator, description.key)
        self.entity_description = description

    @override
    async def async_press(self) -> None:
        await self.entity_description.press(self.coordinator)
