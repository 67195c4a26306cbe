"""The loop that keeps one UPS's snapshot fresh: the status at its interval, and all else in the gaps.

A reading's way: `Reader` fetches its words, `Values` decodes them, `Publisher` puts them in a snapshot,
and `Poller.publish` hands that to the listener.
"""

import asyncio
import logging
from collections.abc import Callable, Iterable
from dataclasses import replace

from ..config import Tuning
from ..drivers.base import Driver
from ..errors import (
    LinkError,
    NotConnectedError,
    UnansweredError,
    UnknownCodeError,
    UpsError,
)
from ..link.ledger import Freshness
from ..link.turns import Priority
from ..model.power import Feed, Power, PowerJudge, Status
from ..model.snapshot import Snapshot
from ..reader import Reader, ReadSession
from ..survey import identify
from .health import LinkHealth
from .inventory import Inventory
from .jobs import JobRunner
from .low_battery import LowBattery
from .outage import ResumedOutage
from .pauses import PauseDetector
from .publisher import Publisher
from .rescan import EquipmentRescan
from .schedule import PollJob, Schedule
from .stagger import Stagger
from .status_timer import StatusTimer
from .values import Values

_LOGGER = logging.getLogger(__package__)

# No reading waits longer than this for the next status.
_LONGEST_WAIT = 1.0


