"""The loop that keeps one UPS's snapshot fresh: status on the beat, and all else in the gaps."""

import asyncio
import logging
from collections.abc import Iterable
from contextlib import suppress

from .config import Facts, Tuning
from .drivers.base import Driver
from .errors import (
    LinkError,
    NotConnectedError,
    NotReadyError,
    UnansweredError,
    UnknownCodeError,
    UnsupportedError,
    UpsError,
    WrongDeviceError,
)
from .link.ledger import Freshness
from .link.turns import Priority
from .model.power import Feed, Power, PowerJudge, Status
from .model.signals import Lane, Signal
from .patience import Patience
from .publisher import Publisher
from .reader import Look, Reader
from .schedule import Errand, Schedule
from .survey import identify
from .surveyor import Surveyor
from .values import Values, in_summary

_LOGGER = logging.getLogger(__name__)

_ALARM_PERIOD = 5.0
_VITALS_PERIOD_ON_BATTERY = 2.0
_SLOW_PERIOD = 60.0
_MISSED_PERIODS = 3
# Longer than a failed request and its retry, so that one failure changes nothing visible.
_SHORTEST_LIFETIME = 10.0
_RETRY = 0.25
_RETRY_OFFLINE = 1.0
# Each try at a dead unit costs its neighbours on the bus one time-out.
_RETRY_OFFLINE_SHARED = 5.0
_SECOND_LOOK = 0.02
# No reading waits longer than this for the next status.
_LONGEST_WAIT = 1.0
# How long a request may hold up the next status read.
_OVERRUN = 0.04
_ALWAYS_WANTED = frozenset(("battery_charge", "battery_runtime"))


