"""Is the UPS there, and is it ours?"""

from enum import Enum

from ..errors import AmbiguousReplyError, LinkError, UpsError, WrongDeviceError

# The UPS counts as lost after this many failures in a row, over at least this many seconds.
_MOST_FAILURES, _SHORTEST_SILENCE = 3, 4.0
# Or after this long, however few requests that was.
_LONGEST_SILENCE = 8.5
_TIMER_SLACK = 0.01
# Long enough to unplug the UPS and plug something else in.
_FAILURES_BEFORE_DOUBT, _SILENCE_BEFORE_DOUBT = 2, 1.5
_MOST_RESTARTS = 3


class LinkState(Enum):
    """Each value is (connected, identified)."""

    STARTING = None, False
    """Nothing has answered yet, and it is too soon to give up."""
    FIRST_CONTACT = None, True
    """It has proved what it is; its first status is still to come."""
    CONNECTED = True, True
    UNPROVEN = True, False
    """Still shown as connected, but it must prove what it is before it is believed or commanded."""
    LOST = False, False
    RETURNING = False, True
    """Still shown as lost: it has proved what it is, but sent no status."""


class LinkHealth:
    """The state of the link to one UPS. It is told what happened, and reads no clock and no wire."""

    def __init__(self, timeout: float) -> None:
        self.state = LinkState.STARTING
        self.problem: str | None = None
        """Why it is lost: an `UpsError.reason`."""
        self.failures = 0
        """Requests that have failed since the last status."""
        self._failing_since = 0.0
        self._restarts = 0
        self._shortest_silence = max(_SHORTEST_SILENCE, _MOST_FAILURES * timeout)
        self._longest_silence = max(_LONGEST_SILENCE, _MOST_FAILURES * timeout)

    @property
    def connected(self) -> bool | None:
        connected: bool | None = self.state.value[0]
        return connected

    @property
    def identified(self) -> bool:
        identified: bool = self.state.value[1]
        return identified

    @property
    def deadline(self) -> float | None:
        """When a connected UPS that keeps failing will count as lost."""
        return self._failing_since + self._longest_silence if self.failures and self.connected else None

    def identity_proved(self) -> None:
        self.state = LinkState((self.connected, True))
        self._heard_from()

    def _heard_from(self) -> None:
        """It is there, though it has sent no status, so the count of failures starts again."""
        # Not for ever: a device that names itself and never sends a status must be lost too.
        if self.failures and self._restarts < _MOST_RESTARTS:
            self.failures, self._restarts = 0, self._restarts + 1

    def identity_doubted(self) -> None:
        self.state = LinkState((self.connected, False))

    def answered(self) -> None:
        """It replied to a status request, whether or not that settled the status."""
        self.failures, self._restarts = 0, 0

    def status_read(self) -> None:
        self.answered()
        self.state, self.problem = LinkState((True, self.identified)), None

    def host_paused(self) -> None:
        """Time in which we did not run is no evidence against the UPS, but it may have been swapped."""
        self.answered()
        self.identity_doubted()

    def request_failed(self, asked_at: float) -> None:
        if not self.failures:
            self._failing_since = asked_at
        self.failures += 1

    def status_failed(self, error: UpsError, asked_at: float, now: float) -> bool:
        """Returns whether the UPS is lost."""
        if isinstance(error, AmbiguousReplyError):
            self._heard_from()
        self.request_failed(asked_at)
        silence = now - self._failing_since
        unplugged = isinstance(error, LinkError)
        if self.failures >= _FAILURES_BEFORE_DOUBT and (unplugged or silence >= _SILENCE_BEFORE_DOUBT):
            self.identity_doubted()
        # A port that is gone needs no time-outs to prove it.
        enough = _SHORTEST_SILENCE if unplugged else self._shortest_silence
        lost = (
            self.state is LinkState.LOST
            or isinstance(error, WrongDeviceError)
            or (self.failures >= _MOST_FAILURES and silence >= enough)
            or silence >= self._longest_silence - _TIMER_SLACK
        )
        if lost:
            self.give_up(error)
        return lost

    def give_up(self, error: UpsError) -> None:
        self.state, self.problem = LinkState.LOST, error.reason
        self.failures, self._restarts = 0, 0
