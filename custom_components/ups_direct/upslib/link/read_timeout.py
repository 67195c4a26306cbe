"""How long to wait for the reply to a read.

A time-out allows for the slowest reply that a UPS may ever give. On a wire that keeps losing replies,
waiting all of it each time leaves the UPS unwatched for most of the time. So there, a first try waits
only a few times as long as replies have been taking, and each further try waits longer.
"""

from collections import deque
from statistics import median

from ..backoff import Backoff

_FAILURES, _WITHIN = 2, 60.0
_FEWEST_REPLIES, _MOST_REPLIES = 16, 32
_SHORTEST = 0.3
_TIMES_USUAL, _TIMES_LAST = 3, 1.5
# As multiples of the shortened wait. Few, since a UPS that has turned slow answers each of them in turn.
_TRIES = (1.0, 1.0, 2.0, float("inf"))
_MOST_QUESTIONS = 128


class ReadTimeout:
    """Learns from the replies and the failures of one wire."""

    def __init__(self) -> None:
        self._reply_seconds: deque[float] = deque(maxlen=_MOST_REPLIES)
        self._failed_at: deque[float] = deque(maxlen=_FAILURES)
        self._waiting_since: float | None = None
        self._last_wait = 0.0
        self._last_reply_at = float("-inf")
        self._wire = Backoff(_TRIES)
        # A block that is always slow to come would never get its time, with quick replies in between.
        self._questions: dict[bytes, Backoff] = {}

    def seconds(self, question: bytes, longest: float, now: float) -> float:
        loses_replies = len(self._failed_at) == _FAILURES and now - self._failed_at[0] <= _WITHIN
        if not loses_replies or len(self._reply_seconds) < _FEWEST_REPLIES:
            return longest
        usual = median(self._reply_seconds)
        factor = max(self._wire.delay, self._questions.get(question, self._wire).delay)
        return min(longest, factor * max(_SHORTEST, _TIMES_USUAL * usual, _TIMES_LAST * self._last_wait))

    def late_reply(self, question: bytes, now: float) -> None:
        """One came during the wait for `question`. The time since the reply before it is the UPS's pace now.

        Behind a stall, the first comes after a long silence and the others in a burst.
        """
        self._last_wait, self._waiting_since = now - self._last_reply_at, now
        self._heard(question, now)

    def answered(self, question: bytes, seconds: float, now: float) -> None:
        """`seconds` leaves out the frames' time on the wire."""
        # After a try that was cut short, this may be the slow reply to that one.
        self._last_wait = seconds if self._waiting_since is None else now - self._waiting_since
        self._waiting_since = None
        self._reply_seconds.append(seconds)
        self._heard(question, now)

    def _heard(self, question: bytes, now: float) -> None:
        self._last_reply_at = now
        self._wire.reset()
        self._questions.pop(question, None)

    def failed(self, question: bytes, sent_at: float, now: float, *, cut_short: bool = True) -> None:
        if not cut_short:
            self._waiting_since = None
        elif self._waiting_since is None:
            self._waiting_since = sent_at
        self._failed_at.append(now)
        self._wire.failed(now)
        self._questions.setdefault(question, Backoff(_TRIES)).failed(now)
        if len(self._questions) > _MOST_QUESTIONS:
            del self._questions[next(iter(self._questions))]
