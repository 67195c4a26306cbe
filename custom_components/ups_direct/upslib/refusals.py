"""What a UPS has refused, and when to ask for it again.

A UPS that is starting or busy refuses registers that it has, so no refusal is final.
"""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field

from .backoff import Backoff
from .model.sources import Block, Cell

_RETRIES = (5.0, 10.0, 20.0, 40.0, 60.0)
_URGENT_RETRY = 5.0
# For what no value depends on, and for a module's page, which takes several requests to reach.
_RARE_RETRY = 600.0


@dataclass(slots=True)
class _Refusal:
    asked_at: float = 0.0
    retry: Backoff = field(default_factory=lambda: Backoff(_RETRIES))


class Refusals:
    """The blocks that cannot be halved any further, and are still refused."""

    def __init__(self) -> None:
        self.cells: set[Cell] = set()
        self._blocks: dict[Block, _Refusal] = {}
        self._needed_by_status: set[Cell] = set()

    def clear(self) -> None:
        self.cells.clear()
        self._blocks.clear()

    def refused(self, block: Block, now: float) -> None:
        self.cells.update(block.cells)
        refusal = self._blocks.setdefault(block, _Refusal())
        refusal.asked_at = now
        refusal.retry.failed(now)

    def answered(self, block: Block) -> bool:
        """Returns whether this block had been refused."""
        if self._blocks.pop(block, None) is None:
            return False
        self.cells.difference_update(block.cells)
        return True

    def needed_by_status(self, spans: Iterable[Block]) -> None:
        if self.cells:
            self._needed_by_status.update(cell for span in spans for cell in span.cells)

    def due(self, now: float, wanted: Set[Cell]) -> Iterator[Block]:
        for block, refusal in self._blocks.items():
            if refusal.retry.is_due(now):
                often = block.space.page is None and self._is_among(block, wanted)
                if often or now - refusal.asked_at >= _RARE_RETRY:
                    yield block

    def due_in_outage(self, now: float, vital: Set[Cell]) -> Iterator[Block]:
        """The blocks that low battery or the status depends on, however often they have been refused."""
        for block, refusal in self._blocks.items():
            if now - refusal.asked_at >= _URGENT_RETRY and self._is_among(block, vital):
                yield block

    def _is_among(self, block: Block, cells: Set[Cell]) -> bool:
        return any(cell in cells or cell in self._needed_by_status for cell in block.cells)
