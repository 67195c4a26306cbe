"""Decides when a UPS that fails to answer is given up on."""

# After this many failures in a row, over at least this many seconds.
_MOST_FAILURES, _SHORTEST_SILENCE = 3, 4.0
# Or after this long, however few requests that was.
_LONGEST_SILENCE = 8.5
_TIMER_SLACK = 0.01


class Patience:
    """Counts the failures since the last status."""

    def __init__(self, timeout: float) -> None:
        self.failures = 0
        self._since = 0.0
        self._spared = False
        self._longest_silence = max(_LONGEST_SILENCE, _MOST_FAILURES * timeout)

    @property
    def deadline(self) -> float:
        """When the present run of failures will have lasted too long."""
        return self._since + self._longest_silence

    def failed(self, asked_at: float) -> None:
        if not self.failures:
            self._since = asked_at
        self.failures += 1

    def reset(self) -> None:
        self.failures, self._spared = 0, False

    def heard_something(self) -> None:
        """It answered, though not with a status. That earns one fresh start, and no more."""
        if self.failures and not self._spared:
            self.failures, self._spared = 0, True

    def is_over(self, now: float) -> bool:
        often = self.failures >= _MOST_FAILURES and now - self._since >= _SHORTEST_SILENCE
        return often or now >= self.deadline - _TIMER_SLACK
