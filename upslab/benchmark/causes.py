"""Splits the delay of an outage among its causes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from .outages import Outage
from .stalls import Collection, Stalls, Turn
from .wire import Passage


class Cause(StrEnum):
    """docs/performance.md explains each."""

    INTERVAL = "Interval"
    STATUS_READ = "Status read"
    OTHER_REQUESTS = "Other requests"
    COLLECTION = "Garbage collection"
    LOOP = "Work on the loop"
    THREADS = "Other threads"
    NOT_RUNNING = "Not running"
    SIMULATORS = "Simulators"
    IDLE = "Idle"


type Split = Mapping[Cause, float]
"""Seconds for each cause. They add up to the delay."""


class Trace(NamedTuple):
    """What the two processes recorded."""

    hass: Stalls
    simulators: Stalls

    def split(self, outage: Outage, interval: float) -> Split:
        """Give each moment from the cut to the state to one cause. An outage that never showed has none."""
        if math.isinf(outage.delay):
            return {}
        shown = outage.cut + outage.delay
        # Until the status is due again, a stall costs nothing.
        last_look = max(
            (
                passage.heard
                for passage in outage.passages
                if passage.request == outage.status_request and passage.answered <= outage.cut
            ),
            default=-math.inf,
        )
        status_began = _status_began(outage)
        due = max(outage.cut, min(last_look + interval, status_began, shown))
        collections = _overlapping(self.hass.collections, due, shown)
        turns = _overlapping(self.hass.turns, due, shown)
        simulators = _overlapping(self.simulators.turns, due, shown)
        edges = {due, shown}
        edges.update(edge for span in (*collections, *turns, *simulators) for edge in span[:2])
        edges.update(edge for each in outage.passages for edge in (each.heard, each.due, each.ended))
        found: defaultdict[Cause, float] = defaultdict(float, {Cause.INTERVAL: due - outage.cut})
        for start, end in pairwise(sorted(edge for edge in edges if due <= edge <= shown)):
            shares: Split
            if passage := next((each for each in outage.passages if each.heard <= start < each.ended), None):
                shares = {_on_the_wire(passage, start, status_began): 1}
            elif _overlapping(collections, start, end):
                shares = {Cause.COLLECTION: 1}
            elif busy := _overlapping(turns, start, end):
                shares = _shares_of(busy[0])
            else:
                # A request may be lying unread in the simulator's socket.
                shares = {Cause.SIMULATORS if _overlapping(simulators, start, end) else Cause.IDLE: 1}
            for cause, share in shares.items():
                found[cause] += share * (end - start)
        return dict(found)


def main_cause(split: Split) -> Cause:
    """The largest part, besides the wait that the interval allows."""
    return max(
        (cause for cause in Cause if cause is not Cause.INTERVAL), key=lambda cause: split.get(cause, 0)
    )


def mean(splits: Sequence[Split]) -> Split:
    return {cause: sum(split.get(cause, 0) for split in splits) / len(splits) for cause in Cause}


def _overlapping[S: (Collection, Turn)](spans: Iterable[S], start: float, end: float) -> list[S]:
    return [span for span in spans if span.start < end and span.end > start]


def _status_began(outage: Outage) -> float:
    """When the first status request to see the outage was heard. The reads after it ask for the reason."""
    seeing = (
        passage.heard
        for passage in outage.passages
        if passage.request == outage.status_request and passage.answered > outage.cut
    )
    return min(seeing, default=math.inf)


def _on_the_wire(passage: Passage, moment: float, status_began: float) -> Cause:
    if moment >= passage.due:
        return Cause.SIMULATORS
    return Cause.STATUS_READ if passage.heard >= status_began else Cause.OTHER_REQUESTS


def _shares_of(turn: Turn) -> Split:
    parts = {Cause.LOOP: turn.own, Cause.THREADS: turn.other_threads, Cause.NOT_RUNNING: turn.not_running}
    total = sum(parts.values())
    return {cause: part / total for cause, part in parts.items()} if total else {Cause.COLLECTION: 1}
