"""Gathers the facts about one UPS."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..entry_data import tuning_from_options
from ..outages.watch import Watch
from ..upslib.config import Tuning
from ..upslib.polling.outage import has_dropped_load, is_fed_elsewhere
from .stage import Facts

TICK = 1.0
"""In an outage the facts are gathered this often, so a longer gap means that this machine stood still."""
_PAUSE = 5.0
# After a pause, the last snapshot is as old as the pause.
_CATCHING_UP = 3.0


@dataclass(slots=True)
class Uncounted:
    """The seconds of an outage in which the load was not known to depend on the battery."""

    outage: str | None = None
    seconds: float = 0


class Observer:
    """Reads the coordinator's snapshot and the outage tracker, and judges nothing anew."""

    def __init__(self, watch: Watch, uncounted: Uncounted) -> None:
        self._watch, self.uncounted = watch, uncounted
        self._coordinator = watch.coordinator
        self._now = watch.coordinator.hass.loop.time
        self._tuning = tuning_from_options(watch.coordinator.config_entry.options)
        self._last = Facts(self._now())
        self._was_relieved = False
        self._paused_while_blind = 0.0
        self._stale_until = 0.0
        self._off_since: float | None = None
        remembered = watch.memory.outage
        if remembered and watch.tracker.outage is None:
            # Mains may have come and gone since, so the time on battery starts again.
            uncounted.outage, uncounted.seconds = remembered.start, remembered.duration + watch.memory.age

    @property
    def is_current(self) -> bool:
        """Whether the facts are fit to act on."""
        return self._coordinator.data.connected is not None and self._now() >= self._stale_until

    def observe(self) -> Facts:
        now, tracker, snapshot = self._now(), self._watch.tracker, self._coordinator.data
        if not self._coordinator.ups.verified:
            return Facts(now)
        tracker.advance(now)
        power, outage, log = snapshot.power, tracker.outage, self._watch.memory.log
        fed_elsewhere = power is not None and is_fed_elsewhere(power)
        blind_since = None if fed_elsewhere else tracker.blind_since
        self._discount(now, outage.start if outage else None, is_blind=blind_since is not None)
        self._was_relieved = fed_elsewhere or (tracker.has_answered and not snapshot.load_at_risk)
        if power is None or not has_dropped_load(power):
            self._off_since = None
        elif self._off_since is None:
            self._off_since = now
        # A silent UPS has no verdict, but the log knows whether this outage has had one.
        low = snapshot.low_battery if power else outage and outage.battery_low
        runtime = snapshot.values.get("battery_runtime")
        self._last = Facts(
            now,
            outage=outage.start if outage else None,
            at_risk=outage is not None and snapshot.load_at_risk,
            on_battery_for=outage.duration - self.uncounted.seconds if outage else 0,
            blind_for=None if blind_since is None else now - blind_since - self._paused_while_blind,
            has_answered=tracker.has_answered,
            low_battery=bool(low),
            low_battery_in=_low_battery_in(snapshot.values, self._tuning),
            charge=snapshot.values.get("battery_charge"),
            runtime=None if runtime is None else runtime * 60,
            mains_for=None if tracker.mains_since is None else now - tracker.mains_since,
            output_off_for=None if self._off_since is None else now - self._off_since,
            hosts_may_have_booted=bool(log) and (log[0].output_lost or log[0].partly_unobserved),
        )
        return self._last

    def _discount(self, now: float, outage: str | None, *, is_blind: bool) -> None:
        gap, goes_on = now - self._last.now, outage is not None and outage == self._last.outage
        if outage is not None and outage != self.uncounted.outage:
            self.uncounted.outage, self.uncounted.seconds = outage, 0
        if goes_on and self._was_relieved:
            self.uncounted.seconds += gap
        if not is_blind:
            self._paused_while_blind = 0
        if goes_on and gap >= _PAUSE:
            self._stale_until = now + _CATCHING_UP
            if is_blind and self._last.blind_for is not None:
                self._paused_while_blind += gap


def _low_battery_in(values: Mapping[str, Any], tuning: Tuning) -> float | None:
    """Takes the charge to fall evenly. The UPS's own warning may come sooner."""
    charge, minutes = values.get("battery_charge"), values.get("battery_runtime")
    if minutes is None:
        return None
    spare: float = minutes - tuning.low_battery_runtime
    if charge:
        spare = min(spare, minutes * (1 - tuning.low_battery_charge / charge))
    return max(spare * 60, 0)