class Poller:
    """Polls one UPS until cancelled, through any failure."""

    def __init__(self, driver: Driver, tuning: Tuning, name: str) -> None:
        self.driver = driver
        self.signals = driver.signals()
        self.reader = Reader(driver, name)
        self._name = name
        self._tuning = tuning
        self._loop = asyncio.get_running_loop()
        self._values = Values(self.reader, self._lifetime)
        self.publisher = Publisher(self._values, tuning)
        self._schedule = Schedule(self.reader, self._period)
        self._judge = PowerJudge()
        self._interval = tuning.status_interval or driver.default_status_interval
        self._status_due = 0.0
        self._status_just_read = False
        self._hurried = False
        self._wanted_ids: frozenset[str] = frozenset()
        self._wanted: list[Signal] = []
        self._plan_is_stale = True
        self._identified = False
        self._patience = Patience(driver.timing.timeout)
        self._tasks = asyncio.TaskGroup()
        self._surveyor = Surveyor(self.reader, name, self._adopt, self._doubt_identity)
        self._sleeper: asyncio.Future[None] | None = None
        self.reader.next_status = lambda: self._status_due
        self.reader.time_budget = max(self._interval - 2 * _OVERRUN, 2 * _OVERRUN)

    async def require_ups(self) -> None:
        """Raise unless the device on the line answers, and has proved to be this UPS."""
        if not self.publisher.connected:
            raise NotConnectedError("the UPS is not answering")
        if not self._identified:
            try:
                await self._identify()
            except UpsError as error:
                raise NotConnectedError("the UPS is not answering") from error

    def want(self, signal_ids: Iterable[str]) -> None:
        """Read these signals, besides those that alarms and low battery depend on."""
        self._wanted_ids = frozenset(signal_ids)
        self._plan_is_stale = True
        self._wake()

    def read_status_now(self) -> None:
        self._status_due = 0.0
        self._wake()

    async def run(self) -> None:
        async with self._tasks:
            await self._poll()

    async def _poll(self) -> None:
        while True:
            try:
                await self._step()
            # A bug met on one reply must not end the watch over somebody's servers.
            except Exception:
                if self.publisher.problem != UpsError.reason:
                    _LOGGER.exception("Unexpected error while polling %s", self._name)
                self._go_offline(UpsError("unexpected error"))
                await asyncio.sleep(_RETRY_OFFLINE)

    async def _step(self) -> None:
        now = self._loop.time()
        if now >= self._status_due:
            await self._read_status(now)
        elif errand := self._next_errand(now):
            await self._run(errand)
        else:
            await self._rest(now)

    async def _rest(self, now: float) -> None:
        due = self._schedule.next_due
        unpublished = self._values.changed or self._values.sampled
        if self._hurried and unpublished and due > now and not self._patience.failures:
            self._status_due = now
        await self._sleep_until(min(self._status_due, due) if due > now else self._status_due)

    def _next_errand(self, now: float) -> Errand | None:
        if self._patience.failures or self._judge.in_doubt or not self.publisher.connected:
            return None
        if self._plan_is_stale:
            self._replan(now)
        errand = self._schedule.next(now)
        # One that fits no gap goes right after a status read, where it does the least harm.
        if errand and (self._status_just_read or now + errand.duration <= self._status_due + _OVERRUN):
            return errand
        return None

    async def _read_status(self, started: float) -> None:
        self._status_due = started + self._interval
        try:
            power = await self._read_power_in_time()
        except UnknownCodeError:
            self._judge = PowerJudge()
            self._status_answered(None)
        except UpsError as error:
            self._status_failed(error, started)
        else:
            if power is None:
                self._patience.reset()
                self._status_due = min(self._status_due, self._loop.time() + _SECOND_LOOK)
            else:
                self._status_answered(power)

    async def _read_power_in_time(self) -> Power | None:
        if not (self._patience.failures and self.publisher.connected):
            return await self._read_power()
        try:
            async with asyncio.timeout_at(self._patience.deadline):
                return await self._read_power()
        except TimeoutError:
            raise UnansweredError("no reply") from None

    async def _read_power(self) -> Power | None:
        just_identified = not self._identified
        if just_identified:
            await self._identify()
        previous = self.publisher.power.status if self.publisher.power else None
        reading = await self.driver.read_power(Look(self.reader, Priority.STATUS, Freshness.LATEST), previous)
        # Some other device that reads zero everywhere looks just like a UPS that has switched off.
        if reading.feed is Feed.NOTHING and previous is not Status.OFF and not just_identified:
            facts = self.driver.facts
            await self._identify()
            if self.driver.facts is not facts:
                return None
        return self._judge.judge(reading, self._loop.time())

    async def _identify(self) -> None:
        self._identified = False
        priority = Priority.STATUS if self.publisher.connected else Priority.BACKGROUND
        learned = await identify(self.driver, priority)
        if self.driver.is_news(learned):
            # Another unit of the same kind: what was read may have had other addresses or scales.
            self._forget_readings()
            self._adopt(learned)
        self._identified = True
        self._patience.heard_something()

    def _status_answered(self, power: Power | None) -> None:
        now = self._loop.time()
        publisher = self.publisher
        if publisher.connected is False:
            _LOGGER.info("%s is answering again", self._name)
        previous, publisher.power = publisher.power, power
        publisher.connected, publisher.problem = True, None
        self._patience.reset()
        self._status_just_read = True
        self._surveyor.start(self._tasks)
        # A line too slow for the interval must still leave room for one other request.
        self._status_due = max(self._status_due, now + _SECOND_LOOK)
        # Readings go out with a status that came after them: it shows that they were this UPS's.
        self._values.expire(now)
        publisher.publish()
        self._hurried = power != previous
        if self._hurried:
            if self._plan_is_stale:
                self._replan(now)
            else:
                # Only the periods depend on the power.
                self._schedule.plan(self._wanted, now)
            self._values.shorten_lives(self._wanted, now)
            self._schedule.hurry((signal for signal in self._wanted if signal.lane <= Lane.VITALS), now)

    def _status_failed(self, error: UpsError, started: float) -> None:
        now = self._loop.time()
        _LOGGER.debug("No status from %s: %s", self._name, error)
        self._patience.failed(started)
        self._status_due = max(now, started + _RETRY)
        # It may have been unplugged, and something else plugged in.
        self._identified &= self._patience.failures < 2
        still_away = self.publisher.connected is False and not self._identified
        if still_away or self._patience.is_over(now) or isinstance(error, WrongDeviceError):
            self._go_offline(error)
            costs_neighbours = self.driver.link.users > 1 and not isinstance(error, LinkError)
            self._status_due = now + _RETRY_OFFLINE_SHARED if costs_neighbours else started + _RETRY_OFFLINE

    def _go_offline(self, error: UpsError) -> None:
        publisher = self.publisher
        if publisher.connected is not False:
            _LOGGER.warning("%s is unavailable: %s", self._name, error)
        publisher.connected, publisher.problem, publisher.power = False, error.reason, None
        self._identified = False
        self._surveyor.stop()
        self._patience.reset()
        self._judge = PowerJudge()
        self._forget_readings()
        publisher.publish()

    def _forget_readings(self) -> None:
        self._plan_is_stale = True
        self._values.clear()
        self.reader.forget()

    async def _run(self, errand: Errand) -> None:
        started = self._loop.time()
        self._status_just_read = False
        self._schedule.begin(errand, started)
        try:
            await self.reader.fetch(errand.block, Priority.BACKGROUND, Freshness.RECENT)
        except UnsupportedError:
            self.reader.learn_refusal(errand.block, errand.spans)
            self._plan_is_stale = True
        except NotReadyError:
            # Any other errand might select another page, and start the wait afresh.
            errand.forced = True
            await self._sleep_until(min(self._status_due, started + _LONGEST_WAIT))
        except UpsError as error:
            _LOGGER.debug(
                "Could not read %s from %s: %s", self.driver.describe(errand.block), self._name, error
            )
            self._schedule.failed(errand, self._loop.time())
            self._status_due = 0.0
            if isinstance(error, UnansweredError) and errand.block.space.unit is None:
                self._patience.failed(started)
            # Another device may give a believable status, and no more than that.
            self._identified &= errand.failures != 2 or errand.block.space.unit is not None
        else:
            self._schedule.done(errand, started, self._loop.time())
            if self._interval > _LONGEST_WAIT:
                self._values.expire(started)
                self.publisher.publish()

    def _doubt_identity(self) -> None:
        self._identified = False

    def _adopt(self, learned: Facts) -> None:
        if self.driver.is_news(learned):
            self.driver.facts = {**self.driver.facts, **learned}
            self.signals = self.driver.signals()
            self.publisher.facts_changed = True
            self._replan(self._loop.time())
            self._wake()

    def _replan(self, now: float) -> None:
        self._plan_is_stale = False
        wanted_ids = self._wanted_ids | _ALWAYS_WANTED
        self._wanted = [
            signal for key, signal in self.signals.items() if key in wanted_ids or in_summary(signal)
        ]
        self._schedule.plan(self._wanted, now)
        self._values.follow(self._wanted, now)

    def _period(self, lane: Lane) -> float:
        measurements = self._tuning.measurement_interval
        if lane <= Lane.ALARMS:
            return _ALARM_PERIOD
        if lane is Lane.VITALS and self.publisher.power and self.publisher.power.on_battery:
            return min(measurements, _VITALS_PERIOD_ON_BATTERY)
        return max(measurements, _SLOW_PERIOD) if lane is Lane.SLOW else measurements

    def _lifetime(self, lane: Lane) -> float:
        return max(_MISSED_PERIODS * self._schedule.true_period(lane), _SHORTEST_LIFETIME)

    async def _sleep_until(self, deadline: float) -> None:
        self._status_just_read = False
        self._sleeper = self._loop.create_future()
        timer = self._loop.call_at(deadline, self._wake)
        try:
            await self._sleeper
        finally:
            timer.cancel()

    def _wake(self) -> None:
        if self._sleeper:
            with suppress(asyncio.InvalidStateError):
                self._sleeper.set_result(None)
