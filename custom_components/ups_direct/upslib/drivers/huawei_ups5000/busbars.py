"""Busbar and switch temperatures, from the optional detection boards."""

from collections.abc import Iterator

from ...model.signals import Lane, Measurement, Quantity, Text
from ...model.sources import convert, scaled, within
from .registers import signed

POSSIBLE = (-40, 200)
"""Degrees. The document gives no range."""

_CONDUCTORS = (("L1", "A"), ("L2", "B"), ("L3", "C"), ("N", "N"))
# Four conductors, then the air around them: first register, names, and the Chinese name of the air.
_GROUPS = (
    (52020, "Input", "主路输入", "铜排环境温度"),
    (52025, "Output", "输出", "环境温度"),
    (52030, "Bypass", "旁路输入", "铜排环境温度"),
    (52038, "Switch cabinet input", "开关柜主路输入", "铜排环境温度"),
    (52043, "Switch cabinet output", "开关柜输出", "环境温度"),
    (52048, "Switch cabinet bypass", "开关柜旁路输入", "环境温度"),
)
_SINGLES = (
    (52035, "Positive battery busbar temperature", "电池正铜排温度"),
    (52036, "Negative battery busbar temperature", "电池负铜排温度"),
    (52037, "Battery busbar ambient temperature", "电池铜排环境温度"),
    (52053, "Output switch temperature", "输出开关温度"),
    (52054, "Bypass switch temperature", "旁路输入开关温度"),
    (52055, "Input switch temperature", "主路输入开关温度"),
    (52076, "Maintenance switch temperature", "维修旁路开关温度"),
)


def busbar_rows() -> Iterator[Measurement]:
    for first, en, zh, air in _GROUPS:
        for register, (conductor, letter) in enumerate(_CONDUCTORS, first):
            yield _row(register, f"{en} busbar temperature {conductor}", f"{zh}{letter}铜排温度")
        yield _row(first + len(_CONDUCTORS), f"{en} busbar ambient temperature", zh + air)
    for single in _SINGLES:
        yield _row(*single)


def _row(register: int, en: str, zh: str) -> Measurement:
    # Some firmware reads zero for a sensor that is not fitted.
    source = convert(within(scaled(signed(register), 0.1), *POSSIBLE), lambda degrees: degrees or None)
    key = en.lower().replace(" ", "_")
    return Measurement(key, Text(en, zh), source, Quantity.TEMPERATURE, lane=Lane.SLOW, optional=True)
