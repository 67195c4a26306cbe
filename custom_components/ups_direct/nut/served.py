"""One UPS as clients see it. It outlives reloads of the UPS's entry."""

import asyncio
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from ..upslib.model.snapshot import Snapshot
from ..upslib.polling.outage import has_dropped_load
from .status import FATAL_IF_LOST, FORCED, status_tokens
from .variables import Report, Variable, status_variable, variables

# No longer than the polling itself takes to give up on a silent UPS.
_RELOAD_BRIDGE = 10.0
# A switch or a gateway that restarts when mains fails is away for less than this.
_LINK_LOSS_BRIDGE = 30.0
# A UPS can show "off" for a moment while it starts or transfers.
_OFF_AFTER = 30.0
_ORDER_LASTS = 60.0
_NEVER = float("-inf")


@dataclass(slots=True)
class ShutdownOrder:
    """Tells clients to shut down, for a while."""

    until: float
    told: set[str] = field(default_factory=set)
    """The addresses of logged-in clients that have read it."""


class ServedUps:
    """Stale until it is given a report that says who feeds the load."""

    def __init__(self, name: str, opted_in: Callable[[], Collection[str]]) -> None:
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

    def take(self, report: Report) -> None:
        snapshot = report.snapshot
        if snapshot.connected is None:
            self.withdraw()
        elif status_tokens(snapshot, opted_in=(), long_off=False) is None and self._stale_would_be_fatal:
            self._bridge(_LINK_LOSS_BRIDGE)
        else:
            self._report, self._expires = report, None
            if snapshot.power and not has_dropped_load(snapshot.power):
                self._off_since = None
            elif snapshot.power and self._off_since is None:
                self._off_since = self._now()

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

    def order_shutdown(self) -> None:
        self._order = ShutdownOrder(self._now() + _ORDER_LASTS)

    @property
    def order(self) -> ShutdownOrder | None:
        """The order in force."""
        return self._order if self._order and self._now() < self._order.until else None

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
