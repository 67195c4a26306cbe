"""Reads blocks, keeps their words, and learns what the UPS refuses."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .backoff import Backoff
from .drivers.base import Driver
from .errors import AmbiguousReplyError, RefusedError, UnansweredError, UnknownCodeError, UnsupportedError
from .link.ledger import Freshness
from .link.turns import Priority
from .model.sources import Block, Cell, Source, Space
from .planner import Layout, plan
from .refusals import Refusals

_LOGGER = logging.getLogger(__name__)
_NEVER = float("-inf")
_REJOIN_AFTER = (20.0, 120.0, 600.0, 3600.0)
_REJOIN_HOLDS_AFTER = 120.0
_MAX_PLANS = 256
_HEAD_START = 0.005
# The link does not check a reply that repeats the last answer, which is safe only while that is recent.
_ANSWER_GROWS_OLD = 15.0


class Reader:
    """The last word read from each cell of one UPS."""

    def __init__(
        self,
        driver: Driver,
        name: str | None = None,
        *,
        time_budget: float = float("inf"),
        next_status: Callable[[], float] = lambda: _NEVER,
    ) -> None:
        """Without a name it logs nothing, which suits a search.

        `time_budget` is the seconds that one request should take at most. `next_status` tells when the
        status is next due, if it is being polled.
        """
        self.driver = driver
        self.words: dict[Cell, int | None] = {}
        self.refusals = Refusals()
        self.time_budget = time_budget
        self._next_status = next_status
        self._updates: dict[Block, bool] = {}
        self._name = name
        self._loop = asyncio.get_running_loop()
        self._read_at: dict[Cell, float] = {}
        self._answered_at: dict[Block, float] = {}
        self._cuts: set[Cell] = set()
        self._rejoin_retry = Backoff(_REJOIN_AFTER)
        self._plans: dict[tuple[Block, ...], list[Block]] = {}
        self._reported: set[object] = set()

    @property
    def holes(self) -> set[Cell]:
        """The cells that the UPS refuses."""
        return self.refusals.cells

    def forget(self) -> None:
        """Trust nothing from before. The words stay, for diagnostics only."""
        self._read_at.clear()
        self._updates.clear()
        self.refusals.clear()
        self.rejoin()

    def rejoin(self) -> None:
        """What was refused works again, so the blocks that were halved around it may be whole again."""
        self._cuts.clear()
        self._plans.clear()

    @property
    def should_rejoin(self) -> bool:
        """A refusal that ends while its block is being halved would leave that block in pieces for good."""
        return bool(self._cuts) and self._rejoin_retry.is_due(self.now())

    def now(self) -> float:
        return self._loop.time()

    def read_at(self, cells: Iterable[Cell]) -> float:
        """When the least fresh of these cells was asked for. Holes never age."""
        ages = (self._read_at.get(cell, _NEVER) for cell in cells if cell not in self.holes)
        return min(ages, default=float("inf"))

    def plan(self, wanted: Iterable[Block]) -> list[Block]:
        # The status asks the same question several times a second.
        key = tuple(wanted)
        if key not in self._plans:
            if len(self._plans) >= _MAX_PLANS:
                self._plans.clear()
            self._plans[key] = plan(key, self._layout, self._may_read, self._cuts)
        return self._plans[key]

    async def make_way(self, block: Block) -> None:
        """Let the status go first if this block, and a repeat to confirm it, would hold it up."""
        remaining = self._next_status() - self.now()
        if 0 < remaining < min(2 * self.driver.layout(block.space).duration(block.size), self.time_budget):
            await asyncio.sleep(remaining + _HEAD_START)

    async def fetch(self, block: Block, priority: Priority, freshness: Freshness) -> None:
        """Read one block."""
        asked_at = self._loop.time()
        words = await self.driver.read(block, priority, freshness)
        self._answered_at[block] = asked_at
        if changed := self.refusals.answered(block):
            self.rejoin()
        for cell, word in zip(block.cells, words, strict=True):
            changed = changed or cell not in self._read_at or self.words[cell] != word
            self.words[cell] = word
            self._read_at[cell] = asked_at
        self._updates[block] = changed or self._updates.get(block, False)

    def has_old_answer(self, block: Block) -> bool:
        """Whether this very request was last answered so long ago that anything may have changed since."""
        return self.now() - self._answered_at.get(block, float("inf")) > _ANSWER_GROWS_OLD

    def take_updates(self) -> dict[Block, bool]:
        """The blocks read or found missing since the last call, and for each whether its words changed."""
        updates, self._updates = self._updates, {}
        return updates

    def halve(self, block: Block, wanted: Iterable[Block]) -> bool:
        """Make the next plan read this block in two parts. False if it cannot be halved."""
        inside = {span for span in wanted if span.space == block.space and span.start in block.addresses}
        joined = {address for span in inside for address in span.addresses[1:]}
        seams = sorted({span.start for span in inside} - joined - {block.start})
        if not seams or self.driver.layout(block.space).whole:
            return False
        if not self._cuts:
            if self.now() - self._rejoin_retry.due > _REJOIN_HOLDS_AFTER:
                self._rejoin_retry.reset()
            self._rejoin_retry.failed(self.now())
        self._cuts.add(Cell(block.space, seams[len(seams) // 2]))
        self._plans.clear()
        return True

    def learn_refusal(self, block: Block, wanted: Iterable[Block]) -> None:
        """Make the next plan halve a refused block, or leave it out once it cannot be halved."""
        if self.halve(block, wanted):
            return
        self._plans.clear()
        self.refusals.refused(block, self.now())
        self.words.update(dict.fromkeys(block.cells))
        self._report(block, logging.INFO, "does not offer %s", self.driver.describe(block))
        self._updates[block] = True

    def decode[T](self, source: Source[T]) -> T | None:
        """The source's value; None, logged once, for a code that the document does not list."""
        try:
            return source.decode([self.words.get(cell) for cell in source.cells])
        except UnknownCodeError as error:
            where = self.driver.describe(source.spans[0])
            self._report((source.spans, source.note), logging.WARNING, "sent an %s in %s", error, where)
            return None

    def _report(self, subject: object, level: int, message: str, *args: object) -> None:
        if self._name is not None and subject not in self._reported:
            self._reported.add(subject)
            _LOGGER.log(level, f"%s {message}; its other signals are not affected", self._name, *args)

    def _may_read(self, cell: Cell) -> bool:
        return cell not in self.holes and self.driver.is_documented(cell)

    def _layout(self, space: Space) -> Layout:
        layout = self.driver.layout(space)
        if layout.whole or layout.duration(layout.max_size) <= self.time_budget:
            return layout
        affordable = int((self.time_budget - layout.request_time) / layout.cell_time)
        # Below this, overhead would eat the line without making any request much shorter.
        smallest = max(12, int(self.driver.timing.gap / layout.cell_time))
        return layout._replace(max_size=min(layout.max_size, max(affordable, smallest)))


