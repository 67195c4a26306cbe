"""The ITA2 on Modbus RTU."""

from collections.abc import Iterator
from typing import Any

from ...config import Facts
from ...errors import Check, UnsupportedError, WrongDeviceError
from ...link.endpoint import Framing
from ...link.modbus import READ_HOLDING
from ...model.signals import Lane, Measurement, Quantity, Signal, Text
from ...model.sources import (
    Block,
    Cell,
    Source,
    Space,
    bit,
    bits,
    coded,
    convert,
    gather,
    integer,
    scaled,
    text,
)
from ..base import LineSetting
from ..checks import Checks
from ..look import Look
from ..modbus import ModbusDriver
from . import states
from .alarms import alarm_rows, summary_rows
from .battery_scale import (
    HUNDREDTHS,
    LARGE_KVA,
    STATED_VOLTAGE,
    may_be_small,
    rated_kva,
    scale_by_owner,
    scale_by_size,
)
from .common import Ita2Driver
from .measurements import measurement_rows
from .proof import check_measurements, find_phases, refuse_look_alike
from .version import firmware_version

_SPACE = Space(READ_HOLDING)
_DOCUMENTED = frozenset(
    (*range(1000, 1019), *range(1030, 1045), 1080, *range(1100, 1204), *range(5000, 5008))
)
_ABSENT = (0xFFFF, 0x7FFF)
_VENDORS = ("emerson", "vertiv", "liebert")


def _word(register: int) -> Source[int]:
    return integer(_SPACE, register)


class _Places:
    def number(self, register: int, frame: int, row: int, *, signed: bool = False) -> Source[int]:
        return integer(_SPACE, register, signed=signed, invalid=_ABSENT)

    def counter(self, register: int, frame: int, row: int) -> Source[int]:
        return integer(_SPACE, register, size=2, low_first=True, invalid=(0xFFFFFFFF, 0x7FFFFFFF, 0x7FFF7FFF))

    def battery_voltage(self, register: int, frame: int, row: int, facts: Facts) -> Source[float]:
        raw = self.number(register, frame, row)
        scale = facts.get("battery_scale")
        return scaled(raw, scale) if scale else convert(raw, lambda _: None)


_PLACES = _Places()
_STATUS = _word(1080)
_BATTERY_STATES = {
    0: states.ABSENT,
    1: states.FLOAT,
    2: states.BOOST,
    3: states.DISCHARGING,
    4: states.FULL,
    5: states.IDLE,
    6: states.TESTING,
    7: None,
}
_STATUS_FIELDS = states.StatusFields(
    output=(bits(_STATUS, 0, 2), {0: states.NONE, 1: states.INTERNAL_BYPASS, 2: states.INVERTER}),
    input=(bits(_STATUS, 2, 2), {0: states.NO_INPUT, 1: states.MAINS, 2: states.BATTERY, 3: states.JOINT}),
    battery=(bits(_STATUS, 4, 3), _BATTERY_STATES),
    negative_battery=(bits(_STATUS, 7, 3), _BATTERY_STATES),
    charger=(bits(_STATUS, 10, 1), {0: True, 1: False}),
    system=(
        bits(_STATUS, 11, 2),
        {0: states.INVERTER, 1: states.BATTERY_INVERTER, 2: states.BYPASS, 3: states.NONE},
    ),
    ethernet=(bits(_STATUS, 13, 1), {0: False, 1: True}),
    outlets=((bits(_STATUS, 14, 2), {0: False, 1: True, 2: None}),),
)
_VOLT_AMPERES, _LOAD = scaled(_PLACES.number(1150, 0, 0), 10), scaled(_PLACES.number(1153, 0, 0), 0.1)
_NAME, _VENDOR = text(_SPACE, 1000, 5), text(_SPACE, 1006, 10)
_FIRMWARE = convert(integer(_SPACE, 1005, invalid=(0, *_ABSENT)), firmware_version)


