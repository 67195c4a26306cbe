"""The commands behind both buttons and actions, with the checks that come before anything is sent."""

from functools import partial
from typing import Final

from homeassistant.core import callback

from .changed_settings import async_report_changed_setting
from .const import MINOR_VERSION_WITH_BUTTON_DELAY
from .coordinator import UpsCoordinator
from .errors import invalid, translated_errors
from .nut.clients import async_withdraw_order
from .power_guard import async_deadline, async_set_deadline, cutting_power, require_power_control
from .upslib.drivers import DRIVERS
from .upslib.errors import UpsError
from .upslib.model.commands import SAFE_DELAY, Command

MODE_OUTPUT: Final = "output"
MODE_INVERTER: Final = "inverter"
MODE_RETURN: Final = "return"
MODES: Final = (MODE_OUTPUT, MODE_RETURN, MODE_INVERTER)
TESTS: Final = {"quick": Command.START_QUICK_TEST, "maintenance": Command.START_MAINTENANCE_TEST}


async def async_start(coordinator: UpsCoordinator, delay: int | None = None) -> None:
    await async_send(coordinator, Command.START_DELAYED if delay else Command.START, delay or None)


def can_return(coordinator: UpsCoordinator) -> bool:
    return Command.STOP_AND_RETURN in coordinator.ups.driver.commands


@callback
def async_can_switch_off(coordinator: UpsCoordinator) -> bool:
    has_command = Command.STOP_OUTPUT_DELAYED in coordinator.ups.driver.commands or can_return(coordinator)
    return has_command and coordinator.allow_power_control and coordinator.ups.verified


async def async_switch_off(coordinator: UpsCoordinator, delay: int) -> None:
    """Switch the output off at the end of an outage's sequence, in the best way that this UPS has."""
    await async_shutdown(coordinator, MODE_RETURN if can_return(coordinator) else MODE_OUTPUT, delay)


async def async_shutdown(
    coordinator: UpsCoordinator, mode: str = MODE_OUTPUT, delay: int | None = None
) -> None:
    """Without a delay, the output waits for the one that is stored in the UPS, or long enough to cancel."""
    if mode == MODE_RETURN and not can_return(coordinator):
        raise invalid("cannot_return", name=coordinator.name)
    _require(coordinator, Command.STOP_INVERTER if mode == MODE_INVERTER else Command.STOP_OUTPUT_DELAYED)
    require_power_control(coordinator)
    if mode == MODE_RETURN:
        await _cut_with_time_to_cancel(coordinator, Command.STOP_AND_RETURN, delay)
    elif mode == MODE_INVERTER:
        if delay:
            raise invalid("inverter_has_no_delay")
        power = coordinator.data.power
        # With mains, the bypass takes the load over.
        if power and power.on_mains:
            await async_send(coordinator, Command.STOP_INVERTER)
        else:
            await _cut(coordinator, Command.STOP_INVERTER, 0)
    elif delay == 0:
        await _cut(coordinator, Command.STOP_OUTPUT, 0)
    elif delay is None and coordinator.ups.driver.takes_stored_delay_as_is:
        await _cut(coordinator, Command.STOP_OUTPUT_DELAYED, await _stored_delay(coordinator))
    else:
        await _cut_with_time_to_cancel(coordinator, Command.STOP_OUTPUT_DELAYED, delay)


async def async_shutdown_by_button(coordinator: UpsCoordinator) -> None:
    """A UPS leaves the factory with no delay, so a stray tap would leave no time to cancel."""
    if coordinator.config_entry.minor_version < MINOR_VERSION_WITH_BUTTON_DELAY:
        await async_shutdown(coordinator)
    else:
        await _cut_with_time_to_cancel(coordinator, Command.STOP_OUTPUT_DELAYED, None)


async def async_cancel_shutdown(coordinator: UpsCoordinator) -> None:
    await async_send(coordinator, Command.CANCEL_SHUTDOWN)
    async_withdraw_order(coordinator)
    async_set_deadline(coordinator, None)


async def async_start_battery_test(coordinator: UpsCoordinator, kind: str = "quick") -> None:
    await async_send(coordinator, TESTS[kind])


async def async_stop_battery_test(coordinator: UpsCoordinator) -> None:
    _require(coordinator, Command.STOP_QUICK_TEST)
    with translated_errors(coordinator.name):
        await coordinator.ups.control.stop_battery_test()


async def async_send(coordinator: UpsCoordinator, command: Command, delay: int | None = None) -> None:
    """For a command that drops no load."""
    _require(coordinator, command)
    with translated_errors(coordinator.name):
        await coordinator.ups.control.command(command, delay)


async def _cut_with_time_to_cancel(coordinator: UpsCoordinator, command: Command, delay: int | None) -> None:
    """After `delay`. Without one, after the stored delay if that is long enough to cancel in."""
    if coordinator.ups.driver.hides_running_countdown and async_deadline(coordinator):
        raise invalid("shutdown_running", name=coordinator.name)
    if delay is None and (stored := await _stored_delay(coordinator) or 0) >= SAFE_DELAY:
        await _cut(coordinator, command, stored)
    else:
        delay = coordinator.ups.driver.actual_delay(SAFE_DELAY if delay is None else delay)
        await _cut(coordinator, command, delay, store=delay)


async def _cut(
    coordinator: UpsCoordinator, command: Command, delay: int | None, store: int | None = None
) -> None:
    """Send a command that drops the load after `delay`."""
    _require(coordinator, command)
    report = partial(async_report_changed_setting, coordinator.hass, coordinator.config_entry)
    async with cutting_power(coordinator, delay) as warn_clients:
        await coordinator.ups.control.command(command, store, before_sending=warn_clients, on_stored=report)


async def _stored_delay(coordinator: UpsCoordinator) -> int | None:
    """None if it cannot be read, which must not keep the shutdown from being tried."""
    try:
        return await coordinator.ups.control.stored_delay(Command.STOP_OUTPUT_DELAYED)
    except UpsError:
        return None


def _require(coordinator: UpsCoordinator, command: Command) -> None:
    driver = coordinator.ups.driver
    if command in driver.commands:
        return
    for sibling in DRIVERS.values():
        if sibling.family == driver.family and command in sibling.commands:
            other = sibling.title.translated(coordinator.hass.config.language)
            raise invalid("command_in_other_protocol", name=coordinator.name, other=other)
    if driver.commands:
        raise invalid("command_not_offered", name=coordinator.name)
    raise invalid("command_not_in_protocol", name=coordinator.name)