class Poller:
    """Polls one UPS until cancelled, through any failure."""

    def __init__(
        self,
        driver: Driver,
        tuning: Tuning,
        name: str,
        listener: Callable[[Snapshot], None],
        resumed: ResumedOutage | None,
        stagger: Stagger,
    ) -> None:
        self.driver = driver
        self._name = name
        self._listener = listener
        self._timer = StatusTimer(tuning.status_interval or driver.default_status_interval, stagger)
        self._health = LinkHealth(driver.timing.timeout)
        self._judge = PowerJudge()
        self.reader = Reader(driver, name, time_budget=self._timer.gap, next_status=self._timer.due)
        self._schedule = Schedule(self.reader, tuning.measurement_interval)
        self._values = Values(self.reader, self._schedule)
        self._low_battery = LowBattery(tuning, self.reader.now(), resumed)
        self._publisher = Publisher(self._health, self._values, self._low_battery)
        self.inventory = Inventory(driver, self._schedule, self._values, self._publisher)
        self._jobs = JobRunner(self.reader, self._schedule, self.inventory, self._timer, self._health)
        self._pauses = PauseDetector()
        self._rescan = EquipmentRescan(
            self.reader, self.inventory, self._health, self._low_battery.outage, name
        )
        self._status_is_new = False

    @property
    def snapshot(self) -> Snapshot:
        return self._publisher.snapshot

    @property
    def _is_testing(self) -> bool:
        return self.snapshot.power is not None and self.snapshot.power.status is Status.BATTERY_TEST

    async def require_ups(self) -> None:
        """Raise unless the device on the line answers, and has proved to be this UPS."""
        if not self._health.connected:
            raise NotConnectedError("the UPS is not answering")
        if not self._health.identified:
            try:
                await self._identify()
            except UpsError as error:
                raise NotConnectedError("the UPS is not answering") from error

    def want(self, signal_ids: Iterable[str]) -> None:
        """Read these signals, besides those that alarms and low battery depend on."""
        self.inventory.want(signal_ids)
        self._timer.wake()

    def read_status_now(self) -> None:
        self._timer.read_now()

    def publish(self) -> None:
        """Hand out what has been read, without waiting for the next status."""
        self._publish(self.snapshot.power)

    async def run(self) -> None:
        with self._pauses:
            await self._poll()

    async def _poll(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            while True:
                try:
                    await self._step()
                # A bug met on one reply must not end the watch over somebody's servers.
                except Exception:
                    if self._health.problem != UpsError.reason:
                        _LOGGER.exception("Unexpected error while polling %s", self._name)
                    self._give_up(UpsError("unexpected error"))
                # While the UPS is away, each request of a rescan would cost its neighbours a time-out.
                if self._health.connected:
                    self._rescan.start(tasks)
                else:
                    self._rescan.stop()

    async def _step(self) -> None:
        self._excuse_pause()
        now = self.reader.now()
        if job := self._next_job(now):
            await self._run(job)
        elif now >= self._timer.due():
            await self._read_status(now)
        else:
            await self._rest(now)

    def _give_up(self, error: UpsError) -> None:
        now = self.reader.now()
        self._health.give_up(error)
        self._timer.lost(now, now, holds_up_others=False)
        self._show_lost(error)

    async def _rest(self, now: float) -> None:
        due = self._schedule.next_due
        unpublished = self._values.changed or self._values.sampled
        # The alarms that explain a change of status should not wait a whole interval to go out.
        if self._status_is_new and unpublished and due > now and not self._health.failures:
            self._timer.read_now()
        await self._timer.sleep(due if due > now else float("inf"))

    async def _read_status(self, started: float) -> None:
        self._timer.asked(started)
        try:
            async with asyncio.timeout_at(self._health.deadline):
                power = await self._read_power()
        except TimeoutError:
            self._status_failed(UnansweredError("no reply"), started)
        except UnknownCodeError:
            self._judge = self._judge.start_afresh()
            self._status_answered(None)
        except UpsError as error:
            self._status_failed(error, started)
        else:
            if power is None and self._is_testing:
                # A test's end can be in doubt for a minute, and the battery must be read meanwhile.
                self._status_answered(self.snapshot.power)
            elif power is None:
                self._health.answered()
                self._timer.undecided(self.reader.now())
            else:
                self._status_answered(power)

    async def _read_power(self) -> Power | None:
        just_identified = not self._health.identified
        if just_identified:
            await self._identify()
        previous = self.snapshot.power.status if self.snapshot.power else None
        if self._judge.in_test:
            previous = Status.BATTERY_TEST
        look = ReadSession(self.reader, Priority.STATUS, Freshness.LATEST)
        reading = await self.driver.read_power(look, previous)
        if look.unanswered and previous is Status.BATTERY_TEST and reading.mains_ok is None:
            # A reply that was lost does not say that the test is over.
            reading = replace(reading, purpose=previous)
        # Some other device that reads zero everywhere looks just like a UPS that has switched off.
        is_first_look = not (just_identified or self._judge.in_doubt_of_output)
        if reading.feed is Feed.NOTHING and previous is not Status.OFF and is_first_look:
            facts = self.driver.facts
            await self._identify()
            if self.driver.facts is not facts:
                return None
        return self._judge.judge(reading, self.reader.now())

    async def _identify(self) -> None:
        self._health.identity_doubted()
        priority = Priority.STATUS if self._health.connected else Priority.BACKGROUND
        learned = await identify(self.driver, priority)
        if self.driver.is_news(learned):
            # Another unit of the same kind: what was read may have had other addresses or scales.
            self._forget_readings()
            self.inventory.learn(learned, self.reader.now())
        self._health.identity_proved()

    def _status_answered(self, power: Power | None) -> None:
        now, last = self.reader.now(), self.snapshot
        self._health.status_read()
        self._timer.answered(now)
        # Readings go out with a status that came after them: it shows that they were this UPS's.
        self._publish(power)
        if last.connected is False:
            _LOGGER.info("%s is answering again", self._name)
        self._schedule.status_read(
            confirm_estimates=self._low_battery.needs_confirmation,
            discharging=power is not None and power.discharging,
        )
        self._status_is_new = power != last.power or self.snapshot.load_at_risk != last.load_at_risk
        if self._status_is_new:
            self._schedule.status_changed(self.snapshot.load_at_risk)
            self._values.shorten_lives(now)
            self._timer.status_changed(now)

    def _status_failed(self, error: UpsError, started: float) -> None:
        now = self.reader.now()
        _LOGGER.debug("No status from %s: %s", self._name, error)
        if self._excuse_pause():
            return
        if self._health.status_failed(error, started, now):
            on_a_bus = self.driver.link.users > 1 and not isinstance(error, LinkError)
            self._timer.lost(started, now, holds_up_others=on_a_bus)
            self._show_lost(error)
        else:
            self._timer.failed(started)

    def _show_lost(self, error: UpsError) -> None:
        if self.snapshot.connected is not False:
            _LOGGER.warning("%s is unavailable: %s", self._name, error)
        self._judge = self._judge.start_afresh()
        self._forget_readings()
        self._publish(None)

    def _forget_readings(self) -> None:
        self.inventory.invalidate_plan()
        self.reader.forget()
        self._values.clear()

    def _next_job(self, now: float) -> PollJob | None:
        in_doubt = self._judge.in_doubt and not self._is_testing
        status_is_settled = self._health.connected and not (self._health.failures or in_doubt)
        # A warning that has just been read goes out with the next status, so no job may delay that.
        warning_waits = (
            self._values.alarms_changed and self._values.warning() and not self.snapshot.low_battery
        )
        # After a failure the status keeps its pause, or a port that is gone would be tried without end.
        if warning_waits and not self._health.failures:
            self._timer.read_now()
        return self._jobs.next(now) if status_is_settled and not warning_waits else None

    async def _run(self, job: PollJob) -> None:
        if await self._jobs.run(job):
            self._values.refresh()
            # A low estimate has already gone out with a status, so the one that confirms it need not wait.
            if self._timer.interval > _LONGEST_WAIT or (
                job.for_verdict and self._low_battery.needs_confirmation
            ):
                self.publish()

    def _excuse_pause(self) -> bool:
        """Whether this process has been paused since the last call."""
        if paused := self._pauses.take():
            self._health.host_paused()
            self._values.extend_lives(paused)
            self._timer.read_now()
        return bool(paused)

    def _publish(self, power: Power | None) -> None:
        self._excuse_pause()
        if snapshot := self._publisher.update(power, self.reader.now()):
            try:
                self._listener(snapshot)
            except Exception:
                _LOGGER.exception("Unexpected error in the listener of %s", self._name)