def _alarm_bit(number: int) -> Source[bool]:
    return bit(_word(1030 + number // 16), number % 16)


def _fault_bit(number: int) -> Source[bool]:
    return bit(_word(1035), number)


def _event_bit(row: int) -> Source[bool]:
    return bit(_word(1040 + (row - 1) // 16), (row - 1) % 16)


async def _read_nameplate(look: Look) -> tuple[str | None, str | None, str | None]:
    try:
        return await look.require(gather(tuple, _NAME, _FIRMWARE, _VENDOR))
    except UnsupportedError:
        # Most other devices refuse the status too, which spares them a search for what they lack.
        await look.require(_STATUS)
        name, firmware, vendor = await look.read(_NAME, _FIRMWARE, _VENDOR)
        return name, firmware, vendor


async def _check_status(look: Look, checks: Checks, name: str | None) -> None:
    status = await look.require(_STATUS)
    # Even a unit that is off sets the bits for "no source".
    if status in (0, *_ABSENT):
        raise WrongDeviceError("it has no ITA2's status")
    field, codes = _STATUS_FIELDS.output
    if field.decode([status]) not in codes:
        checks.fail(Check.STATUS, "its status is not an ITA2's", name)


class Ita2ModbusDriver(Ita2Driver, ModbusDriver):
    """Readings and settings. This protocol has no commands."""

    model = "ita2_modbus"
    title = Text("Vertiv ITA2 (Modbus)", "维谛 ITA2（Modbus）")
    line_settings = (
        LineSetting(Framing.RTU, factory=True),
        # Its document's "CRC H-L" can be read either way, so either may be the factory's.
        LineSetting(Framing.RTU_SWAPPED_CRC, factory=True),
        LineSetting(Framing.TCP, factory=True),
    )
    options = (STATED_VOLTAGE,)
    max_registers = 100
    # The mains alarm and the estimates, which read alone would be as long as the status.
    windows = (Block(_SPACE, 1030, 3), Block(_SPACE, 1183, 4))
    unsupported_codes = (0x01, 0x02, 0x91)

    @classmethod
    def table(cls, facts: Facts) -> Iterator[Signal]:
        yield from states.state_rows(_STATUS_FIELDS, facts)
        yield from measurement_rows(_PLACES, facts)
        yield from states.setting_rows(lambda register, row: _word(register))
        # Shown, never written: a new address would cut the line that sets it.
        yield Measurement(
            "modbus_address", Text("Modbus address", "通讯地址"), _word(5002), Quantity.COUNT, lane=Lane.SLOW
        )
        yield from summary_rows(_alarm_bit, _fault_bit)
        yield from alarm_rows(_alarm_bit, _fault_bit, _event_bit)

    def is_documented(self, cell: Cell) -> bool:
        return cell.address in _DOCUMENTED

    async def identify(self, look: Look) -> Facts:
        checks = Checks(self.leniency, self.facts)
        name, firmware, vendor = await _read_nameplate(look)
        refuse_look_alike(name)
        facts: dict[str, Any] = {"name": name, "firmware": firmware, "vendor": vendor}
        stated = self.option_values[STATED_VOLTAGE.key]
        if stated != self.facts.get(STATED_VOLTAGE.key, 0):
            facts |= {STATED_VOLTAGE.key: stated, "battery_scale": None}
        names_maker = any(known in (vendor or "").lower() for known in _VENDORS)
        if not names_maker:
            await _check_status(look, checks, name)
            await check_measurements(look, checks, _PLACES, name)
        if "input_phases" not in self.facts or name != self.facts.get("name"):
            counts = await look.read(_word(1114), _word(1140))
            facts |= {**await find_phases(look, checks, _PLACES, counts, name), **self._start_afresh()}
        elif firmware != self.facts.get("firmware"):
            facts["battery_scale"] = None
        if not names_maker:
            checks.fail(Check.MAKER if vendor else Check.NAME, "it does not name the ITA2's maker", name)
        return {**facts, **checks.facts}

    async def survey(self, look: Look) -> Facts:
        found = dict(await super().survey(look))
        battery_state, negative_state = (
            coded(*field) for field in (_STATUS_FIELDS.battery, _STATUS_FIELDS.negative_battery)
        )
        positive, negative, *strings = await look.read(
            _PLACES.number(1177, 0, 0),
            _PLACES.number(1180, 0, 0),
            battery_state,
            negative_state,
            max_age=self.survey_interval,
        )
        connected, negative_connected = (string not in (None, states.ABSENT) for string in strings)
        if connected and positive:
            found["battery_scale"] = await self._battery_scale(look, positive)
        if negative_connected and negative:
            found["split_battery"] = True
        return found

    async def _battery_scale(self, look: Look, raw: int) -> float | None:
        known = self.facts.get("battery_scale")
        if stated := self.option_values[STATED_VOLTAGE.key]:
            return scale_by_owner(raw, stated, known)
        if known == HUNDREDTHS:
            return HUNDREDTHS
        if not may_be_small(self.facts):
            return scale_by_size(raw, LARGE_KVA, known)
        # Together, or a load that changes in between would seem to be another rating.
        volt_amperes, load = await look.read(_VOLT_AMPERES, _LOAD)
        return scale_by_size(raw, rated_kva(self.facts.get("name"), volt_amperes, load), known)
