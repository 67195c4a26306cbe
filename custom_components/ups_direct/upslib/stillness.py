"""Notices readings that stand perfectly still, as they do when a gateway serves them from its cache."""

from collections.abc import Mapping

from .model.signals import Measurement, Signal
from .model.snapshot import Snapshot

# Mains wanders by more than a meter's last digit within minutes, even under a steady load.
STILL_SECONDS = 1800.0
# A full battery's charge and runtime do stand still, so only readings in these units are evidence.
_LIVE_UNITS = ("V", "A", "Hz")
_FEWEST_LIVE_READINGS = 2


class Stillness:
    """How long it has been since any measurement of one UPS moved."""

    def __init__(self) -> None:
        self._since = float("inf")
        self._last: dict[str, float] = {}

    def note(self, snapshot: Snapshot, signals: Mapping[str, Signal], now: float) -> None:
        if not snapshot.connected:
            self._last.clear()
            return
        for key in snapshot.changed:
            # A reading that went stale and came back the same has not moved.
            value = snapshot.values.get(key)
            if (
                value is not None
                and value != self._last.get(key)
                and isinstance(signals.get(key), Measurement)
            ):
                self._last[key], self._since = value, now

    def is_frozen(self, snapshot: Snapshot, signals: Mapping[str, Signal], now: float) -> bool:
        if not snapshot.connected or now - self._since < STILL_SECONDS:
            return False
        read = (signals.get(key) for key, value in snapshot.values.items() if value)
        live = [each for each in read if isinstance(each, Measurement) and each.quantity.unit in _LIVE_UNITS]
        return len(live) >= _FEWEST_LIVE_READINGS
