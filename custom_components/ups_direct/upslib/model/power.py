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
    """None if not read. Wanted when the battery has a purpose, and when the inverter feeds nothing."""
    conclusive: bool = False
    """The status word itself rules out a purpose, so no second look is needed."""
    incomplete: bool = False
    """A read failed that could have explained the feed, or told of mains."""
    peers: Feed | None = None
    """What the rest of a parallel system feeds the load from, if this unit feeds nothing."""


@dataclass(frozen=True, slots=True)
class Power:
    """The settled view of the supply."""

    status: Status
    mains_ok: bool | None
    """What the UPS says of its input, whoever feeds the load. None if it does not say."""
    peers: Feed | None = None

    @property
    def on_battery(self) -> bool:
        return self.status is Status.ON_BATTERY

    @property
    def discharging(self) -> bool:
        return self.on_battery or self.status in _BY_CHOICE

    @property
    def on_mains(self) -> bool | None:
        """Whether an outage is over. Good mains is not enough: a failed rectifier cannot use it."""
        return False if self.on_battery else self.mains_ok


_PLAIN = {
    Feed.MAINS: Status.ONLINE,
    Feed.ECO: Status.ECO,
    Feed.BYPASS: Status.BYPASS,
    Feed.NOTHING: Status.OFF,
}
_BY_CHOICE = (Status.BATTERY_TEST, Status.GRID_SUPPORT)
# The statuses that a feed can turn out to be, once the reads that tell them apart succeed.
_LOOK_ALIKE = {Feed.NOTHING: (Status.OFF, Status.BYPASS), Feed.BYPASS: (Status.BYPASS, Status.ECO)}
# A test's flag can rise a moment after the discharge begins, and clear before the load is back on mains.
_WIND_UP, _WIND_DOWN = 0.6, 3.0
# A test leaves the battery low, so a rectifier that is slow to take over would shut hosts down.
_LONGEST_TEST_TAIL = 60.0
# The mains alarm can rise this long after the load has moved, and would end the outage meanwhile.
_MAINS_ALARM_LAG = 5.0
_LONGEST_UNREAD = 10.0
# Longer, since a deep test that is taken for an outage stops hosts at once.
_LONGEST_UNREAD_IN_TEST = 25.0
_LOOKS_IF_UNEXPLAINED = 2
_LOOKS_IF_INCOMPLETE = 5


class PowerJudge:
    """Turns readings into a status, and looks again before calling an unexplained discharge an outage.

    Status and cause are separate reads, so a test that ends between them looks like an outage once.
    """

    def __init__(self) -> None:
        self._last: Power | None = None
        self._last_feed: Feed | None = None
        self._looks = 0
        """Readings in a row that settled nothing."""
        self._failed_looks = 0
        self._unexplained_since: float | None = None
        self._unread_since: float | None = None
        self._on_battery_since = float("-inf")

    @property
    def in_doubt(self) -> bool:
        return bool(self._looks)

    @property
    def in_test(self) -> bool:
        return self._last_status is Status.BATTERY_TEST

    def start_afresh(self) -> PowerJudge:
        """The judge for after a gap. It knows of a test, whose discharge may outlast its flag."""
        judge = PowerJudge()
        judge._last = self._last if self.in_test else None
        return judge

    @property
    def in_doubt_of_output(self) -> bool:
        """Whether the last reading showed no output, and settled nothing."""
        return self.in_doubt and self._last_feed is Feed.NOTHING

    def judge(self, reading: PowerReading, now: float) -> Power | None:
        """The power state, or None if it takes another reading to tell."""
        # In a test, good mains is all that needs to be known.
        settles = not reading.incomplete or (
            self.in_test and reading.feed is Feed.BATTERY and reading.mains_ok
        )
        self._failed_looks = 0 if settles else self._failed_looks + 1
        self._unread_since = _since(self._unread_since, now) if reading.incomplete else None
        if reading.feed is not Feed.BATTERY or (reading.purpose and reading.mains_ok):
            self._unexplained_since = None
        if reading.feed is Feed.BATTERY:
            power = self._discharge(reading, now)
        elif reading.feed in _LOOK_ALIKE:
            power = self._without_inverter(reading, now)
        else:
            testing = reading.purpose is Status.BATTERY_TEST
            power = Power(Status.BATTERY_TEST if testing else _PLAIN[reading.feed], True)
        self._last_feed = reading.feed
        if power is None:
            self._looks += 1
            return None
        if power.on_battery and self._last_status is not Status.ON_BATTERY:
            self._on_battery_since = now
        self._last, self._looks = power, 0
        return power

    @property
    def _last_status(self) -> Status | None:
        return self._last.status if self._last else None

    def _without_inverter(self, reading: PowerReading, now: float) -> Power | None:
        # Any stray reply full of zeros reads as "off", which in an outage shuts NUT clients down.
        if reading.feed is Feed.NOTHING and self._last_feed not in (None, Feed.NOTHING):
            return None
        if self._unread_since is not None:
            if self._last_status not in _LOOK_ALIKE[reading.feed]:
                if self._failed_looks < _LOOKS_IF_INCOMPLETE:
                    return None
            elif now - self._unread_since < _LONGEST_UNREAD:
                return self._last
        mains_ok = False if now - self._on_battery_since < _MAINS_ALARM_LAG else reading.mains_ok
        return Power(_PLAIN[reading.feed], mains_ok, reading.peers)

    def _discharge(self, reading: PowerReading, now: float) -> Power | None:
        if reading.purpose and reading.mains_ok:
            return Power(reading.purpose, True)
        last, outage = self._last_status, Power(Status.ON_BATTERY, bool(reading.mains_ok))
        if reading.mains_ok is False or last is Status.ON_BATTERY:
            return outage
        if reading.incomplete and not (self.in_test and reading.mains_ok):
            # The UPS names a purpose, and on a lossy wire a few quick failures are no evidence against it.
            too_soon = reading.purpose and now - _since(self._unread_since, now) < _LONGEST_UNREAD_IN_TEST
            return outage if self._failed_looks >= _LOOKS_IF_INCOMPLETE and not too_soon else None
        if last not in _BY_CHOICE and not reading.mains_ok:
            return outage if reading.conclusive or self._looks + 1 >= _LOOKS_IF_UNEXPLAINED else None
        self._unexplained_since = _since(self._unexplained_since, now)
        unexplained_for = now - self._unexplained_since
        if unexplained_for < (_WIND_DOWN if last in _BY_CHOICE else _WIND_UP):
            return None
        still_a_test = last is Status.BATTERY_TEST and unexplained_for < _LONGEST_TEST_TAIL
        return self._last if still_a_test and reading.mains_ok else outage


def _since(since: float | None, now: float) -> float:
    return now if since is None else since
