"""Counts the energy that a UPS delivers."""

from typing import Final

from ..upslib.model.snapshot import Snapshot
from .memory import EnergyTotals

OUTPUT_ENERGY: Final = "output_energy"
OUTPUT_POWER: Final = "output_power"

_COARSEST_STEP = 1.0
# How much more a counter may claim than the power readings account for.
_TOLERANCE = 2.0
_STUCK_AFTER = 3 * _COARSEST_STEP
# A new total starts from the UPS's counter, if that shows up within this many seconds of readings.
_WAIT_FOR_COUNTER = 30.0


def kilowatts(snapshot: Snapshot) -> float | None:
    watts: float | None = snapshot.values.get(OUTPUT_POWER)
    return None if watts is None else max(watts, 0) / 1000


class Meter:
    """Follows the rises of the UPS's own counter, and integrates power while there is none to follow.

    Amounts are in kWh, and times are the loop's.
    """

    def __init__(self, totals: EnergyTotals, longest_interval: float, saved_at: float) -> None:
        self._totals = totals
        self._longest_interval = longest_interval
        self._counter_read_at = saved_at - totals.counter_age
        self._last_power: tuple[float, float] | None = None
        self._measured_since_rise = 0.0
        self._measured_seconds = 0.0
        self._stuck = False

    def resume_from(self, shown: float) -> None:
        """Go on from a total that was shown before, if the store has lost it."""
        if self._totals.total is None or round(self._totals.total, 3) < shown:
            self._totals.total, self._totals.counter = shown, None

    def observe(self, snapshot: Snapshot, now: float, *, has_counter: bool) -> None:
        # Firmware without a counter may send zero for it.
        counter: float | None = snapshot.values.get(OUTPUT_ENERGY) or None
        measured = self._measure(snapshot, now)
        self._measured_since_rise += measured
        totals = self._totals
        if totals.total is not None and (counter is None or self._stuck):
            totals.total += measured
        if counter is not None and OUTPUT_ENERGY in snapshot.sampled:
            self._follow(counter, now)
        waits = has_counter and self._measured_seconds < _WAIT_FOR_COUNTER
        if totals.total is None and self._last_power and not waits:
            totals.total = self._measured_since_rise

    def advance(self, now: float) -> None:
        """Bring the totals up to date for saving."""
        self._totals.counter_age = now - self._counter_read_at

    def _measure(self, snapshot: Snapshot, now: float) -> float:
        """The energy since the power reading before this one; none across a gap."""
        power = kilowatts(snapshot)
        if power is None:
            self._last_power = None
        if power is None or OUTPUT_POWER not in snapshot.sampled:
            return 0
        self._totals.peak_kilowatts = max(self._totals.peak_kilowatts, power)
        last, self._last_power = self._last_power, (now, power)
        if last is None or (seconds := now - last[0]) > self._longest_interval:
            return 0
        self._measured_seconds += seconds
        return (last[1] + power) / 2 * seconds / 3600

    def _follow(self, counter: float, now: float) -> None:
        totals = self._totals
        hours, self._counter_read_at = (now - self._counter_read_at) / 3600, now
        if totals.total is None:
            totals.total = counter
        rise = None if totals.counter is None else counter - totals.counter
        if rise is not None and -_COARSEST_STEP <= rise <= 0:
            self._stuck = self._measured_since_rise > _STUCK_AFTER
            return
        possible = _COARSEST_STEP + _TOLERANCE * (self._measured_since_rise + totals.peak_kilowatts * hours)
        if rise is not None and 0 < rise <= possible:
            totals.total_at_counter += rise
            # The rise includes whatever was integrated while the counter was away.
            totals.total = max(totals.total, totals.total_at_counter)
        else:
            # A first reading, a reset, a wrap or another unit: only its later rises count.
            totals.total_at_counter = totals.total
        totals.counter = counter
        self._measured_since_rise, self._stuck = 0, False
