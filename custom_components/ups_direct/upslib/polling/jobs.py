"""Carries out the schedule's jobs, and draws the consequences when one fails."""

import logging

from ..errors import NotReadyError, RefusedError, UnansweredError, UnsupportedError, UpsError
from ..link.ledger import Freshness
from ..link.turns import Priority
from ..model.sources import Block
from ..reader import Reader
from .health import LinkHealth
from .inventory import Inventory
from .schedule import PollJob, Schedule
from .status_timer import StatusTimer

_LOGGER = logging.getLogger(__package__)

_LONGEST_WAIT_FOR_PAGE = 1.0
_LONGEST_DELAY = 0.5


class JobRunner:
    """Reads one block at a time into the reader."""

    def __init__(
        self, reader: Reader, schedule: Schedule, inventory: Inventory, timer: StatusTimer, health: LinkHealth
    ) -> None:
        self._reader, self._schedule, self._inventory = reader, schedule, inventory
        self._timer, self._health = timer, health
        self._failing: set[Block] = set()
        """The blocks that keep meeting a device failure, and cannot be halved."""

    def next(self, now: float) -> PollJob | None:
        """A job that may run now."""
        if now >= self._timer.due() and not self._schedule.may_hold_up_status:
            return None
        if self._reader.should_rejoin:
            self._reader.rejoin()
            self._inventory.invalidate_plan()
        self._inventory.replan_if_stale(now)
        if (job := self._schedule.next(now)) is None:
            return None
        if now < self._timer.due() and self._timer.has_room_for(job.duration, now):
            return job
        # On a line that keeps up, the next gap is soon enough.
        struggles = job.duration > self._timer.gap or job.retry.failures or now - job.due > _LONGEST_DELAY
        return job if struggles and self._schedule.is_urgent(job) else None

    async def run(self, job: PollJob) -> bool:
        """Returns whether the block was read."""
        started = self._reader.now()
        self._timer.gap_used()
        self._schedule.begin(job, started)
        try:
            await self._reader.fetch(job.block, Priority.BACKGROUND, Freshness.RECENT)
        except UpsError as error:
            await self._failed(job, error, started)
            return False
        if job.was_refused or job.block in self._failing:
            self._failing.discard(job.block)
            self._reader.rejoin()
            self._inventory.invalidate_plan()
        self._schedule.done(job, started, self._reader.now())
        return True

    async def _failed(self, job: PollJob, error: UpsError, started: float) -> None:
        now = self._reader.now()
        if isinstance(error, NotReadyError):
            self._schedule.not_ready(job)
            await self._timer.sleep(started + _LONGEST_WAIT_FOR_PAGE)
        elif job.was_refused:
            self._reader.refusals.refused(job.block, now)
        elif isinstance(error, UnsupportedError):
            self._reader.learn_refusal(job.block, job.spans)
            self._inventory.invalidate_plan()
        else:
            _LOGGER.debug("Could not read %s: %s", self._reader.driver.describe(job.block), error)
            self._schedule.failed(job, now)
            self._timer.read_now()
            if not job.on_a_box:
                self._weigh_failure(job, error, started)

    def _weigh_failure(self, job: PollJob, error: UpsError, started: float) -> None:
        if isinstance(error, UnansweredError):
            self._health.request_failed(started)
        if job.retry.failures != 2:
            return
        if not (isinstance(error, RefusedError) and error.is_device_failure):
            # Another device may give a believable status, and no more than that.
            self._health.identity_doubted()
        elif self._reader.halve(job.block, job.spans):
            self._inventory.invalidate_plan()
        else:
            self._failing.add(job.block)
