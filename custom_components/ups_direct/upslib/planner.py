"""Merges the cells that are wanted into the cheapest requests."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from .model.sources import Block, Cell, Space


class Layout(NamedTuple):
    """What reading from one space costs and allows."""

    request_time: float
    """Seconds that a request takes before its first cell."""
    cell_time: float
    max_size: int
    whole: bool = False
    """The space is one frame of `max_size` cells, which comes whole or not at all."""

    def duration(self, size: int) -> float:
        return self.request_time + size * self.cell_time


def plan(
    wanted: Iterable[Block],
    layout_of: Callable[[Space], Layout],
    may_read: Callable[[Cell], bool],
    cuts: Collection[Cell] = (),
) -> list[Block]:
    """Blocks that cover `wanted` in the least time.

    None splits a wanted block, holds a cell that `may_read` rejects, or joins a cell in `cuts` to
    the one before it.
    """
    by_space: defaultdict[Space, set[Block]] = defaultdict(set)
    for block in wanted:
        if all(map(may_read, block.cells)):
            by_space[block.space].add(block)
    planned: list[Block] = []
    for space, blocks in by_space.items():
        layout = layout_of(space)
        if layout.whole:
            planned.append(Block(space, 0, layout.max_size))
            continue
        for run in _joinable_runs(_merge_overlaps(blocks), may_read, cuts):
            planned += _cheapest(run, layout)
    return planned


def _merge_overlaps(blocks: Iterable[Block]) -> list[Block]:
    merged: list[Block] = []
    for block in sorted(blocks, key=lambda block: block.start):
        if merged and block.start < merged[-1].addresses.stop:
            merged[-1] = _hull(merged[-1], block)
        else:
            merged.append(block)
    return merged


def _hull(first: Block, last: Block) -> Block:
    return first._replace(size=max(first.addresses.stop, last.addresses.stop) - first.start)


def _joinable_runs(
    blocks: list[Block], may_read: Callable[[Cell], bool], cuts: Collection[Cell]
) -> list[list[Block]]:
    runs = [[blocks[0]]]
    for block in blocks[1:]:
        # A gap can be thousands of cells wide, so stop at the first that forbids the join.
        between = (Cell(block.space, address) for address in range(runs[-1][-1].addresses.stop, block.start))
        if Cell(block.space, block.start) not in cuts and all(
            may_read(cell) and cell not in cuts for cell in between
        ):
            runs[-1].append(block)
        else:
            runs.append([block])
    return runs


def _cheapest(blocks: list[Block], layout: Layout) -> list[Block]:
    # best[n] is the quickest way to read the first n blocks.
    best: list[tuple[float, list[Block]]] = [(0.0, [])]
    for count, last in enumerate(blocks, 1):
        candidates: list[tuple[float, int, Block]] = []
        for first in reversed(range(count)):
            joined = _hull(blocks[first], last)
            if joined.size > layout.max_size and candidates:
                break
            candidates.append((best[first][0] + layout.duration(joined.size), first, joined))
        duration, first, joined = min(candidates)
        best.append((duration, [*best[first][1], joined]))
    return best[-1][1]
