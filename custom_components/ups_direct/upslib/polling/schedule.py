"""Decides which block to read next, in the gaps between status reads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ..backoff import Backoff
from ..model.signals import Lane, Signal
from ..model.sources import Block, Cell
from ..reader import Reader
from .low_battery import ESTIMATES, is_warning

_ALARM_PERIOD = 5.0
_VITALS_PERIOD_IN_OUTAGE = 2.0
_SLOW_PERIOD = 60.0
_MISSED_PERIODS = 3
# Longer than a failed request and its retry, so that one failure changes nothing visible.
_SHORTEST_LIFETIME = 10.0
_RETRIES = (0.25, 0.5, 1.0, 2.0, 4.0)
# An attached box that is dead costs a time-out each time, and the status waits that long.
_BOX_RETRIES = (0.25, 60.0)
# A block that is nearly due goes with its neighbours, and one that was just read by another is skipped.
_SLACK = 0.05
_URGENT_RETRIES = 3
# On a lossy wire a changed reply must come several times alike, which a falling runtime often does not.
_RETRIES_WITHOUT_PAUSE = 10
_QUICK_READ = 0.3
# A UPS raises and clears its alarms a moment after its status has changed.
_ALARMS_TRAIL_STATUS = 2.0
_SLOW_TURN = 4.0


@dataclass(slots=True, eq=False)
class PollJob:
    """A block to read every `period` seconds."""

    block: Block
    period: float
    spans: list[Block]
    """The wanted parts of the block."""
    slow: bool
    follows_status: bool
    """It holds alarms or vitals, which are read again when the status changes."""
    for_verdict: bool
    """Low battery depends on it."""
    due: float
    duration: float
    retry: Backoff
    """The jobs of one attached box share theirs."""
    forced: bool = False
    """It is read when due, however fresh its words are."""
    was_refused: bool = False
    """It runs once, to ask again for a block that the UPS refused."""
    cells: list[Cell] = field(init=False)

    def __post_init__(self) -> None:
        self.cells = [cell for span in self.spans for cell in span.cells]

    @property
    def on_a_box(self) -> bool:
        return self.block.space.unit is not None


class Schedule:
    """The jobs that keep the wanted signals fresh.

    It holds one set for mains and one for an outage, so that no planning stands in the way of a change.
    In an outage, what low battery depends on is read between any two statuses, however slow the line.
    """

    def __init__(self, reader: Reader, measurement_interval: float) -> None:
        self._reader = reader
        self._measurement_interval = measurement_interval
        self._plans: dict[bool, list[PollJob]] = {False: [], True: []}
        self._in_outage = False
        self._status_changed = False
        self._second_look_at = float("inf")
        self._wanted: set[Cell] = set()
        self._estimates: set[Cell] = set()
        self._verdict: set[Cell] = set()
        self._had_turn: set[PollJob] = set()
        """The jobs for the verdict that have run since the last status."""
        self._others_turn = False
        self._confirming = False
        self._slow_last_run = reader.now()
        self._quickest = 0.0
        self._lifetimes: dict[Lane, float] = {}

    @property
    def _jobs(self) -> list[PollJob]:
        return self._plans[self._in_outage]

    def plan(self, signals: Sequence[Signal], now: float) -> None:
        """Replace the jobs. What was read lately is not due again."""
        spans: defaultdict[Lane, set[Block]] = defaultdict(set)
        for signal in signals:
            spans[signal.lane].update(signal.source.spans)
        estimates = {span for signal in signals if signal.id in ESTIMATES for span in signal.source.spans}
        verdict = estimates.union(*(signal.source.spans for signal in signals if is_warning(signal)))
        self._estimates, self._verdict = _cells(estimates), _cells(verdict)
        self._wanted = {cell for signal in signals for cell in signal.source.cells}
        vital = _cells(span for lane in spans if lane <= Lane.VITALS for span in spans[lane])
        before = {job.block: job for job in (*self._plans[not self._in_outage], *self._jobs)}
        boxes = {job.block.space.unit: job.retry for job in before.values() if job.on_a_box}
        # A job that both sets need is one object, so that it keeps its turn when the power changes.
        jobs: dict[tuple[Block, float], PollJob] = {}

        def create(block: Block, period: float, inside: list[Block]) -> PollJob:
            unit = block.space.unit
            job = PollJob(
                block,
                period,
                inside,
                slow=period >= self._period(Lane.SLOW, in_outage=False),
                follows_status=not vital.isdisjoint(block.cells),
                for_verdict=not self._verdict.isdisjoint(block.cells),
                due=now,
                duration=self._reader.driver.layout(block.space).duration(block.size),
                retry=Backoff(_RETRIES) if unit is None else boxes.setdefault(unit, Backoff(_BOX_RETRIES)),
            )
            job.due = max(now, self._reader.read_at(job.cells) + period)
            if old := before.get(block):
                job.retry, job.forced, job.duration = old.retry, old.forced, old.duration
                job.due = old.due if old.retry.failures or old.forced else job.due
            return jobs.setdefault((block, period), job)

        self._plans = {
            in_outage: [create(*read) for read in self._reads(spans, verdict, in_outage)]
            for in_outage in (False, True)
        }
        self._lifetimes.clear()

    def _reads(
        self, spans: dict[Lane, set[Block]], verdict: set[Block], in_outage: bool
    ) -> Iterator[tuple[Block, float, list[Block]]]:
        """Each block with its period and its wanted parts. A cell is read only at its shortest period."""
        by_period: defaultdict[float, set[Block]] = defaultdict(set)
        for lane, of_lane in spans.items():
            by_period[self._period(lane, in_outage)] |= of_lane
        groups = sorted(by_period.items())
        if in_outage:
            groups.insert(0, (self._period(Lane.VITALS, in_outage), verdict))
        covered: set[Cell] = set()
        for period, of_period in groups:
            by_space = defaultdict(list)
            for span in sorted(of_period, key=lambda span: span.start):
                if not covered.issuperset(span.cells):
                    by_space[span.space].append(span)
            # Turning to a page takes a write, so all that is on one page is read in a row.
            for wanted in sorted(by_space.values(), key=lambda spans: spans[0].space.page or 0):
                for block in self._reader.plan(wanted):
                    covered.update(block.cells)
                    yield block, period, [span for span in wanted if span.start in block.addresses]

    def _period(self, lane: Lane, in_outage: bool) -> float:
        measurements = self._measurement_interval
        if lane <= Lane.ALARMS:
            return _ALARM_PERIOD
        if lane is Lane.VITALS and in_outage:
            return min(measurements, _VITALS_PERIOD_IN_OUTAGE)
        return max(measurements, _SLOW_PERIOD) if lane is Lane.SLOW else measurements

    def status_changed(self, in_outage: bool) -> None:
        """Alarms and vitals are read next, however fresh they are."""
        self._in_outage, self._status_changed, self._others_turn = in_outage, True, False
        self._lifetimes.clear()

    def status_read(self, *, confirm_estimates: bool, discharging: bool) -> None:
        """With `confirm_estimates`, a low reading waits for its second, and nothing else goes before that."""
        # On a slow line the verdict's jobs are always due, and would starve all the others.
        # One that has just failed is retried first, but one that keeps failing must not starve them either.
        retrying = any(0 < job.retry.failures <= _URGENT_RETRIES for job in self._had_turn)
        self._others_turn = bool(self._had_turn) and not (confirm_estimates or retrying)
        self._had_turn = set()
        if confirm_estimates:
            self._had_turn = {job for job in self._jobs if job.for_verdict and not self._has_estimate(job)}
        # The pause between the two readings lets a dip go by, and a battery that has run out has none.
        if confirm_estimates and not (self._confirming or discharging):
            for job in filter(self._has_estimate, self._jobs):
                job.due, job.forced = self._reader.now(), True
        self._confirming = confirm_estimates

    @property
    def may_hold_up_status(self) -> bool:
        return self._in_outage

    def is_urgent(self, job: PollJob) -> bool:
        """Whether the status must wait for this job."""
        return self._in_outage and job.for_verdict and job not in self._had_turn

    def _has_estimate(self, job: PollJob) -> bool:
        return not self._estimates.isdisjoint(job.cells)

    def next(self, now: float) -> PollJob | None:
        """The most pressing job that is due."""
        if self._status_changed or now >= self._second_look_at:
            # In an outage or on a slow line there is no time to spare for a second look.
            again = self._status_changed and not self._in_outage and self._quickest <= _QUICK_READ
            self._second_look_at = now + _ALARMS_TRAIL_STATUS if again and self._quickest else float("inf")
            self._status_changed = False
            for job in self._jobs:
                if job.follows_status and not (job.on_a_box and job.retry.failures):
                    job.due, job.forced = now, True
        refusals = self._reader.refusals
        if self._in_outage and not self._had_turn:
            for block in refusals.due_in_outage(now, self._verdict):
                return self._ask_again(block, now, for_verdict=True)
        while due := [job for job in self._jobs if job.due <= now + _SLACK]:
            job = min(due, key=lambda job: self._rank(job, now))
            fresh_until = self._reader.read_at(job.cells) + job.period
            if job.forced or fresh_until <= now + 2 * _SLACK:
                return job
            job.due = fresh_until
        return next((self._ask_again(block, now) for block in refusals.due(now, self._wanted)), None)

    def _ask_again(self, block: Block, now: float, *, for_verdict: bool = False) -> PollJob:
        return PollJob(
            block,
            _SLOW_PERIOD,
            [block],
            slow=False,
            follows_status=False,
            for_verdict=for_verdict,
            due=now,
            duration=self._reader.driver.layout(block.space).duration(block.size),
            retry=Backoff(_RETRIES),
            was_refused=True,
        )

    def _rank(self, job: PollJob, now: float) -> tuple[bool, bool, bool, bool, float]:
        urgent = self.is_urgent(job)
        # On a slow line the verdict's jobs are always due, and on mains they must then take their turn.
        favoured = job.for_verdict and (job.forced or self._quickest <= _QUICK_READ)
        first = urgent != self._others_turn if self._in_outage else favoured
        # Readings go out with the next status, so the estimates, which take two, are read just before it.
        last = urgent and self._has_estimate(job)
        # A backlog of slow jobs must not starve the alarms, nor a busy line the slow jobs.
        slow_turn = now - self._slow_last_run > _SLOW_TURN
        return not first, last, job.slow != slow_turn, not job.forced, job.due + job.period

    @property
    def next_due(self) -> float:
        return min((job.due for job in self._jobs), default=float("inf"))

    def lifetime(self, lane: Lane) -> float:
        """How long a value stays fresh: a few periods, stretched if the line cannot keep up with them."""
        if lane not in self._lifetimes:
            period = self._period(lane, self._in_outage)
            ahead = (job for job in self._jobs if job.period <= period)
            # On a full line, a status read follows each job.
            load = sum((max(job.duration, self._quickest) + self._quickest) / job.period for job in ahead)
            lifetime = _MISSED_PERIODS * period * max(1, load)
            self._lifetimes[lane] = max(lifetime, _SHORTEST_LIFETIME, self._starved_lifetime())
        return self._lifetimes[lane]

    def _starved_lifetime(self) -> float:
        """When the verdict's jobs fill the line, only one other runs after each status."""
        verdict = sum(job.for_verdict for job in self._jobs)
        cycle = (verdict + 2) * self._quickest
        starved = self._in_outage and cycle > _VITALS_PERIOD_IN_OUTAGE
        return 2 * cycle * (len(self._jobs) - verdict) if starved else 0

    def begin(self, job: PollJob, now: float) -> None:
        self._others_turn = False
        if self._in_outage and job.for_verdict:
            self._had_turn.add(job)
        # The clock starts afresh whenever no slow job is waiting.
        if job.slow or not any(other.slow and other.due <= now for other in self._jobs):
            self._slow_last_run = now

    def done(self, job: PollJob, started: float, now: float) -> None:
        job.due, job.forced = started + job.period, False
        job.duration = (job.duration + now - started) / 2
        job.retry.reset()
        self._quickest = min(self._quickest or now - started, now - started)
        self._lifetimes.clear()

    def not_ready(self, job: PollJob) -> None:
        """Any other job might select another page and start the wait afresh, so this one stays first."""
        job.forced = True

    def failed(self, job: PollJob, now: float) -> None:
        job.due, job.forced = job.retry.failed(now), False
        if self._in_outage and job.for_verdict and job.retry.failures <= _RETRIES_WITHOUT_PAUSE:
            job.due = now
        for other in (*self._plans[False], *self._plans[True]):
            if other.retry is job.retry:
                other.due, other.forced = max(other.due, job.due), False


def _cells(spans: Iterable[Block]) -> set[Cell]:
    return {cell for span in spans for cell in span.cells}
