"""Who feeds the load, and whether a discharge is by choice."""

from functools import cache
from typing import Any

from ...config import Facts
from ...errors import UnsupportedError
from ...model.power import Feed, PowerReading, Status
from ...model.sources import Source, bit, bits, coded, convert, gather, integer, lenient, scaled
from ..look import Look
from ..mains import mains_by_voltage
from .alarms import alarm_rows
from .measurements import CHARGE
from .registers import UPS, word
from .states import MAINS_ABNORMAL, STATUS

# The document does not say who carries the load in "battery ECO" (6). Either way the rectifier does not.
_FEEDS = {
    0: Feed.NOTHING,
    1: Feed.BYPASS,
    2: Feed.MAINS,
    3: Feed.BATTERY,
    4: Feed.BATTERY,
    5: Feed.ECO,
    6: Feed.BATTERY,
}
_DISCHARGING = 5
_CRITICAL_LEVEL = 2
_TEST_BITS = 0b1001110
# Points of charge by which the UPS may overshoot the end of peak shaving.
_EXIT_MARGIN = 5
_PEAK_SHAVING_CHECK_AGE = 6.0
# The alarms that would make the battery carry the load on healthy mains.
_FAULT_KEYS = ("rectifier_abnormal", "too_many_transfers_to_battery", "output_overload", "rack_overload")

# The two reads that tell an outage take their neighbours along. The alarm words come in ones and twos,
# and the link would have to confirm a changed reply that is as long as another read's.
_BESIDE_STATUS = tuple(word(register) for register in range(40127, 40131))
_BESIDE_RECTIFIER = (word(40137), word(40139))
_FEED_AND_BATTERY = gather(
    lambda fields: (fields[0], fields[1]) if fields[0] else None,
    coded(bits(STATUS, 7, 3), _FEEDS),
    bits(STATUS, 13, 3),
    *_BESIDE_STATUS,
)
_RECTIFIER = (lenient(MAINS_ABNORMAL), bit(word(40138), 2), bits(word(40138), 9, 2))
_RAW_RECTIFIER = integer(UPS, 40138)
_TESTING = convert(word(40147), lambda raw: bool(raw & _TEST_BITS))
_FFR_ACTIVE = bit(word(40319), 0)
# The UPS's own and the cabinet's, as the bypass unit and the ECM see them, then the parallel system's.
_MAINTENANCE_BREAKERS = (
    *(bit(word(register), position) for register in (40144, 40149) for position in (0, 4)),
    bit(word(40151), 11),
    # Without the setting for a switch cabinet, some units show the breaker only as this alarm.
    bit(word(40168), 3),
)
# The document does not say whether the other racks' inverters run on mains or on their batteries.
_PEERS = coded(bits(word(40151), 4, 2), {0: None, 1: Feed.BYPASS, 2: Feed.MAINS, 3: None})
# A phase voltage, and a line voltage for a unit on three wires.
_INPUT_VOLTAGES = (scaled(word(40001), 0.1), scaled(word(40004), 0.1))
_DISCHARGES = (Status.GRID_SUPPORT, Status.ON_BATTERY, Status.BATTERY_TEST)
_FLAG_AGE = 6.0
# In an outage the line's time goes to the battery. The status word alone tells when that is over.
_MAINS_FLAG_AGE_IN_OUTAGE = 60.0


