"""The rows of the iBOX battery monitors, which answer at bus addresses of their own."""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from ...link.modbus import READ_HOLDING
from ...model.rows import state
from ...model.signals import (
    Alarm,
    AlarmKind,
    Cause,
    Lane,
    Meaning,
    Measurement,
    Part,
    Quantity,
    Severity,
    Signal,
    Text,
    alarm,
)
from ...model.sources import Block, Source, Space, Words, bit, scaled
from .options import IBOX_CONDITION
from .registers import INVALID, INVALID_SIGNED, signed, word

MAX_BOXES, MAX_STRINGS, MAX_CELLS = 4, 4, 300
STRING_TABLE, CELL_COUNT, STRING_COUNT = 45088, 49156, 49184
_BOX_ALARMS = 2
_STRING_CHARGE, _STRING_ALARMS, _STRING_CONDITION = 41024, 41072, 41248
_STRING_VOLTAGE, _STRING_CURRENT = 41184, 41200
# A string is read in pieces that join up to the largest read, and stay short at a fast status interval.
_PIECE = 14
_MINOR, _MAJOR, _CRITICAL = Severity.WARNING, Severity.MAJOR, Severity.CRITICAL

type _AlarmRow = tuple[int, str, Text, Severity]
type Box = Mapping[str, Any]
"""One iBOX in the facts: its `unit`, its number of `cells`, and its `strings` as first and last cell."""


class Packet(NamedTuple):
    """One register for each cell, from cell 1."""

    start: int
    scale: float = 1
    quantity: Quantity = Quantity.COUNT

    def source[T](
        self, unit: int, first: int, last: int, decode: Callable[[Words], T | None], note: str = ""
    ) -> Source[T]:
        space, stop = Space(READ_HOLDING, unit), self.start + last
        starts = range(self.start + first - 1, stop, _PIECE)
        return Source(tuple(Block(space, start, min(_PIECE, stop - start)) for start in starts), decode, note)

    def number(self, raw: int | None) -> float | None:
        if raw is None or raw in INVALID_SIGNED:
            return None
        value = round((raw - (raw >> 15 << 16)) * self.scale, 6)
        return value if self.quantity.allows(value) else None


VOLTAGES = Packet(14100, 0.001, Quantity.CELL_VOLTAGE)
RESISTANCES = Packet(15100, 0.01, Quantity.RESISTANCE)
TEMPERATURES = Packet(16100, 0.1, Quantity.TEMPERATURE)
CURRENTS = Packet(23100, 0.1, Quantity.CURRENT)
CHARGES = Packet(20100, 1, Quantity.CHARGE)
CONDITIONS, CELL_ALARM_WORDS = Packet(24100), Packet(9100)

_PACKETS = (VOLTAGES, RESISTANCES, TEMPERATURES, CURRENTS, CHARGES, CONDITIONS, CELL_ALARM_WORDS)
_STRING_PACKETS = (_STRING_CHARGE, _STRING_ALARMS, _STRING_VOLTAGE, _STRING_CURRENT, _STRING_CONDITION)
_DOCUMENTED = (
    *(range(register, register + 1) for register in (_BOX_ALARMS, CELL_COUNT, STRING_COUNT)),
    *(range(packet.start, packet.start + MAX_CELLS) for packet in _PACKETS),
    *(range(start, start + MAX_STRINGS) for start in _STRING_PACKETS),
    range(STRING_TABLE, STRING_TABLE + 3 * MAX_STRINGS),
)

_SENSOR_LOST = Text("Cell sensor communication failure", "BIM通讯失败")
_BOX_ALARM_ROWS: tuple[_AlarmRow, ...] = (
    (1, "sensor_communication_failure", _SENSOR_LOST, _MINOR),
    (2, "sensor_versions_differ", Text("Cell sensor versions differ", "BIM版本不一致"), _MINOR),
)
_STRING_ALARM_ROWS: tuple[_AlarmRow, ...] = (
    (0, "current_uneven", Text("Current uneven", "电池偏流"), _MINOR),
    (1, "health_abnormal", Text("Health abnormal", "SOH异常"), _MINOR),
    (2, "breaker_not_connected", Text("Breaker not connected", "BCB未接"), _MAJOR),
    (3, "charge_overcurrent", Text("Charge overcurrent", "充电过流"), _MINOR),
    (4, "breaker_open", Text("Breaker open", "BCB断开"), _CRITICAL),
)
CELL_ALARMS: tuple[_AlarmRow, ...] = (
    (1, "sensor_communication_failure", _SENSOR_LOST, _MINOR),
    (3, "float_voltage_uneven", Text("Float voltage uneven", "浮充电压不一致"), _MINOR),
    (4, "discharge_voltage_uneven", Text("Discharge voltage uneven", "放电电压不一致"), _MINOR),
    (5, "resistance_abnormal", Text("Resistance abnormal", "内阻异常"), _MINOR),
    (6, "lagging", Text("Cell lagging", "单节电池落后"), _MAJOR),
    (7, "overtemperature", Text("Cell overtemperature", "单节电池高温"), _MAJOR),
    (8, "terminal_loose", Text("Cell terminal loose", "单节电池端子松脱"), _CRITICAL),
    (9, "abnormal", Text("Cell abnormal", "单节电池异常"), _CRITICAL),
    (10, "hibernation_voltage_uneven", Text("Hibernation voltage uneven", "休眠电压不一致"), _MINOR),
    (11, "overvoltage", Text("Cell overvoltage", "单节电池过压"), _MINOR),
)
_EXTREMES = (
    ("Lowest cell voltage", "最低单节电池电压", min, VOLTAGES),
    ("Highest cell voltage", "最高单节电池电压", max, VOLTAGES),
    ("Highest cell resistance", "最高单节电池内阻", max, RESISTANCES),
    ("Highest cell temperature", "最高单节电池极柱温度", max, TEMPERATURES),
)