class ReadSession:
    """The reads of one job, at one priority: the `Look` through which a driver reads."""

    def __init__(
        self,
        reader: Reader,
        priority: Priority,
        freshness: Freshness,
        *,
        retries: int = 0,
        answered: bool = False,
    ) -> None:
        """`retries` applies once the UPS has answered, so that a dead one costs a single time-out."""
        self._reader, self._priority, self._freshness = reader, priority, freshness
        self._retries = retries
        self._answered = answered
        self.incomplete = False
        self.unanswered = False

    async def require[T](self, source: Source[T]) -> T:
        self._note_need(source.spans)
        for block in self._reader.plan(source.spans):
            await self._fetch(block, self._freshness)
        value = self._reader.decode(source)
        if value is None:
            raise UnknownCodeError("no valid value")
        return value

    async def read(self, *sources: Source[Any], max_age: float = 0) -> list[Any]:
        oldest = self._reader.now() - max_age
        due = [source for source in sources if not max_age or self._reader.read_at(source.cells) < oldest]
        self._note_need([span for source in sources for span in source.spans])
        await self.read_spans([span for source in due for span in source.spans])
        return [self._reader.decode(source) for source in sources]

    async def try_read(self, *sources: Source[Any], max_age: float = 0) -> list[Any]:
        try:
            return await self.read(*sources, max_age=max_age)
        except (UnansweredError, RefusedError) as error:
            self.incomplete = True
            self.unanswered |= isinstance(error, UnansweredError)
            return [None] * len(sources)

    async def read_spans(self, spans: Sequence[Block]) -> None:
        """Read these cells, working around any that are refused."""
        for block in self._reader.plan(spans):
            # What explains a status is asked rarely, and another's late "all zeros" would pass for it.
            in_doubt = self._priority is Priority.STATUS and self._reader.has_old_answer(block)
            try:
                await self._fetch(block, Freshness.PROVEN if in_doubt else self._freshness)
            except UnsupportedError:
                self._reader.learn_refusal(block, spans)
                await self.read_spans(
                    [span for span in spans if span.space == block.space and span.start in block.addresses]
                )

    def _note_need(self, spans: Sequence[Block]) -> None:
        if self._priority is Priority.STATUS:
            self._reader.refusals.needed_by_status(spans)

    async def _fetch(self, block: Block, freshness: Freshness) -> None:
        for retries_left in reversed(range(self._retries + 1)):
            if self._priority is Priority.BACKGROUND:
                await self._reader.make_way(block)
            try:
                await self._reader.fetch(block, self._priority, freshness)
            except UnsupportedError:
                self._answered = True
                raise
            except AmbiguousReplyError:
                # It is there, so asking again costs no time-out.
                if not retries_left:
                    raise
            except UnansweredError, RefusedError:
                if not (retries_left and self._answered and block.space.unit is None):
                    raise
            else:
                self._answered = True
                return
