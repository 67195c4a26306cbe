"""Fast frequency response (FFR) and peak shaving. Both drain the battery, so every row is guarded."""

from collections.abc import Iterator, Mapping
from datetime import time
from typing import NamedTuple

from ...errors import InvalidValueError
from ...model.rows import amount, toggle
from ...model.signals import Quantity, Setting, Text, TimeOfDay, Toggle
from ...model.sources import Block, Source, Words, bit, convert, integer
from .registers import UPS, word

_Q = Quantity
_DAY = 86400
_LAST_TIMESTAMP = 4102531199
_ALL_DAYS = 0x7F

_FFR_LIMITS = {
    41008: (7, 50),
    41018: (0, 1),
    41019: (4940, 5990),
    41020: (50, 36000),
    41021: (30, 100),
    41022: (5, 600),
    41023: (40, 100),
    41024: (30, 90),
}
# Lithium units lack 10662, and a window of zero is in range, so neither takes part in the proof.
_PEAK_SHAVING_LIMITS = {10661: (0, 1), 10663: (0, _ALL_DAYS), 10664: (5, 600), 10665: (0, 100)}
_LIMITS = {**_FFR_LIMITS, **_PEAK_SHAVING_LIMITS, 10662: (160, 230)}

_FFR_AMOUNTS = (
    (41008, "response_time", "longest response time", "FFR最大响应时间", _Q.SECONDS, 0.1),
    (41019, "frequency", "trigger frequency", "FFR频率动作点", _Q.FREQUENCY, 0.01),
    (41020, "duration", "duration", "FFR持续时间", _Q.SECONDS, 0.1),
    (41021, "battery_share", "largest battery share", "FFR模式最大电池供电百分比", _Q.PERCENT, 1),
    (41022, "reserve", "reserved runtime", "FFR模式预留正常备电时间", _Q.MINUTES, 1),
    (41023, "entry_charge", "entry charge", "进入FFR模式的电池初始SOC", _Q.PERCENT, 1),
    (41024, "exit_charge", "exit charge", "退出FFR模式的电池SOC", _Q.PERCENT, 1),
)
_PEAK_SHAVING_AMOUNTS = (
    (10662, "exit_voltage", "exit cell voltage", "铅酸退出削峰填谷模式的电压", _Q.CELL_VOLTAGE, 0.01),
    (10664, "reserve", "reserved runtime", "削峰填谷预留正常备电时间", _Q.MINUTES, 1),
    (10665, "exit_charge", "exit charge", "退出削峰填谷模式的SOC阈值", _Q.PERCENT, 1),
)
# From bit 0.
_WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")


class SettingsBlock(NamedTuple):
    """Settings that a unit has all or none of."""

    key: str
    """Its fact, and the start of its rows' keys."""
    proof: Source[bool]
    """Whether its registers are in range, which also rules out zero everywhere."""


def _proof(limits: Mapping[int, tuple[int, int]], *runs: tuple[int, int]) -> Source[bool]:
    def in_range(words: Words) -> bool:
        pairs = zip(words, limits.values(), strict=True)
        return all(raw is not None and low <= raw <= high for raw, (low, high) in pairs)

    return Source(tuple(Block(UPS, *run) for run in runs), in_range)


FFR = SettingsBlock("ffr", _proof(_FFR_LIMITS, (41008, 1), (41018, 7)))
PEAK_SHAVING = SettingsBlock("peak_shaving", _proof(_PEAK_SHAVING_LIMITS, (10661, 1), (10663, 3)))


def block_of(setting: Setting) -> SettingsBlock:
    return FFR if setting.key.startswith(FFR.key) else PEAK_SHAVING


def ffr_rows() -> Iterator[Setting]:
    name = Text("Fast frequency response", "FFR模式")
    yield toggle("ffr", name, word(41018), guarded=True, icon="mdi:sine-wave")
    for register, key, en, zh, quantity, scale in _FFR_AMOUNTS:
        yield _amount(register, f"ffr_{key}", f"FFR {en}", zh, quantity, scale)


def peak_shaving_rows() -> Iterator[Setting]:
    name = Text("Peak shaving", "削峰填谷")
    yield toggle("peak_shaving", name, word(10661), guarded=True, icon="mdi:chart-bell-curve")
    for register, key, en, zh, quantity, scale in _PEAK_SHAVING_AMOUNTS:
        yield _amount(register, f"peak_shaving_{key}", f"Peak shaving {en}", zh, quantity, scale)
    for position, (en, zh) in enumerate(zip(_WEEKDAYS, "日一二三四五六", strict=True)):
        yield _weekday(position, en, zh)
    for window, first in enumerate((10667, 10671, 10675), 1):
        yield _time_of_day(first, window, "start", "起始")
        yield _time_of_day(first + 2, window, "end", "结束")


def _amount(register: int, key: str, en: str, zh: str, quantity: Quantity, scale: float) -> Setting:
    # The range rules out the markers for "invalid", except 0x7FFF, which is a real FFR duration.
    raw, lead_acid_only = integer(UPS, register), register == 10662
    return amount(
        key, Text(en, zh), raw, quantity, _LIMITS[register], scale, guarded=True, optional=lead_acid_only
    )


def _weekday(position: int, en: str, zh: str) -> Toggle:
    """A set bit disables its day."""

    def encode(enabled: bool, mask: int) -> int:
        return mask & ~(1 << position) if enabled else mask | 1 << position

    mask = convert(word(10663), lambda raw: raw if raw <= _ALL_DAYS else None)
    name = Text(f"Peak shaving on {en}", f"削峰填谷：星期{zh}")
    source = bit(mask, position, inverted=True)
    return Toggle(f"peak_shaving_{en.lower()}", name, source, encode, guarded=True, icon="mdi:calendar-week")


def _time_of_day(register: int, window: int, edge: str, zh: str) -> TimeOfDay:
    name = Text(f"Peak shaving {edge} {window}", f"削峰填谷放电{zh}时间{window}")
    source = convert(integer(UPS, register, size=2), _decode_time, "time of day of a timestamp")
    return TimeOfDay(f"peak_shaving_{edge}_{window}", name, source, _encode_time, guarded=True)


def _decode_time(timestamp: int) -> time | None:
    if timestamp > _LAST_TIMESTAMP:
        return None
    minutes, second = divmod(timestamp % _DAY, 60)
    return time(*divmod(minutes, 60), second)


def _encode_time(value: time, timestamp: int) -> int:
    if timestamp > _LAST_TIMESTAMP:
        raise InvalidValueError("the UPS holds no valid date to put this time on")
    return timestamp - timestamp % _DAY + value.hour * 3600 + value.minute * 60 + value.second
