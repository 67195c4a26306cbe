"""An order to shut down: who still has to read it, and who has obeyed it."""

import asyncio
from collections.abc import Iterable

from .roster import SLOWEST_POLL, Host

_OPEN_TO_ALL = 60.0
# A NAS asks again, on a new connection and with no login, before it obeys.
_TIME_TO_CONFIRM = 15.0


class ShutdownOrder:
    """Everyone sees it for a minute. After that it waits only for known hosts that have not asked yet.

    Kept up for all until the slowest had asked, it would stop the hosts that start in the meantime.
    """

    def __init__(self, hosts: Iterable[Host], begins: float, cut_at: float | None) -> None:
        """`begins` is when the last hosts may be told, and `cut_at` when the output goes off."""
        self.expires = max(begins + SLOWEST_POLL, cut_at or begins)
        self._closes = begins + _OPEN_TO_ALL
        self._cut_at = cut_at
        self._owed = {host for host in hosts if host.left_at is None or not host.stopping}
        self._shown_until: dict[Host, float] = {}
        self._confirmed_until: dict[str, float] = {}
        self._read = asyncio.Event()

    def awaits_cut(self, now: float) -> bool:
        return self._cut_at is not None and now < self._cut_at

    def note_read(self, host: Host, now: float) -> None:
        if host not in self._shown_until:
            self._shown_until[host] = self._closes if now < self._closes else now + _TIME_TO_CONFIRM
            if host.logged_in:
                self._confirmed_until[host.address] = now + _TIME_TO_CONFIRM
        self._owed.discard(host)
        self._read.set()

    def is_for(self, host: Host, now: float) -> bool:
        if self.awaits_cut(now):
            return True
        if host.rebooted:
            return False
        if now < self._shown_until.get(host, self._closes):
            return True
        # A host's other programs go by its login, or they would find the order when it has started again.
        if not host.logged_in and host.address in self._confirmed_until:
            return now < self._confirmed_until[host.address]
        return host in self._owed

    async def read_by_all(self) -> None:
        """Returns when each host that is logged in has read it."""
        while any(host.logged_in and host.left_at is None for host in self._owed):
            self._read.clear()
            await self._read.wait()
