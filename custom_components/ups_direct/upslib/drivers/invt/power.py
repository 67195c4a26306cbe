"""Works out who feeds the load, from registers 81 to 88 and, when they leave a doubt, one more read."""

from typing import NamedTuple

from ...errors import UnknownCodeError, UnsupportedError
from ...model.power import Feed, PowerReading, Status
from ...model.sources import gather, lenient
from ..look import Look
from ..mains import mains_by_voltage
from . import states
from .registers import SYSTEM, on_off, state_word


class StatusWords(NamedTuple):
    """Each is None if it is refused, or has a code that the document does not list."""

    supply: str | None
    battery: str | None
    battery_connected: bool | None
    maintenance_bypass: bool | None
    input_fault: bool | None


# One reply from 81 to 88 tells an outage sooner than 81 and 82 with a second request would.
_FIELDS = (
    lenient(states.SUPPLY.source),
    lenient(states.BATTERY.source),
    *(lenient(on_off(state_word(register))) for register in (83, 84, 88)),
)
_STATUS = gather(StatusWords._make, *_FIELDS)
_INPUT_VOLTAGE = SYSTEM.number(13, 0.1)


async def read_status(look: Look) -> StatusWords:
    try:
        return await look.require(_STATUS)
    except UnsupportedError:
        # Only the first two are indispensable; the reader learns to leave out what else is refused.
        await look.require(gather(tuple, *_FIELDS[:2]))
        return StatusWords._make(await look.read(*_FIELDS))


async def interpret(status: StatusWords, look: Look, previous: Status | None) -> PowerReading:
    mains_ok = None if status.input_fault is None else not status.input_fault
    if status.supply in (states.NONE.key, states.BYPASS.key):
        off = status.supply == states.NONE.key and not status.maintenance_bypass
        if mains_ok is None:
            mains_ok = await mains_by_voltage(look, _INPUT_VOLTAGE)
        # Nothing tells ECO from any other bypass, and "unprotected" is the safe one to report.
        return PowerReading(
            Feed.NOTHING if off else Feed.BYPASS, mains_ok=mains_ok, incomplete=look.incomplete
        )
    if status.battery == states.DISCHARGING.key:
        if status.input_fault:
            return PowerReading(Feed.BATTERY, mains_ok=False)
        tests = await look.try_read(*(test.source for test in states.TESTS))
        purpose = Status.BATTERY_TEST if states.RUNNING.key in tests else None
        if mains_ok is None and (purpose or previous is Status.BATTERY_TEST):
            mains_ok = await mains_by_voltage(look, _INPUT_VOLTAGE)
        return PowerReading(Feed.BATTERY, purpose, mains_ok, incomplete=look.incomplete)
    if status.supply is None or (status.battery is None and not status.input_fault):
        raise UnknownCodeError("the status does not say what feeds the load")
    if status.input_fault and await _battery_must_feed(status, look):
        return PowerReading(Feed.BATTERY, mains_ok=False)
    return PowerReading(Feed.MAINS)


async def _battery_must_feed(status: StatusWords, look: Look) -> bool:
    """With the input at fault, an inverter whose rectifier is not running has no other source."""
    if status.battery != states.IDLE.key:
        return status.battery is None
    (rectifier,) = await look.read(states.RECTIFIER.source)
    return rectifier not in (None, states.CONVERTER_RUNNING.key)
