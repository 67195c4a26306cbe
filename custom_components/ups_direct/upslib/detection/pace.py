"""Measures what a line can take: how long a reply takes, how much rest it needs, and how large a read."""

import math
from collections.abc import Awaitable, Callable
from dataclasses import replace
from itertools import cycle

from ..config import Tuning
from ..drivers.base import Driver
from ..errors import RefusedError, UnansweredError, UnknownCodeError, UnsupportedError
from ..link.attempt import Attempt
from ..link.ledger import Freshness
from ..link.timing import Timing
from ..link.turns import Priority
from ..model.sources import Block
from ..reader import Reader, ReadSession

QUICK_TIMEOUT = 1.0
PATIENT_TIMEOUT = 2.8
"""Enough for a reply that takes 2.5 s."""
SMALL_READ = 8
"""Registers that even the most limited gateway passes."""

_GAPS = (0.1, 0.35, 0.6, 1.0)
_CAREFUL_GAP = 0.35
_READ_SIZES = (SMALL_READ, 16, 32, 64)
_BLOCKS_TO_TRY = 4
_HEADROOM = 1.5
_LONGEST_TIMEOUT = 5.0


def waiting(tuning: Tuning, timeout: float) -> Tuning:
    """The tuning, with at least this time-out."""
    return replace(tuning, timeout=max(tuning.timeout or 0, timeout))


def careful(tuning: Tuning) -> Tuning:
    """A pace that suits every kind of poor gateway at once."""
    return replace(
        waiting(tuning, PATIENT_TIMEOUT),
        request_gap=max(tuning.request_gap or 0, _CAREFUL_GAP),
        max_registers=min(tuning.max_registers or SMALL_READ, SMALL_READ),
    )


def allowing_for(tuning: Tuning, usual: Timing, slowest_reply: float) -> Tuning:
    """The tuning, with a longer time-out if a reply as slow as this would come near it."""
    needed = min(math.ceil(10 * _HEADROOM * slowest_reply) / 10, _LONGEST_TIMEOUT)
    enough = needed <= (tuning.timeout or usual.timeout)
    return tuning if enough else replace(tuning, timeout=needed)


class Gauge:
    """Tries paces on a UPS that has just been identified."""

    def __init__(self, driver_at: Callable[[Tuning], Driver]) -> None:
        self._driver_at = driver_at

    async def with_rest(self, tuning: Tuning) -> Tuning:
        """The tuning, with the shortest gap at which requests in a row are all answered."""
        usual = self._driver_at(tuning).timing.gap
        for candidate in (tuning, *(replace(tuning, request_gap=gap) for gap in _GAPS if gap > usual)):
            small = replace(candidate, max_registers=careful(tuning).max_registers)
            kept_up = await _keeps_up(self._driver_at(small))
            if kept_up:
                return candidate
            if kept_up is None:
                break
        # What is lost at any pace is not lost for want of rest.
        return tuning

    async def with_read_limit(self, tuning: Tuning, *, if_unclear: int | None) -> Tuning:
        """The tuning, with a limit if a block fails whole though all its pieces can be read."""
        driver = self._driver_at(tuning)
        spans = [
            span
            for signal in driver.signals().values()
            for span in signal.source.spans
            if span.space.page is None and span.space.unit is None and not driver.layout(span.space).whole
        ]
        blocks = [block for block in Reader(driver).plan(spans) if block.size > SMALL_READ]
        if not blocks:
            return tuning
        for block in sorted(blocks, key=lambda block: -block.size)[:_BLOCKS_TO_TRY]:
            if await _can_read(driver, block):
                return tuning
            if limit := await _limit_in(driver, block, spans):
                return replace(tuning, max_registers=limit)
        return replace(tuning, max_registers=if_unclear)


async def _keeps_up(driver: Driver) -> bool | None:
    """Whether three reads in a row pass before two fail; None if no reply comes at all."""
    attempts: list[Attempt] = []
    in_a_row = failed = 0
    with driver.link.recording(attempts):
        for read in cycle((_read_status, _read_charge)):
            # After a lost reply the link rests by itself for some seconds, which would hide the need.
            at_its_pace, before = driver.link.cautious_rest <= driver.timing.gap, len(attempts)
            # A request that was lost and then made up for has had a time-out for its rest.
            if await _passes(read, driver) and all(each.payload for each in attempts[before:]):
                in_a_row += at_its_pace
            else:
                in_a_row, failed = 0, failed + 1
            if in_a_row == 3 or failed == 2:
                break
    return failed < 2 if any(each.payload for each in attempts) else None


async def _passes(read: Callable[[Driver, ReadSession], Awaitable[None]], driver: Driver) -> bool:
    look = ReadSession(Reader(driver), Priority.BACKGROUND, Freshness.RECENT)
    try:
        await read(driver, look)
    except UnknownCodeError, UnsupportedError:
        return True
    except UnansweredError, RefusedError:
        return False
    return not look.incomplete


async def _read_status(driver: Driver, look: ReadSession) -> None:
    await driver.read_power(look, None)


async def _read_charge(driver: Driver, look: ReadSession) -> None:
    """The link also rests a moment between two replies of one length, so statuses alone will not do."""
    if charge := driver.signals().get("battery_charge"):
        await look.read(charge.source)


async def _limit_in(driver: Driver, block: Block, spans: list[Block]) -> int | None:
    """The read size that gets this block through; None if the UPS lacks one of its registers."""
    # Some firmware refuses a read that ends inside a value.
    inside = {address for span in spans if span.space == block.space for address in span.addresses[1:]}

    def piece(start: int, size: int) -> Block:
        stop = min(start + size, block.addresses.stop)
        stop = next((address for address in range(stop, start, -1) if address not in inside), stop)
        return Block(block.space, start, stop - start)

    limit, passed, failed = None, block.start, block
    for size in _READ_SIZES:
        if size >= block.size:
            break
        beginning = piece(block.start, size)
        if not await _can_read(driver, beginning):
            failed = beginning
            break
        limit, passed = max(beginning.size, SMALL_READ), beginning.addresses.stop
    while limit and passed < failed.addresses.stop:
        rest = piece(passed, limit)
        if not await _can_read(driver, rest):
            return None
        passed = rest.addresses.stop
    return limit


async def _can_read(driver: Driver, block: Block) -> bool:
    """One lost reply, or one "busy", says nothing about the size."""
    for _ in range(2):
        try:
            await driver.read(block, Priority.BACKGROUND, Freshness.RECENT)
        except UnsupportedError:
            return False
        except UnansweredError, RefusedError:
            continue
        return True
    return False
