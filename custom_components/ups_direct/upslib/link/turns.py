"""Whose turn it is on a wire."""

import asyncio
import heapq
import itertools
from enum import IntEnum, auto


class Priority(IntEnum):
    """Most urgent first."""

    COMMAND = auto()
    STATUS = auto()
    BACKGROUND = auto()


class Turns:
    """A lock that goes to the most urgent waiter, and among equals to the one that came first."""

    def __init__(self) -> None:
        self._taken = False
        self._waiting: list[tuple[Priority, int, asyncio.Future[None]]] = []
        self._arrivals = itertools.count()

    async def take(self, priority: Priority) -> None:
        if not self._taken:
            self._taken = True
            return
        granted = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiting, (priority, next(self._arrivals), granted))
        try:
            await granted
        except asyncio.CancelledError:
            if not granted.cancelled():
                self.pass_on()
            raise

    def pass_on(self) -> None:
        if self._waiting:
            # Not at once: the holder's follow-up request gets to join the queue first.
            asyncio.get_running_loop().call_soon(self._grant)
        else:
            self._taken = False

    def _grant(self) -> None:
        while self._waiting:
            *_, granted = heapq.heappop(self._waiting)
            if not granted.done():
                granted.set_result(None)
                return
        self._taken = False
