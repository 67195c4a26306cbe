"""The UPS5000's alarms, by subject."""

from collections.abc import Iterator

from ....config import Facts
from ....model.signals import Alarm, AlarmKind, Meaning, Severity, Text, alarm
from ....model.sources import bit, convert, gather
from ....model.summary import SummaryFlag, unlisted_alarm
from ..options import CONDITION
from ..registers import word
from ..states import BATTERY_CONDITION
from . import battery, converters, monitor, parallel, supply


def _is_minor(words: list[int | None]) -> bool | None:
    """Firmware that is older than 40300 has only 40301, "minor or critical"."""
    by_severity, either = words
    if by_severity and by_severity & 0b111:
        return bool(by_severity & 0b100)
    return None if by_severity is None and either is None else bool(either)


# The UPS counts these modes of operation among its minor alarms.
_MODES = ("battery_mode", "joint_supply", "generator_connected")
_UNLISTED = unlisted_alarm(
    SummaryFlag(Severity.CRITICAL, bit(word(40300), 0)),
    SummaryFlag(Severity.MAJOR, bit(word(40300), 1)),
    SummaryFlag(
        Severity.WARNING,
        gather(_is_minor, word(40300), word(40301), note="bit 2, or the second alone"),
        _MODES,
    ),
    SummaryFlag(Severity.INFORMATION, bit(word(40300), 3)),
)
_WORN_OUT = alarm(
    "battery_needs_replacing",
    Text("Battery needs replacing", "电池需要更换"),
    AlarmKind.BATTERY,
    Severity.WARNING,
    convert(
        BATTERY_CONDITION, lambda code: CONDITION[code].key == "replace" if code in CONDITION else None, "= 2"
    ),
    meaning=Meaning.REPLACE_BATTERY,
)


def alarm_rows(facts: Facts) -> Iterator[Alarm]:
    for subject in (supply, converters, battery, parallel, monitor):
        for named in subject.ALARMS:
            yield named.row(facts)
    if not facts.get("lithium"):
        yield _WORN_OUT
    yield _UNLISTED
