"""Buttons for the commands that this UPS's protocol has."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_track_point_in_utc_time
from homeassistant.util import dt as dt_util

from . import commands
from .coordinator import UpsCoordinator
from .entity import UpsEntity, async_remove_entity
from .power_guard import SIGNAL_DEADLINE, async_deadline, async_require_admin, async_restore_deadline
from .runtime import UpsConfigEntry
from .upslib.model.commands import Command

PARALLEL_UPDATES = 0

ATTR_SHUTDOWN_AT = "shutdown_at"


@dataclass(frozen=True, kw_only=True)
class CommandDescription(ButtonEntityDescription):
    """A button, and the command that a UPS must have for it."""

    needs: Command
    press: Callable[[UpsCoordinator], Awaitable[None]]
    drops_load: bool = False
    admin_only: bool = False

    def exists(self, coordinator: UpsCoordinator) -> bool:
        return self.needs in coordinator.ups.driver.commands and (
            coordinator.allow_power_control or not self.drops_load
        )


_BUTTONS = (
    CommandDescription(
        key="start",
        needs=Command.START,
        press=commands.async_start,
        admin_only=True,
        entity_category=EntityCategory.CONFIG,
    ),
    CommandDescription(
        key="shutdown",
        needs=Command.STOP_OUTPUT_DELAYED,
        press=commands.async_shutdown_by_button,
        drops_load=True,
        admin_only=True,
        entity_category=EntityCategory.CONFIG,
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
    *(
        CommandDescription(
            key=command.value,
            needs=command,
            press=partial(commands.async_send, command=command),
            entity_category=None if command is Command.MUTE_BEEPER else EntityCategory.CONFIG,
        )
        for command in (Command.MUTE_BEEPER, Command.UNMUTE_BEEPER, Command.TEST_BEEPER)
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    coordinator = entry.runtime_data.coordinator
    async_add_entities(
        (CancelButton if button.needs is Command.CANCEL_SHUTDOWN else CommandButton)(coordinator, button)
        for button in _BUTTONS
        if button.exists(coordinator)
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
        if self.entity_description.admin_only:
            await async_require_admin(self.hass, self._context)
        await self.entity_description.press(self.coordinator)


class CancelButton(CommandButton):
    """Shows the deadline of what it would cancel, since a UPS does not report its countdown."""

    _stop_timer: CALLBACK_TYPE | None = None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        deadline = async_deadline(self.coordinator)
        return {ATTR_SHUTDOWN_AT: deadline.isoformat(timespec="milliseconds") if deadline else None}

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        last = await self.async_get_last_state()
        if last and (deadline := dt_util.parse_datetime(last.attributes.get(ATTR_SHUTDOWN_AT) or "")):
            async_restore_deadline(self.coordinator, deadline)
        self.async_on_remove(async_dispatcher_connect(self.hass, SIGNAL_DEADLINE, self._show_deadline))
        self.async_on_remove(self._cancel_timer)
        self._time_deadline()

    @callback
    def _show_deadline(self, now: datetime | None = None) -> None:
        self._time_deadline()
        self.async_write_ha_state()

    def _time_deadline(self) -> None:
        self._cancel_timer()
        if deadline := async_deadline(self.coordinator):
            self._stop_timer = async_track_point_in_utc_time(self.hass, self._show_deadline, deadline)

    @callback
    def _cancel_timer(self) -> None:
        if self._stop_timer:
            self._stop_timer()
            self._stop_timer = None
