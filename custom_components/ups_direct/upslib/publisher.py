"""Makes snapshots out of what the polling has found."""

import logging
from collections.abc import Callable

from .config import Tuning
from .low_battery import LowBattery
from .model.power import Power
from .model.snapshot import ALARMS, CONNECTION, FACTS, LOW_BATTERY, POWER, Snapshot
from .values import Values

_LOGGER = logging.getLogger(__name__)


class Publisher:
    """Tells one listener of each change, and of each new reading."""

    def __init__(self, values: Values, tuning: Tuning) -> None:
        self.snapshot = Snapshot()
        self.listener: Callable[[Snapshot], None] = lambda snapshot: None
        self.connected: bool | None = None
        self.problem: str | None = None
        self.power: Power | None = None
        self.facts_changed = False
        self._values = values
        self._low_battery = LowBattery(tuning)

    def publish(self) -> None:
        """Hand out a new snapshot, if there is any news."""
        values, last = self._values, self.snapshot
        news = {
            CONNECTION: (self.connected, self.problem) != (last.connected, last.problem),
            POWER: self.power != last.power,
            FACTS: self.facts_changed,
        }
        if not (values.changed or values.sampled or values.alarms_changed or any(news.values())):
            return
        alarms, complete = values.alarms() if values.alarms_changed else (last.alarms, last.alarms_complete)
        self._low_battery.observe(
            self.power.on_battery if self.power else None, values.current, values.sampled
        )
        low_battery = self._low_battery.verdict(alarms, complete)
        news[ALARMS] = (alarms, complete) != (last.alarms, last.alarms_complete)
        news[LOW_BATTERY] = low_battery != last.low_battery
        self.snapshot = Snapshot(
            connected=self.connected,
            problem=self.problem,
            power=self.power,
            values=dict(values.current) if values.changed else last.values,
            alarms=alarms,
            alarms_complete=complete,
            low_battery=low_battery,
            changed=frozenset(values.changed).union(topic for topic, is_new in news.items() if is_new),
            sampled=frozenset(values.sampled),
        )
        values.changed.clear()
        values.sampled.clear()
        values.alarms_changed = self.facts_changed = False
        try:
            self.listener(self.snapshot)
        except Exception:
            _LOGGER.exception("Unexpected error in the listener of a UPS")