async def read_power(look: Look, previous: Status | None, facts: Facts) -> PowerReading:
    feed, battery = await _read_status(look)
    if feed in (Feed.MAINS, Feed.ECO) and battery != _DISCHARGING:
        return PowerReading(feed)
    if feed is Feed.BYPASS:
        mains_ok = await _mains_without_inverter(look, _FLAG_AGE if previous is Status.BYPASS else 0)
        return PowerReading(feed, mains_ok=mains_ok, incomplete=look.incomplete)
    if feed is Feed.NOTHING:
        return await _off_or_serviced(look, previous)
    in_outage = feed is Feed.BATTERY and previous is Status.ON_BATTERY
    if in_outage and await look.try_read(_RECTIFIER[0], max_age=_MAINS_FLAG_AGE_IN_OUTAGE) == [True]:
        return PowerReading(feed, mains_ok=False)
    abnormal, self_test, rectifier_level, *_ = await look.try_read(*_RECTIFIER, *_BESIDE_RECTIFIER)
    mains_ok = None if abnormal is None else not abnormal
    if feed is Feed.MAINS and abnormal:
        # A battery that discharges on bad mains is running out, whatever the supply field says.
        feed = Feed.BATTERY
    refused_in_test = previous is Status.BATTERY_TEST and not look.unanswered
    # A flag that is sent, but marked invalid, comes from a rectifier that is in trouble.
    refused = (
        abnormal is None
        and not look.incomplete
        and await look.read(_RAW_RECTIFIER, max_age=_FLAG_AGE) == [None]
    )
    if refused or (abnormal is None and look.incomplete and refused_in_test):
        return await _discharge_without_mains_flag(look, feed, previous)
    if not mains_ok:
        return PowerReading(feed, mains_ok=mains_ok, incomplete=look.incomplete)
    purpose = None
    if self_test or await _holds(look, _TESTING):
        purpose = Status.BATTERY_TEST
    elif feed is Feed.BATTERY and not look.incomplete:
        ffr = facts.get("ffr") and await _holds(
            look, _FFR_ACTIVE, _FLAG_AGE if previous is Status.BATTERY_TEST else 0
        )
        may_shave = facts.get("peak_shaving") and rectifier_level < _CRITICAL_LEVEL
        if ffr or (may_shave and await _shaves_peak(look, previous)):
            purpose = Status.GRID_SUPPORT
    if look.incomplete and feed is not Feed.BATTERY and previous is Status.BATTERY_TEST:
        purpose = previous
    return PowerReading(feed, purpose, mains_ok, incomplete=look.incomplete)


async def _discharge_without_mains_flag(look: Look, feed: Feed, previous: Status | None) -> PowerReading:
    """The UPS refuses the flag. A test on a live input is still no outage."""
    testing = await _holds(look, _TESTING, _FLAG_AGE if previous is Status.ON_BATTERY else 0)
    may_be_test = testing or previous is Status.BATTERY_TEST
    mains_ok = await mains_by_voltage(look, *_INPUT_VOLTAGES) if may_be_test else None
    purpose = Status.BATTERY_TEST if testing and mains_ok is not False else None
    return PowerReading(feed, purpose, mains_ok, incomplete=look.incomplete)


async def _off_or_serviced(look: Look, previous: Status | None) -> PowerReading:
    """This rack feeds nothing, yet the load may be live: on maintenance bypass, or fed by other racks."""
    max_age = _FLAG_AGE if previous is Status.OFF else 0
    peers, *breakers = await look.try_read(_PEERS, *_MAINTENANCE_BREAKERS, max_age=max_age)
    serviced = any(breakers) or (look.incomplete and previous is Status.BYPASS)
    mains_ok = await _mains_without_inverter(look, 0)
    feed, peers = (Feed.BYPASS, None) if serviced else (Feed.NOTHING, peers)
    return PowerReading(feed, mains_ok=mains_ok, incomplete=look.incomplete, peers=peers)


async def _mains_without_inverter(look: Look, max_age: float) -> bool | None:
    abnormal, *_ = await look.try_read(*_RECTIFIER, *_BESIDE_RECTIFIER, max_age=max_age)
    return (
        await mains_by_voltage(look, *_INPUT_VOLTAGES, max_age=max_age) if abnormal is None else not abnormal
    )


async def _read_status(look: Look) -> tuple[Feed, int]:
    try:
        return await look.require(_FEED_AND_BATTERY)
    except UnsupportedError:
        # This learns which neighbour the firmware lacks, so that the next read leaves it out.
        await look.read(*_BESIDE_STATUS)
        return await look.require(_FEED_AND_BATTERY)


async def _holds(look: Look, flag: Source[bool], max_age: float = 0) -> bool:
    (value,) = await look.try_read(flag, max_age=max_age)
    return bool(value)


async def _shaves_peak(look: Look, previous: Status | None) -> bool:
    """No bit says so: it is enabled, and nothing else explains the discharge."""
    max_age = _PEAK_SHAVING_CHECK_AGE if previous in _DISCHARGES else 0
    (enabled,) = await look.try_read(word(10661), max_age=max_age)
    if enabled != 1:
        return False
    exit_charge, charge, *faults = await look.try_read(word(10665), CHARGE, *_faults(), max_age=max_age)
    has_charge_to_spare = None not in (charge, exit_charge) and charge >= exit_charge - _EXIT_MARGIN
    return has_charge_to_spare and not any(faults)


@cache
def _faults() -> list[Source[Any]]:
    return [row.source for row in alarm_rows({}) if row.key in _FAULT_KEYS]