def is_documented(register: int) -> bool:
    return any(register in run for run in _DOCUMENTED)


def ibox_rows(boxes: Mapping[str, Box]) -> Iterator[Signal]:
    for number, box in boxes.items():
        unit = box["unit"]
        part = Part("ibox", number, Text("iBOX {number}", "iBOX {number}"))
        yield from _alarms(_BOX_ALARM_ROWS, word(_BOX_ALARMS, Space(READ_HOLDING, unit)), part)
        for index, (first, last) in enumerate(box["strings"]):
            part = Part("string", f"{number}-{index + 1}", Text("Battery string {number}", "电池组{number}"))
            yield from _string_rows(Space(READ_HOLDING, unit), index, part)
            for en, zh, pick, packet in _EXTREMES:
                source = _extreme(pick, packet, unit, first, last)
                key, quantity = en.lower().replace(" ", "_"), packet.quantity
                yield Measurement(key, Text(en, zh), source, quantity, lane=Lane.SLOW, part=part, shown=True)
            yield _cell_alarm(unit, first, last, part)


def _alarms(rows: tuple[_AlarmRow, ...], source: Source[int], part: Part) -> Iterator[Alarm]:
    for position, key, name, severity in rows:
        meaning = Meaning.REPLACE_BATTERY if key == "health_abnormal" else None
        yield alarm(key, name, AlarmKind.BATTERY, severity, bit(source, position), part=part, meaning=meaning)


def _string_rows(space: Space, index: int, part: Part) -> Iterator[Signal]:
    volts = scaled(signed(_STRING_VOLTAGE + index, space), 0.1)
    amps = scaled(signed(_STRING_CURRENT + index, space), 0.1)
    charge = scaled(word(_STRING_CHARGE + index, space), 1)
    more: dict[str, Any] = {"part": part, "shown": True}
    yield Measurement("voltage", Text("Voltage", "单组电池电压"), volts, Quantity.VOLTAGE, **more)
    yield Measurement("current", Text("Current", "单组电池电流"), amps, Quantity.CURRENT, **more)
    yield Measurement("charge", Text("Charge", "单组电池SOC"), charge, Quantity.CHARGE, **more)
    name, code = Text("Condition", "单组电池SOH"), word(_STRING_CONDITION + index, space)
    yield state(
        "condition", name, code, IBOX_CONDITION, lane=Lane.SLOW, icon="mdi:battery-heart-variant", **more
    )
    yield from _alarms(_STRING_ALARM_ROWS, word(_STRING_ALARMS + index, space), part)


def _extreme(pick: Callable[..., Any], packet: Packet, unit: int, first: int, last: int) -> Source[float]:
    """None unless every cell has a value: the missing one may be the worst."""

    def decode(words: Words) -> float | None:
        numbers = [packet.number(raw) for raw in words]
        return None if None in numbers else float(pick(numbers))

    return packet.source(unit, first, last, decode, f"× {packet.scale:g}, one register for each cell")


def _cell_alarm(unit: int, first: int, last: int, part: Part) -> Alarm:
    """What any of a string's cells reports. The causes share one pass over the words."""
    first_word = word(CELL_ALARM_WORDS.start + first - 1, Space(READ_HOLDING, unit))
    causes = {at: Cause(name, severity, bit(first_word, at)) for at, _, name, severity in CELL_ALARMS}

    def decode(words: Words) -> tuple[Cause, ...] | None:
        valid = [raw for raw in words if raw is not None and raw not in INVALID]
        raised = reduce(or_, valid, 0)
        active = tuple(cause for position, cause in causes.items() if raised >> position & 1)
        return active if active or len(valid) == len(words) else None

    source = CELL_ALARM_WORDS.source(unit, first, last, decode, "one register for each cell")
    name, members = Text("Cell alarm", "单节电池告警"), tuple(causes.values())
    return Alarm(
        "cell_alarm", name, source, AlarmKind.BATTERY, members, lane=Lane.SLOW, part=part, shown=True
    )
