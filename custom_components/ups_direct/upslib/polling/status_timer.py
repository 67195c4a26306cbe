"""When the status is read next."""

import asyncio

from ..backoff import Backoff
from .stagger import Stagger

_RETRY = (0.25,)
_RETRY_WHEN_LOST = (1.0,)
# Each try at a dead unit costs its neighbours on the bus one time-out, so they get a while to themselves.
_RETRY_WHEN_LOST_ON_A_BUS = (5.0,)
_SHORTEST_PAUSE = 0.02
# How long another request may hold up the status.
_OVERRUN = 0.04
# In a blackout of many UPSes, the others' status goes before this one's reads that can wait.
_QUIET = 0.45
# A status that keeps changing must not stop the battery from being read.
_BETWEEN_QUIETS = 2.0


class StatusTimer:
    """The only owner of that moment. The poll loop sleeps on it, and others can wake the loop."""

    def __init__(self, interval: float, stagger: Stagger) -> None:
        self.interval = interval
        self._stagger = stagger
        self._due = 0.0
        self._quiet_until = float("-inf")
        self._just_read = False
        self._loop = asyncio.get_running_loop()
        self._sleeper: asyncio.Future[None] | None = None
        self._retry = Backoff(_RETRY)
        self._lost = Backoff(_RETRY_WHEN_LOST)
        self._lost_on_a_bus = Backoff(_RETRY_WHEN_LOST_ON_A_BUS)

    def due(self) -> float:
        return self._due

    @property
    def gap(self) -> float:
        """The seconds between two status reads that one other request can count on."""
        return max(self.interval - 2 * _OVERRUN, 2 * _OVERRUN)

    def has_room_for(self, duration: float, now: float) -> bool:
        if now < self._quiet_until:
            return False
        # A request that fits no gap would never be sent, so it goes right after a status.
        return self._just_read or now + duration <= self._due + _OVERRUN

    def gap_used(self) -> None:
        self._just_read = False

    def asked(self, now: float) -> None:
        self._due = self._stagger.book(self, now, self.interval)

    def answered(self, now: float) -> None:
        # On a line too slow for the interval, the status would leave no room for any other request.
        self._due = max(self._due, now + _SHORTEST_PAUSE)
        self._just_read = True

    def status_changed(self, now: float) -> None:
        if self._stagger.joins_a_crowd(now) and now > self._quiet_until + _BETWEEN_QUIETS:
            self._quiet_until = now + _QUIET

    def undecided(self, now: float) -> None:
        """It takes another reading to tell the status."""
        self._due = min(self._due, now + _SHORTEST_PAUSE)

    def failed(self, asked_at: float) -> None:
        self._due = self._retry.failed(asked_at)

    def lost(self, asked_at: float, now: float, *, holds_up_others: bool) -> None:
        self._due = self._lost_on_a_bus.failed(now) if holds_up_others else self._lost.failed(asked_at)

    def read_now(self) -> None:
        self._due = 0.0
        self.wake()

    async def sleep(self, until: float) -> None:
        """Until then, or until the status is due or the loop is woken."""
        self._just_read = False
        if self._quiet_until > self._loop.time():
            until = min(until, self._quiet_until)
        self._sleeper = self._loop.create_future()
        timer = self._loop.call_at(min(until, self._due), self.wake)
        try:
            await self._sleeper
        finally:
            timer.cancel()

    def wake(self) -> None:
        if self._sleeper and not self._sleeper.done():
            self._sleeper.set_result(None)
