"""Who feeds the load, and whether that is an outage."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Status(StrEnum):
    """The one word that sums a UPS up."""

    ONLINE = auto()
    ECO = auto()
    ON_BATTERY = auto()
    BATTERY_TEST = auto()
    GRID_SUPPORT = auto()
    BYPASS = auto()
    OFF = auto()


class Feed(Enum):
    """What carries the load."""

    MAINS = auto()
    ECO = auto()
    BATTERY = auto()
    """Alone, or together with mains."""
    BYPASS = auto()
    NOTHING = auto()


@dataclass(frozen=True, slots=True)
class PowerReading:
    """What a driver found out in one look at the UPS."""

    feed: Feed
    purpose: Status | None = None
    """`BATTERY_TEST` or `GRID_SUPPORT`, if the UPS says that one is under way."""
    mains_ok: bool | None = None
    """None if not read. Wanted when the battery has a purpose, or nothing feeds the load."""
    conclusive: bool = False
    """The status word itself rules out a purpose, so no second look is needed."""
    incomplete: bool = False
    """A read that could have explained a discharge failed."""


@dataclass(frozen=True, slots=True)
class Power:
    """The settled view of the supply."""

    status: Status
    mains_ok: bool | None
    """Tells a UPS that was switched off from one whose battery ran out."""

    @property
    def on_battery(self) -> bool:
        return self.status is Status.ON_BATTERY


_PLAIN = {
    Feed.MAINS: Status.ONLINE,
    Feed.ECO: Status.ECO,
    Feed.BYPASS: Status.BYPASS,
    Feed.NOTHING: Status.OFF,
}
_BY_CHOICE = (Status.BATTERY_TEST, Status.GRID_SUPPORT)
# A test's flag can rise a moment after the discharge begins, and clear before the load is back on mains.
_WIND_UP, _WIND_DOWN = 0.6, 3.0
_LOOKS_IF_UNEXPLAINED = 2
_LOOKS_IF_INCOMPLETE = 5


class PowerJudge:
    """Turns readings into a status, and looks again before calling an unexplained discharge an outage.

    Status and cause are separate reads, so a test that ends between them looks like an outage once.
    """

    def __init__(self) -> None:
        self._last: Status | None = None
        self._doubted_since: float | None = None
        self._unexplained = 0
        self._incomplete = 0

    @property
    def in_doubt(self) -> bool:
        return bool(self._unexplained or self._incomplete) or self._doubted_since is not None

    def judge(self, reading: PowerReading, now: float) -> Power | None:
        """The power state, or None if it takes another reading to tell."""
        status = self._status(reading, now)
        if status is None:
            return None
        self._last = status
        self._doubted_since = None
        self._unexplained = self._incomplete = 0
        if status is Status.OFF:
            return Power(status, reading.mains_ok)
        return Power(status, status is not Status.ON_BATTERY)

    def _status(self, reading: PowerReading, now: float) -> Status | None:
        if reading.feed is not Feed.BATTERY:
            testing = reading.feed in (Feed.MAINS, Feed.ECO) and reading.purpose is Status.BATTERY_TEST
            return Status.BATTERY_TEST if testing else _PLAIN[reading.feed]
        if reading.purpose and reading.mains_ok:
            return reading.purpose
        if reading.mains_ok is False or self._last is Status.ON_BATTERY:
            return Status.ON_BATTERY
        return Status.ON_BATTERY if self._doubt_is_over(reading, now) else None

    def _doubt_is_over(self, reading: PowerReading, now: float) -> bool:
        if reading.incomplete:
            self._incomplete += 1
            return self._incomplete >= _LOOKS_IF_INCOMPLETE
        if self._last in _BY_CHOICE or reading.mains_ok:
            if self._doubted_since is None:
                self._doubted_since = now
            return now - self._doubted_since >= (_WIND_DOWN if self._last in _BY_CHOICE else _WIND_UP)
        self._unexplained += 1
        return reading.conclusive or self._unexplained >= _LOOKS_IF_UNEXPLAINED
