"""The sums behind the figures. Nothing here knows the integration's planner."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import groupby
from typing import NamedTuple

BAUDRATE = 9600
TURNAROUND = 0.01
#: A cost for each UPS may be this much higher among many than among few, and still count as linear.
LINEAR_TOLERANCE = 1.5
_BITS_IN_A_BYTE = 10
# On RTU, a read's request has 8 bytes, and its reply 5 besides the registers.
_READ_OVERHEAD = 13


class Reading(NamedTuple):
    """What one reading of every signal puts on the line."""

    requests: float
    size: float
    """Bytes, both ways."""
    registers: frozenset[int]

    @property
    def seconds(self) -> float:
        return self.size * _BITS_IN_A_BYTE / BAUDRATE + self.requests * TURNAROUND


def registers_of(request: bytes) -> range:
    """The registers that an RTU read asks for."""
    first = int.from_bytes(request[2:4])
    return range(first, first + int.from_bytes(request[4:6]))


def one_reading(requests: Iterable[bytes], status_register: int) -> Reading:
    """Count each different RTU read once, and with it the repeats that follow it at once.

    The status read repeats because time has passed, so its repeats are further readings.
    """
    sent: Counter[bytes] = Counter()
    occasions: Counter[bytes] = Counter()
    for request, run in groupby(requests):
        sent[request] += 1 if status_register in registers_of(request) else len(list(run))
        occasions[request] += 1
    times = {request: sent[request] / occasions[request] for request in sent}
    return Reading(
        sum(times.values()),
        sum(count * (_READ_OVERHEAD + 2 * len(registers_of(request))) for request, count in times.items()),
        frozenset(register for request in times for register in registers_of(request)),
    )


def fewest_bytes(values: Iterable[range], documented: Collection[int], longest_read: int) -> float:
    """The fewest RTU bytes that read these values whole, asking for documented registers only."""
    ordered = sorted(values, key=lambda value: value.start)
    cheapest = [0.0]
    for count, last in enumerate(ordered, 1):
        reads = (range(first.start, last.stop) for first in ordered[:count])
        costs = (
            before + _READ_OVERHEAD + 2 * len(read)
            for before, read in zip(cheapest, reads, strict=True)
            if len(read) <= longest_read and all(register in documented for register in read)
        )
        cheapest.append(min(costs, default=math.inf))
    return cheapest[-1]


def per_day(count: int, seconds: float) -> float:
    return count * 86_400 / seconds


def grows_linearly(idle: float, few: tuple[int, float], many: tuple[int, float]) -> bool:
    """`few` and `many` are each a number of UPSes and what Home Assistant costs with them."""
    each_of_few, each_of_many = ((cost - idle) / count for count, cost in (few, many))
    return each_of_many <= LINEAR_TOLERANCE * each_of_few
