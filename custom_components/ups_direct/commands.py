"""The commands behind both buttons and actions, with the checks that come before anything is sent."""

from typing import Final

from .coordinator import UpsCoordinator
from .errors import invalid, translated_errors
from .upslib.drivers import DRIVERS
from .upslib.model.commands import Command

MODE_OUTPUT: Final = "output"
MODE_INVERTER: Final = "inverter"
TESTS: Final = {"quick": Command.START_QUICK_TEST, "maintenance": Command.START_MAINTENANCE_TEST}


async def async_start(coordinator: UpsCoordinator, delay: int | None = None) -> None:
    await _send(coordinator, Command.START_DELAYED if delay else Command.START, delay or None)


async def async_shutdown(
    coordinator: UpsCoordinator, mode: str = MODE_OUTPUT, delay: int | None = None
) -> None:
    """Without a delay, the output waits for the one that is stored in the UPS."""
    _require(coordinator, Command.STOP_OUTPUT)
    if not coordinator.allow_power_control:
        raise invalid("power_control_off", name=coordinator.name)
    if mode == MODE_INVERTER:
        if delay:
            raise invalid("inverter_has_no_delay")
        await _send(coordinator, Command.STOP_INVERTER)
    elif delay == 0:
        await _send(coordinator, Command.STOP_OUTPUT)
    else:
        await _send(coordinator, Command.STOP_OUTPUT_DELAYED, delay)


async def async_cancel_shutdown(coordinator: UpsCoordinator) -> None:
    await _send(coordinator, Command.CANCEL_SHUTDOWN)


async def async_start_battery_test(coordinator: UpsCoordinator, kind: str = "quick") -> None:
    await _send(coordinator, TESTS[kind])


async def async_stop_battery_test(coordinator: UpsCoordinator) -> None:
    _require(coordinator, Command.STOP_QUICK_TEST)
    with translated_errors(coordinator.name):
        await coordinator.ups.control.stop_battery_test()


async def _send(coordinator: UpsCoordinator, command: Command, delay: int | None = None) -> None:
    _require(coordinator, command)
    with translated_errors(coordinator.name):
        await coordinator.ups.control.command(command, delay)


def _require(coordinator: UpsCoordinator, command: Command) -> None:
    driver = coordinator.ups.driver
    if command in driver.commands:
        return
    for sibling in DRIVERS.values():
        if sibling.family == driver.family and command in sibling.commands:
            other = sibling.title.translated(coordinator.hass.config.language)
            raise invalid("command_in_other_protocol", name=coordinator.name, other=other)
    raise invalid("command_not_in_protocol", name=coordinator.name)
