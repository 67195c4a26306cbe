"""The machines that watch one UPS. A machine outlives its connections, since some make one for each poll."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

SLOWEST_POLL = 180.0
"""A client that has not asked for this many seconds is taken to be gone."""
_MOST_AWAY = 256


@dataclass(slots=True, eq=False)
class Host:
    """One client. Several can share an address."""

    address: str
    logged_in: bool
    stopping: bool = False
    """The last status that it read tells it to shut down."""
    rebooted: bool = False
    """It was stopping, left, and has logged in again since the last order."""
    left_at: float | None = None


class Roster:
    """Takes a new connection for a host that has left the same address, if there is one."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._present: list[Host] = []
        self._away: deque[Host] = deque(maxlen=_MOST_AWAY)

    def __iter__(self) -> Iterator[Host]:
        yield from self._present
        yield from self._lately_away()

    def arrive(self, address: str, *, logged_in: bool) -> Host:
        alike = [
            host for host in self._lately_away() if (host.address, host.logged_in) == (address, logged_in)
        ]
        # In doubt it is the one that has not been told yet, which would otherwise lose power while running.
        if host := min(alike, key=lambda host: host.stopping, default=None):
            self._away.remove(host)
            host.rebooted |= host.stopping and logged_in
            host.stopping, host.left_at = False, None
        else:
            host = Host(address, logged_in)
        self._present.append(host)
        return host

    def leave(self, host: Host) -> None:
        self._present.remove(host)
        host.left_at = self._now()
        self._away.append(host)

    def _lately_away(self) -> list[Host]:
        since = self._now() - SLOWEST_POLL
        return [host for host in self._away if host.left_at is not None and host.left_at >= since]
