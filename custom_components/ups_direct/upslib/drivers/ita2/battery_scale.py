"""Whether a unit's Modbus battery voltage is in hundredths of a volt, as documented, or in tenths.

The magnitude alone does not tell: 2730 is a small unit's 27.3 V, and a large one's 273 V.
"""

import re

from ...config import Facts
from ...model.signals import Text
from ..base import DriverOption

HUNDREDTHS, TENTHS = 0.01, 0.1


def may_be_small(facts: Facts) -> bool:
    """Any unit with three phases is a large one."""
    return bool(facts["input_phases"] == facts["output_phases"] == 1)


STATED_VOLTAGE = DriverOption(
    "stated_battery_voltage",
    Text("Battery voltage on the panel", "面板上的电池电压"),
    Text(
        "Only if the battery voltage is unknown or ten times off: enter roughly the volts that the UPS's"
        " panel shows for one string. 0 finds the scale automatically.",
        "仅在电池电压未知或相差十倍时填写：输入UPS面板上单组电池的大致电压（伏）。填0则自动识别。",
    ),
    minimum=0,
    maximum=400,
    default=0,
    applies=may_be_small,
)

# Volts of one string, from empty to boost charge: up to 3 kVA, and from 5 kVA.
_SMALL_STRING, _LARGE_STRING = (18, 120), (90, 350)
_SMALL_BELOW_KVA = 3.8
LARGE_KVA = 10
# UHE320200T is 20.0 kVA.
_RATED_NAME = re.compile(r"U[A-Z]{2}\d\d(\d{4})")
# Below these, rounding is too much of the reading.
_LEAST_VA, _LEAST_LOAD = 50, 2


def kva_in_name(name: str | None) -> float | None:
    match = _RATED_NAME.match(name or "")
    return int(match[1]) / 10 if match and int(match[1]) else None


def rated_kva(name: str | None, volt_amperes: float | None, load: float | None) -> float | None:
    """A single-phase unit's rating: by its name, or else by the percentage that its load makes."""
    if kva := kva_in_name(name):
        return kva
    if volt_amperes and load and volt_amperes >= _LEAST_VA and load >= _LEAST_LOAD:
        return volt_amperes / load / 10
    return None


def scale_by_size(raw: int, kva: float | None, known: float | None) -> float | None:
    """The one scale at which `raw` is a battery that a unit of this rating can have; else `known`."""
    low, high = _SMALL_STRING[0], _LARGE_STRING[1]
    # In tenths no unit has such a battery, whatever its size.
    if high < raw * TENTHS and raw * HUNDREDTHS <= high:
        return HUNDREDTHS
    if kva is not None:
        low, high = _SMALL_STRING if kva < _SMALL_BELOW_KVA else _LARGE_STRING
    fitting = [scale for scale in (HUNDREDTHS, TENTHS) if low <= raw * scale <= high]
    # A string that has collapsed would look healthy in tenths, so they never overturn hundredths.
    return fitting[0] if len(fitting) == 1 and known != HUNDREDTHS else known


def scale_by_owner(raw: int, stated: int, known: float | None) -> float | None:
    """The scale that brings `raw` within a factor of three of what the owner read on the panel."""
    fitting = (scale for scale in (HUNDREDTHS, TENTHS) if stated / 3 <= raw * scale <= stated * 3)
    return known or next(fitting, None)
