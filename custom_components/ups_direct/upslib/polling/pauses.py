"""Notices time in which this process did not run, as in a snapshot of its virtual machine."""

import asyncio

_TICK = 1.0
# Less than this cannot make a UPS look lost or a value look old.
_SHORTEST_PAUSE = 1.0


class PauseDetector:
    """A timer that fires late shows that the loop stood still."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._paused = 0.0

    def __enter__(self) -> None:
        self._tick()

    def __exit__(self, *exception: object) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def take(self) -> float:
        """The seconds of pause since the last call."""
        # After a pause everything is overdue, and the caller may run before the timer does.
        if self._timer and self._loop.time() - self._timer.when() >= _SHORTEST_PAUSE:
            self._tick()
        paused, self._paused = self._paused, 0.0
        return paused

    def _tick(self) -> None:
        if self._timer:
            self._timer.cancel()
            if (late := self._loop.time() - self._timer.when()) >= _SHORTEST_PAUSE:
                self._paused += late + _TICK
        self._timer = self._loop.call_later(_TICK, self._tick)
