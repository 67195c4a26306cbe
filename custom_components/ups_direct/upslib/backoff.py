"""When to try again after a failure."""

from collections.abc import Sequence

_AT_ONCE = float("-inf")


class Backoff:
    """Waits the next of its delays after each failure in a row. The last delay repeats."""

    def __init__(self, delays: Sequence[float]) -> None:
        self._delays = delays
        self.failures = 0
        self.due = _AT_ONCE
        """When the next try may be made."""

    @property
    def delay(self) -> float:
        """The wait that the next failure brings."""
        return self._delays[min(self.failures, len(self._delays) - 1)]

    def failed(self, now: float) -> float:
        """Count a failure; returns when to try again."""
        self.due = now + self.delay
        self.failures += 1
        return self.due

    def is_due(self, now: float) -> bool:
        return now >= self.due

    def reset(self) -> None:
        self.failures, self.due = 0, _AT_ONCE
