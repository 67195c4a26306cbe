"""When an outage begins and ends, and whether the load depends on the battery meanwhile."""

from typing import NamedTuple

from ..model.power import Feed, Power, Status

LONGEST_GAP = 600.0
"""After this many seconds unobserved, mains may have come and gone, and the battery has to be judged anew."""
# A UPS visits its bypass for a moment on an overload. One that stays there has a supply of its own.
_TAKEN_OVER_AFTER = 10.0


class ResumedOutage(NamedTuple):
    """An outage that was going on a moment ago, before a reload or a restart."""

    duration: float
    battery_low: bool


class OutageState:
    """Follows the power alone, and reads no clock."""

    def __init__(self, began: float | None) -> None:
        self.began = began
        self.load_at_risk = began is not None
        self._fed_elsewhere_since: float | None = None

    def observe(self, power: Power, now: float, *, battery_low: bool) -> None:
        if power.on_mains:
            self.began = None
        elif self.began is None and _begins_outage(power, battery_low):
            self.began = now
        if not is_fed_elsewhere(power):
            self._fed_elsewhere_since = None
        elif self._fed_elsewhere_since is None:
            self._fed_elsewhere_since = now
        since = self._fed_elsewhere_since
        # When one unit of a parallel system drops out with an empty battery, the others are about to.
        taken_over = (
            since is not None and now - since >= _TAKEN_OVER_AFTER and not (power.peers and battery_low)
        )
        self.load_at_risk = self.began is not None and not taken_over


def is_fed_elsewhere(power: Power) -> bool:
    return power.status is Status.BYPASS or power.peers not in (None, Feed.BATTERY)


def has_dropped_load(power: Power) -> bool:
    return power.status is Status.OFF and power.peers is None


def _begins_outage(power: Power, battery_low: bool) -> bool:
    # Off without mains is also how a UPS is serviced. Only an empty battery tells of an outage gone unseen.
    ran_out = has_dropped_load(power) and power.mains_ok is False and battery_low
    return power.on_battery or power.peers is Feed.BATTERY or ran_out
