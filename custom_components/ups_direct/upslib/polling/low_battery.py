"""The one verdict on low battery, which the sensor, the triggers and the NUT server all read."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from ..config import Tuning
from ..model.power import Power
from ..model.signals import Alarm, Meaning, Signal
from .outage import LONGEST_GAP, OutageState, ResumedOutage, has_dropped_load, is_fed_elsewhere

CHARGE, RUNTIME = ESTIMATES = ("battery_charge", "battery_runtime")

_READINGS_IN_A_ROW = 2
# A battery's voltage sags when the load comes on, and the estimates that a UPS makes from it sag too.
_SETTLING_TIME = 15.0
# A UPS can show that sag before its status says "on battery", so a reading this fresh was not "on mains".
_STATUS_LAG = 2.0
# And its estimates are still those of a discharge for a moment after that has ended.
_ESTIMATE_LAG = 3.0
_LOW_CHARGE = Tuning().low_battery_charge


def is_warning(signal: Signal) -> bool:
    """Whether this is the UPS's own low battery warning."""
    return isinstance(signal, Alarm) and signal.meaning is Meaning.LOW_BATTERY


class LowBattery:
    """Low when the UPS says so, or in an outage once charge or runtime is under the user's threshold.

    It then holds until mains is back: runtime recovers as hosts shut down, and the warning clears when the
    output goes off, and neither must call off the shutdown of the rest.
    """

    def __init__(self, tuning: Tuning, now: float, resumed: ResumedOutage | None = None) -> None:
        self.outage = OutageState(now - resumed.duration if resumed else None)
        self._thresholds = {CHARGE: tuning.low_battery_charge, RUNTIME: tuning.low_battery_runtime}
        self._latched = bool(resumed and resumed.battery_low)
        self._last_seen = now
        self._discharge_began = self.outage.began
        self._dip_ends = float("-inf")
        """When the last discharge's sag is over, even if mains has come back sooner."""
        self._has_estimated = False
        """The runtime has been more than 0 in this discharge."""
        self._low_readings: Counter[str] = Counter()
        self._low_on_mains_since: dict[str, float] = {}

    @property
    def needs_confirmation(self) -> bool:
        """Whether one more low reading would settle it."""
        return not self._latched and any(self._low_readings.values())

    def runtime(self, values: Mapping[str, Any]) -> float | None:
        """The runtime to show. Some units say 0 until they have worked out an estimate."""
        runtime: float | None = values.get(RUNTIME)
        charge = values.get(CHARGE)
        charge_is_low = charge is not None and charge < (self._thresholds[CHARGE] or _LOW_CHARGE)
        return None if runtime == 0 and not (self._has_estimated or charge_is_low) else runtime

    def judge(
        self,
        power: Power | None,
        values: Mapping[str, Any],
        sampled: Collection[str],
        warning: bool | None,
        now: float,
    ) -> bool | None:
        """Take in the readings since the last call. `warning` is the UPS's own; None if it is not known."""
        if power is None:
            self._low_readings.clear()
            self._low_on_mains_since.clear()
            return warning or None
        if now - self._last_seen > LONGEST_GAP:
            self._latched, self._discharge_began = False, None
        self._last_seen = now
        self._follow_estimates(power, values, sampled, now)
        crossed = max(self._low_readings.values(), default=0) >= _READINGS_IN_A_ROW
        # A unit that is out of service may have its battery disconnected, which reads as empty.
        low = self._latched or (bool(warning or crossed) and not is_fed_elsewhere(power))
        self.outage.observe(power, now, battery_low=low)
        self._latched = low and self.outage.began is not None
        return True if self._latched and self.outage.load_at_risk else warning

    def _follow_estimates(
        self, power: Power, values: Mapping[str, Any], sampled: Collection[str], now: float
    ) -> None:
        if not power.discharging:
            if power.on_mains:
                if self._discharge_began is not None:
                    self._dip_ends = max(self._dip_ends, now + _ESTIMATE_LAG)
                self._discharge_began, self._has_estimated = None, False
        elif self._discharge_began is None:
            # Readings that came with a discharge's first status may be older than it.
            self._discharge_began, self._has_estimated = now, False
            self._dip_ends = now + _SETTLING_TIME
            return
        elif RUNTIME in sampled and values.get(RUNTIME):
            self._has_estimated = True
        if power.on_mains:
            self._low_readings.clear()
        for key, value in ((CHARGE, values.get(CHARGE)), (RUNTIME, self.runtime(values))):
            if key in sampled:
                self._take(key, value is not None and value < self._thresholds[key], power, now)

    def _take(self, key: str, is_low: bool, power: Power, now: float) -> None:
        if not is_low:
            self._low_readings[key] = 0
            self._low_on_mains_since.pop(key, None)
        elif power.on_mains:
            if now >= self._dip_ends:
                self._low_on_mains_since.setdefault(key, now)
        elif power.on_battery:
            self._low_readings[key] += self._has_settled(key, now)
        elif key == CHARGE and has_dropped_load(power) and power.mains_ok is False:
            # With no load there is no runtime to speak of.
            self._low_readings[key] += 1

    def _has_settled(self, key: str, now: float) -> bool:
        # When mains fails in a test, the discharge is older than the outage; after a long gap, younger.
        began = max(self.outage.began or now, self._discharge_began or now)
        return now - began >= _SETTLING_TIME or self._low_on_mains_since.get(key, now) <= began - _STATUS_LAG
