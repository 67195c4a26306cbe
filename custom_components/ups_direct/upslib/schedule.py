"""Decides which block to read next, in the gaps between status reads."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .model.signals import Lane, Signal
from .model.sources import Block, Cell
from .reader import Reader

_FIRST_RETRY = 0.25
_LONGEST_RETRY = 4.0
# An attached box that is dead costs a time-out each time, and the status waits that long.
_BOX_RETRY = 60.0
# A block that is nearly due goes with its neighbours, and one that was just read by another is skipped.
_SLACK = 0.05
_SLOW_TURN = 4.0


@dataclass(slots=True, eq=False)
class Errand:
    """A block to read every `period` seconds."""

    block: Block
    period: float
    spans: list[Block]
    """The wanted parts of the block."""
    due: float
    duration: float
    slow: bool
    failures: int = 0
    forced: bool = False

    @property
    def cells(self) -> list[Cell]:
        return [cell for span in self.spans for cell in span.cells]


class Schedule:
    """The errands that keep the wanted signals fresh."""

    def __init__(self, reader: Reader, period: Callable[[Lane], float]) -> None:
        self._reader = reader
        self._period = period
        self._errands: list[Errand] = []
        self._slow_last_run = reader.now()
        self._quickest = 0.0
        self._true_periods: dict[Lane, float] = {}

    def plan(self, signals: Iterable[Signal], now: float) -> None:
        """Replace the errands. What was read lately is not due again."""
        by_period: defaultdict[float, set[Block]] = defaultdict(set)
        for signal in signals:
            by_period[self._period(signal.lane)].update(signal.source.spans)
        before = {errand.block: errand for errand in self._errands}
        covered: set[Cell] = set()
        self._errands = []
        self._true_periods.clear()
        for period, spans in sorted(by_period.items()):
            by_space = defaultdict(list)
            for span in sorted(spans, key=lambda span: span.start):
                if not covered.issuperset(span.cells):
                    by_space[span.space].append(span)
            for wanted in by_space.values():
                for block in self._reader.plan(wanted):
                    covered.update(block.cells)
                    self._add(block, period, wanted, before.get(block), now)

    def _add(
        self, block: Block, period: float, wanted: list[Block], before: Errand | None, now: float
    ) -> None:
        inside = [span for span in wanted if span.start in block.addresses]
        duration = self._reader.driver.layout(block.space).duration(block.size)
        errand = Errand(block, period, inside, now, duration, slow=period >= self._period(Lane.SLOW))
        errand.due = max(now, self._reader.read_at(errand.cells) + period)
        if before:
            errand.failures, errand.forced, errand.duration = before.failures, before.forced, before.duration
            errand.due = before.due if before.failures or before.forced else errand.due
        self._errands.append(errand)

    def hurry(self, signals: Iterable[Signal], now: float) -> None:
        """Read these signals next, however fresh they are."""
        cells = {cell for signal in signals for cell in signal.source.cells}
        for errand in self._errands:
            dead_box = errand.failures and errand.block.space.unit is not None
            if not dead_box and not cells.isdisjoint(errand.block.cells):
                errand.due, errand.forced = now, True

    def next(self, now: float) -> Errand | None:
        """The most pressing errand that is due."""
        while due := [errand for errand in self._errands if errand.due <= now + _SLACK]:
            errand = min(due, key=lambda errand: self._rank(errand, now))
            fresh_until = self._reader.read_at(errand.cells) + errand.period
            if errand.forced or fresh_until <= now + 2 * _SLACK:
                return errand
            errand.due = fresh_until
        return None

    def _rank(self, errand: Errand, now: float) -> tuple[bool, bool, float]:
        # A backlog of slow errands must not starve the alarms, nor a busy line the slow errands.
        slow_turn = now - self._slow_last_run > _SLOW_TURN
        return errand.slow != slow_turn, not errand.forced, errand.due + errand.period

    @property
    def next_due(self) -> float:
        return min((errand.due for errand in self._errands), default=float("inf"))

    def true_period(self, lane: Lane) -> float:
        """The lane's period, or longer if the line cannot keep up with it."""
        if lane not in self._true_periods:
            period = self._period(lane)
            ahead = (errand for errand in self._errands if errand.period <= period)
            # On a full line, a status read follows each errand.
            load = sum(
                (max(errand.duration, self._quickest) + self._quickest) / errand.period for errand in ahead
            )
            self._true_periods[lane] = period * max(1, load)
        return self._true_periods[lane]

    def begin(self, errand: Errand, now: float) -> None:
        # The clock starts afresh whenever no slow errand is waiting.
        if errand.slow or not any(other.slow and other.due <= now for other in self._errands):
            self._slow_last_run = now

    def done(self, errand: Errand, started: float, now: float) -> None:
        errand.due = started + errand.period
        errand.duration = (errand.duration + now - started) / 2
        errand.failures, errand.forced = 0, False
        self._quickest = min(self._quickest or now - started, now - started)
        self._true_periods.clear()

    def failed(self, errand: Errand, now: float) -> None:
        errand.failures += 1
        errand.forced = False
        errand.due = now + min(_FIRST_RETRY * 2 ** min(errand.failures - 1, 8), _LONGEST_RETRY)
        unit = errand.block.space.unit
        if unit is not None:
            retry = errand.due if errand.failures == 1 else now + _BOX_RETRY
            for other in self._errands:
                if other.block.space.unit == unit:
                    other.due, other.forced = max(other.due, retry), False
                    other.failures = max(other.failures, errand.failures)
