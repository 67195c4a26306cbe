"""Is the UPS there, and is it ours?"""

from enum import Enum

from ..errors import UpsError, WrongDeviceError

# The UPS counts as lost after this many failures in a row, over at least this many seconds.
_MOST_FAILURES, _SHORTEST_SILENCE = 3, 4.0
# Or after this long, however few requests that was.
_LONGEST_SILENCE = 8.5
_TIMER_SLACK = 0.01
# Two time-outs are long enough to unplug the UPS and plug something else in.
_FAILURES_BEFORE_DOUBT = 2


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
        self._restarted = False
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
        # Proof takes time that the deadline does not allow for, so the count starts again. Only once:
        # a device that names itself and never sends a status would stay connected for ever.
        if self.failures and not self._restarted:
            self.failures, self._restarted = 0, True

    def identity_doubted(self) -> None:
        self.state = LinkState((self.connected, False))

    def answered(self) -> None:
        """It replied to a status request, whether or not that settled the status."""
        self.failures, self._restarted = 0, False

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
        self.request_failed(asked_at)
        if self.failures >= _FAILURES_BEFORE_DOUBT:
            self.identity_doubted()
        silence = now - self._failing_since
        lost = (
            self.state is LinkState.LOST
            or isinstance(error, WrongDeviceError)
            or (self.failures >= _MOST_FAILURES and silence >= _SHORTEST_SILENCE)
            or silence >= self._longest_silence - _TIMER_SLACK
        )
        if lost:
            self.give_up(error)
        return lost

    def give_up(self, error: UpsError) -> None:
        self.state, self.problem = LinkState.LOST, error.reason
        self.failures, self._restarted = 0, False
