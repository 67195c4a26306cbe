"""Decides when the battery is low."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from ..config import Tuning
from ..model.signals import Meaning
from ..model.snapshot import ActiveAlarm

_READINGS_IN_A_ROW = 2


class LowBattery:
    """Low when the UPS says so, or in an outage once charge or runtime is under the user's threshold.

    A crossed threshold holds until the outage ends: runtime recovers as hosts shut down, and must not
    call off the shutdown of the rest.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._thresholds = {
            "battery_charge": tuning.low_battery_charge,
            "battery_runtime": tuning.low_battery_runtime,
        }
        self._in_outage = False
        self._crossed = False
        self._under: Counter[str] = Counter()

    def observe(self, on_battery: bool | None, values: Mapping[str, Any], sampled: Collection[str]) -> None:
        """Take in the readings since the last call; `on_battery` is None while it is not known."""
        if not on_battery:
            self._under.clear()
            self._crossed = self._crossed and on_battery is None
        elif self._in_outage:
            # Readings that came with the outage's first status may be older than it.
            for key, threshold in self._thresholds.items():
                if key in sampled:
                    value = values.get(key)
                    self._under[key] = self._under[key] + 1 if value is not None and value < threshold else 0
                    self._crossed |= self._under[key] >= _READINGS_IN_A_ROW
        self._in_outage = bool(on_battery)

    def verdict(self, alarms: Collection[ActiveAlarm], alarms_complete: bool) -> bool | None:
        if (self._crossed and self._in_outage) or any(a.alarm.meaning is Meaning.LOW_BATTERY for a in alarms):
            return True
        return False if alarms_complete else None
