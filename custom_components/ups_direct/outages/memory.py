"""What is remembered about one UPS, and the shape that it must have on disk."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, Self

import probatio
from homeassistant.util import dt as dt_util

from ..stored import record_of
from ..upslib.model.signals import Severity

SEVERITIES = {severity.key: severity for severity in Severity}
MAX_LOGGED = 100


class Change(StrEnum):
    """The kinds of news, named as their triggers are."""

    POWER_LOST = auto()
    POWER_RESTORED = auto()
    BATTERY_LOW = auto()
    ALARM_RAISED = auto()
    ALARM_CLEARED = auto()
    CONNECTION_LOST = auto()
    CONNECTION_RESTORED = auto()
    OUTPUT_LOST = auto()
    OUTPUT_RESTORED = auto()
    BYPASS_STARTED = auto()
    BATTERY_TEST_FINISHED = auto()


class Result(StrEnum):
    """How a battery test ended."""

    PASSED = auto()
    FAILED = auto()
    INTERRUPTED = auto()
    UNKNOWN = auto()


@dataclass(slots=True)
class News:
    """One change, with the data that its trigger carries."""

    change: str
    data: dict[str, Any]


@dataclass(slots=True)
class Outage:
    """One outage, ended or not."""

    start: str
    """When it was first seen, in ISO format."""
    duration: float = 0
    lowest_charge: float | None = None
    energy: float | None = None
    """In kWh, over the part that was observed."""
    partly_unobserved: bool = False
    battery_low: bool = False
    output_lost: bool = False
    announced_duration: float = 0
    """`power_lost` triggers with a duration up to this have had their turn."""

    def describe(self) -> dict[str, Any]:
        return {
            "start": self.start,
            "duration": round(self.duration, 1),
            "lowest_charge": self.lowest_charge,
            "energy": None if self.energy is None else round(self.energy, 4),
            "partly_unobserved": self.partly_unobserved,
            "battery_low": self.battery_low,
            "output_lost": self.output_lost,
        }


@dataclass(slots=True)
class StandingAlarm:
    """An alarm that was announced, and has not been read as clear since."""

    severity: str
    during_outage: bool


@dataclass(slots=True)
class OpenTest:
    """A battery test that runs, or has ended and awaits its verdict. Times are in ISO format."""

    start: str
    end: str | None = None
    unless_failed: str = Result.PASSED
    old_failures: list[str] | None = None
    """Those that have stood since it began; None until the alarms have been read."""


@dataclass(slots=True)
class BatteryTest:
    """One that has its verdict."""

    start: str
    end: str
    result: str


@dataclass(slots=True)
class EnergyTotals:
    """In kWh."""

    total: float | None = None
    counter: float | None = None
    """The UPS's own counter as last read."""
    total_at_counter: float = 0
    counter_age: float = 0
    """Seconds since that reading."""
    peak_kilowatts: float = 0


@dataclass(slots=True)
class Memory:
    """All that is stored."""

    saved_at: str = field(default_factory=lambda: dt_util.utcnow().isoformat())
    outage: Outage | None = None
    """The one in progress."""
    log: list[Outage] = field(default_factory=list)
    """Those that have ended, newest first."""
    count: int = 0
    alarms: dict[str, StandingAlarm] = field(default_factory=dict)
    link_lost: bool = False
    left_on_bypass: bool = False
    output_off: bool | None = None
    """None until the UPS has first been seen, like `on_bypass`. How it is found is no change."""
    on_bypass: bool | None = None
    open_test: OpenTest | None = None
    last_test: BatteryTest | None = None
    held: list[News] = field(default_factory=list)
    """News that waits for automations to listen."""
    energy: EnergyTotals = field(default_factory=EnergyTotals)

    @classmethod
    def from_json(cls, stored: object) -> Self:
        """Raises `probatio.Invalid` if it has another shape."""
        return cls(**_MEMORY(stored))

    def end_outage(self) -> None:
        if self.outage:
            self.log = [self.outage, *self.log][:MAX_LOGGED]
            self.outage = None

    @property
    def age(self) -> float:
        """Seconds since it was saved. Only the wall clock spans a restart, and it may have gone back."""
        saved_at = dt_util.parse_datetime(self.saved_at, raise_on_error=True)
        return max((dt_util.utcnow() - saved_at).total_seconds(), 0)


def _timestamp(value: object) -> object:
    parsed = dt_util.parse_datetime(value) if isinstance(value, str) else None
    if parsed is None or parsed.tzinfo is None:
        raise probatio.Invalid("expected a time with its zone")
    return value


def _complete(news: News) -> News:
    is_alarm = news.change in (Change.ALARM_RAISED, Change.ALARM_CLEARED)
    if is_alarm and ("alarm" not in news.data or news.data.get("severity") not in list(SEVERITIES)):
        raise probatio.Invalid("expected an alarm with its severity")
    return news


_NUMBER = probatio.Any(int, float)
_AMOUNT = probatio.All(_NUMBER, probatio.Range(min=0))
_READING = probatio.Any(None, _NUMBER)
_OUTAGE = record_of(
    Outage,
    start=_timestamp,
    duration=_AMOUNT,
    lowest_charge=_READING,
    energy=_READING,
    partly_unobserved=bool,
    battery_low=bool,
    output_lost=bool,
    announced_duration=_AMOUNT,
)
_RESULT = probatio.In(list(Result))
_OPEN_TEST = record_of(
    OpenTest,
    start=_timestamp,
    end=probatio.Any(None, _timestamp),
    unless_failed=_RESULT,
    old_failures=probatio.Any(None, [str]),
)
_MEMORY = probatio.Schema(
    {
        "saved_at": _timestamp,
        "outage": probatio.Any(None, _OUTAGE),
        "log": [_OUTAGE],
        "count": probatio.All(int, probatio.Range(min=0)),
        "alarms": probatio.Schema(
            {
                probatio.Optional(str): record_of(
                    StandingAlarm, severity=probatio.In(list(SEVERITIES)), during_outage=bool
                )
            }
        ),
        "link_lost": bool,
        "left_on_bypass": bool,
        "output_off": probatio.Any(None, bool),
        "on_bypass": probatio.Any(None, bool),
        "open_test": probatio.Any(None, _OPEN_TEST),
        "last_test": probatio.Any(
            None, record_of(BatteryTest, start=_timestamp, end=_timestamp, result=_RESULT)
        ),
        "held": [probatio.All(record_of(News, change=probatio.In(list(Change)), data=dict), _complete)],
        "energy": record_of(
            EnergyTotals,
            total=_READING,
            counter=_READING,
            total_at_counter=_AMOUNT,
            counter_age=_AMOUNT,
            peak_kilowatts=_AMOUNT,
        ),
    },
    required=True,
)
