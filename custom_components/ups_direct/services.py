"""The actions."""

from typing import Any

import probatio
from homeassistant.const import ATTR_DEVICE_ID, ATTR_MODE
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_device_and_config_entry, async_register_admin_service

from . import commands
from .const import DOMAIN
from .coordinator import UpsCoordinator
from .entry_data import is_ups
from .errors import invalid, translated_errors
from .nut.entry import async_shut_down_clients
from .outages.reports import outage_report, status_report
from .plan.rehearsal import async_rehearse
from .power_guard import async_require_admin
from .runtime import UpsRuntime
from .upslib.model.commands import MAX_DELAY

ATTR_DELAY = "delay"
ATTR_LIVE = "live"
ATTR_TYPE = "type"

DEVICE_SCHEMA = probatio.Schema({probatio.Required(ATTR_DEVICE_ID): cv.string})
# The delay is checked by hand, for a translated message that names the range.
_START_SCHEMA = DEVICE_SCHEMA.extend({probatio.Optional(ATTR_DELAY): cv.match_all})
_SHUTDOWN_SCHEMA = _START_SCHEMA.extend(
    {probatio.Optional(ATTR_MODE, default=commands.MODE_OUTPUT): probatio.In(commands.MODES)}
)
_TEST_SCHEMA = DEVICE_SCHEMA.extend(
    {probatio.Optional(ATTR_TYPE, default="quick"): probatio.In(list(commands.TESTS))}
)
_REHEARSE_SCHEMA = DEVICE_SCHEMA.extend({probatio.Optional(ATTR_LIVE, default=False): cv.boolean})


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    for name, handler, schema in (
        ("start", _start, _START_SCHEMA),
        ("shutdown", _shutdown, _SHUTDOWN_SCHEMA),
        ("cancel_shutdown", _cancel_shutdown, DEVICE_SCHEMA),
        ("start_battery_test", _start_battery_test, _TEST_SCHEMA),
        ("stop_battery_test", _stop_battery_test, DEVICE_SCHEMA),
        ("shut_down_clients", _shut_down_clients, DEVICE_SCHEMA),
    ):
        async_register_admin_service(hass, DOMAIN, name, handler, schema)
    for name, query in (
        ("get_battery_cells", _get_battery_cells),
        ("get_outages", _get_outages),
        ("get_status", _get_status),
    ):
        hass.services.async_register(DOMAIN, name, query, DEVICE_SCHEMA, SupportsResponse.ONLY)
    hass.services.async_register(DOMAIN, "rehearse", _rehearse, _REHEARSE_SCHEMA, SupportsResponse.OPTIONAL)


def runtime_for(call: ServiceCall) -> UpsRuntime:
    """The loaded UPS that the call names. A module does not stand for its UPS, which feeds far more."""
    device, entry = async_get_device_and_config_entry(call.hass, DOMAIN, call.data[ATTR_DEVICE_ID])
    if not is_ups(entry.data) or device.id != entry.runtime_data.coordinator.device_id:
        raise invalid("not_a_ups", name=device.name_by_user or device.name or device.id)
    runtime: UpsRuntime = entry.runtime_data
    return runtime


def coordinator_for(call: ServiceCall) -> UpsCoordinator:
    return runtime_for(call).coordinator


def _delay(call: ServiceCall) -> int | None:
    if ATTR_DELAY not in call.data:
        return None
    given: Any = call.data[ATTR_DELAY]
    try:
        # Through `str`, so that `false` or an empty template is not taken for "now".
        seconds = float(str(given))
    except ValueError:
        seconds = -1
    if not 0 <= seconds <= MAX_DELAY or seconds != int(seconds):
        raise invalid("invalid_delay", delay=str(given), maximum=str(MAX_DELAY))
    return int(seconds)


async def _start(call: ServiceCall) -> None:
    await commands.async_start(coordinator_for(call), _delay(call))


async def _shutdown(call: ServiceCall) -> None:
    await commands.async_shutdown(coordinator_for(call), call.data[ATTR_MODE], _delay(call))


async def _cancel_shutdown(call: ServiceCall) -> None:
    await commands.async_cancel_shutdown(coordinator_for(call))


async def _start_battery_test(call: ServiceCall) -> None:
    await commands.async_start_battery_test(coordinator_for(call), call.data[ATTR_TYPE])


async def _stop_battery_test(call: ServiceCall) -> None:
    await commands.async_stop_battery_test(coordinator_for(call))


async def _shut_down_clients(call: ServiceCall) -> None:
    async_shut_down_clients(coordinator_for(call))


async def _rehearse(call: ServiceCall) -> ServiceResponse:
    if call.data[ATTR_LIVE]:
        await async_require_admin(call.hass, call.context)
    return await async_rehearse(runtime_for(call).plan, live=call.data[ATTR_LIVE])


async def _get_outages(call: ServiceCall) -> ServiceResponse:
    return outage_report(runtime_for(call).outages)


async def _get_status(call: ServiceCall) -> ServiceResponse:
    return status_report(runtime_for(call).outages)


async def _get_battery_cells(call: ServiceCall) -> ServiceResponse:
    coordinator = coordinator_for(call)
    if not coordinator.ups.driver.has_cells:
        raise invalid("no_cell_monitor", name=coordinator.name)
    with translated_errors(coordinator.name):
        cells: list[Any] = await coordinator.ups.read_cells()
    return {"cells": cells}
