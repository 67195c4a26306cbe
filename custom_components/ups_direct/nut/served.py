"""One UPS as clients see it. It outlives reloads of the UPS's entry."""

import asyncio
from collections.abc import Callable, Collection
from typing import NamedTuple

from ..upslib.model.snapshot import Snapshot
from ..upslib.polling.outage import has_dropped_load
from .access import is_allowed
from .order import ShutdownOrder
from .roster import Host, Roster
from .status import FATAL_IF_LOST, FORCED, LOW, status_tokens
from .variables import Report, Variable, status_variable, variables

# No longer than the polling itself takes to give up on a silent UPS.
_RELOAD_BRIDGE = 10.0
# A switch or a gateway that restarts when mains fails is away for less than this.
_LINK_LOSS_BRIDGE = 30.0
# A UPS can show "off" for a moment while it starts or transfers.
_OFF_AFTER = 30.0
# After this long without output, the hosts have lost power, and what starts next must stay up.
_HOSTS_OFF_AFTER = 5.0
# The rest wait for the early clients only while they are left time to stop.
_LEAST_SECONDS_TO_CUT = 60.0
_LEAST_RUNTIME_MINUTES = 2.0
_NEVER = float("-inf")


class EarlyClients(NamedTuple):
    """The networks whose clients stop first, and by how many seconds."""

    networks: Collection[str] = ()
    head_start: float = 0


class ServedUps:
    """Stale until it is given a report that says who feeds the load."""

    def __init__(
        self,
        name: str,
        opted_in: Callable[[], Collection[str]],
        early: Callable[[], EarlyClients] = EarlyClients,
    ) -> None:
        """`opted_in` gives the risky tokens that the user wants sent."""
        self.name = name
        self.description = name
        self._opted_in = opted_in
        self._now = asyncio.get_running_loop().time
        self._report: Report | None = None
        self._expires: float | None = None
        self._silent_since = _NEVER
        self._off_since: float | None = None
        self._order: ShutdownOrder | None = None
        self._early = early
        self._rest_wait_until = _NEVER
        self.hosts = Roster(self._now)

    def take(self, report: Report) -> None:
        snapshot = report.snapshot
        if snapshot.connected is None:
            self.withdraw()
        elif status_tokens(snapshot, opted_in=(), long_off=False) is None and self._stale_would_be_fatal:
            self._bridge(_LINK_LOSS_BRIDGE)
        else:
            was_stopping = self._is_stopping
            self._report, self._expires = report, None
            self._follow_output(snapshot)
            if not was_stopping and self._is_stopping:
                self._begin_head_start()

    def _follow_output(self, snapshot: Snapshot) -> None:
        if snapshot.power is None:
            return
        now = self._now()
        if has_dropped_load(snapshot.power):
            self._off_since = now if self._off_since is None else self._off_since
        elif self._off_since is not None:
            if self._order and now - self._off_since >= _HOSTS_OFF_AFTER and not self._order.awaits_cut(now):
                self._order = None
            self._off_since = None

    def withdraw(self) -> None:
        """No more reports for now. The last stands a moment only if losing it would shut clients down."""
        if self._stale_would_be_fatal:
            self._bridge(_RELOAD_BRIDGE)
        else:
            self._expires = _NEVER

    @property
    def _stale_would_be_fatal(self) -> bool:
        return not FATAL_IF_LOST.isdisjoint(self._tokens() or ())

    def _bridge(self, seconds: float) -> None:
        if self._expires is None:
            self._silent_since = self._now()
        self._expires = max(self._expires or _NEVER, self._silent_since + seconds)

    def is_early(self, address: str) -> bool:
        return is_allowed(address, self._early().networks)

    @property
    def head_start(self) -> float:
        """The seconds that the rest would still have to wait, if an order came now."""
        if self._is_stopping:
            return max(self._rest_wait_until - self._now(), 0)
        return self._full_head_start

    @property
    def _full_head_start(self) -> float:
        running = (host for host in self.hosts if host.logged_in and not host.stopping)
        return self._early().head_start if any(self.is_early(host.address) for host in running) else 0

    def _begin_head_start(self) -> None:
        self._rest_wait_until = self._now() + self._full_head_start

    @property
    def _is_stopping(self) -> bool:
        return self.order is not None or LOW in (self._tokens() or ())

    def _must_wait(self, host: Host) -> bool:
        if self._now() >= self._rest_wait_until or self.is_early(host.address):
            return False
        if self._report is None or self._tokens() is None or self._off_since is not None:
            return False
        snapshot = self._report.snapshot
        if not snapshot.load_at_risk:
            return True
        runtime = snapshot.values.get("battery_runtime")
        return not snapshot.low_battery if runtime is None else bool(runtime > _LEAST_RUNTIME_MINUTES)

    def order_shutdown(self, cut_in: float | None = None) -> None:
        """`cut_in` is the seconds until the output goes off, if it does."""
        now = self._now()
        if not self._is_stopping:
            self._begin_head_start()
        cut_at = None if cut_in is None else now + cut_in
        if cut_at is not None:
            self._rest_wait_until = min(self._rest_wait_until, cut_at - _LEAST_SECONDS_TO_CUT)
        for host in self.hosts:
            host.rebooted = False
        self._order = ShutdownOrder(self.hosts, max(now, self._rest_wait_until), cut_at)

    @property
    def order(self) -> ShutdownOrder | None:
        """The order in force."""
        return self._order if self._order and self._now() < self._order.expires else None

    @order.setter
    def order(self, order: ShutdownOrder | None) -> None:
        self._order = order

    def read(self, host: Host, *, reads_status: bool) -> dict[str, Variable] | None:
        """The variables as this host is to see them. Only the status can carry an order to it."""
        order, waits = self.order, self._must_wait(host)
        now, tokens = self._now(), self._tokens()
        forced = order is not None and not waits and order.is_for(host, now)
        if order and forced and reads_status:
            order.note_read(host, now)
        if reads_status and (forced or tokens):
            host.stopping = forced or (not waits and LOW in (tokens or ()))
        if waits and self._report and tokens:
            return variables(self._report, [token for token in tokens if token != LOW])
        return self.variables(forced=forced)

    def variables(self, *, forced: bool = False) -> dict[str, Variable] | None:
        """None when stale. A forced shutdown gets through even then, but with no old reading."""
        tokens = self._tokens()
        if self._report and tokens:
            return variables(self._report, list(FORCED) if forced else tokens)
        if not forced:
            return None
        if self._report:
            return variables(self._report._replace(snapshot=Snapshot()), list(FORCED))
        return status_variable(list(FORCED))

    def _tokens(self) -> list[str] | None:
        now = self._now()
        if self._report is None or (self._expires is not None and now >= self._expires):
            return None
        return status_tokens(
            self._report.snapshot,
            opted_in=self._opted_in(),
            long_off=self._off_since is not None and now - self._off_since >= _OFF_AFTER,
        )
