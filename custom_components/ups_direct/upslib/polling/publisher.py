"""Makes snapshots out of what the polling has found."""

from ..model.power import Power
from ..model.snapshot import ALARMS, CONNECTION, FACTS, LOW_BATTERY, POWER, Snapshot
from .health import LinkHealth
from .low_battery import LowBattery
from .values import Values


class Publisher:
    """Holds the last snapshot, and works out what is new in the next."""

    def __init__(self, health: LinkHealth, values: Values, low_battery: LowBattery) -> None:
        self.snapshot = Snapshot()
        self._health, self._values, self._low_battery = health, values, low_battery
        self._facts_changed = False

    def facts_changed(self) -> None:
        self._facts_changed = True

    def update(self, power: Power | None, now: float) -> Snapshot | None:
        """A new snapshot, if there is any change or any new reading."""
        health, values, last = self._health, self._values, self.snapshot
        values.refresh()
        values.expire(now)
        news = {
            CONNECTION: (health.connected, health.problem) != (last.connected, last.problem),
            POWER: power != last.power,
            FACTS: self._facts_changed,
        }
        if not (values.changed or values.sampled or values.alarms_changed or any(news.values())):
            return None
        alarms, complete = values.alarms() if values.alarms_changed else (last.alarms, last.alarms_complete)
        self._low_battery.observe(power.on_battery if power else None, values.current, values.sampled)
        low_battery = self._low_battery.verdict(alarms, complete)
        news[ALARMS] = (alarms, complete) != (last.alarms, last.alarms_complete)
        news[LOW_BATTERY] = low_battery != last.low_battery
        self.snapshot = Snapshot(
            connected=health.connected,
            problem=health.problem,
            power=power,
            values=dict(values.current) if values.changed else last.values,
            alarms=alarms,
            alarms_complete=complete,
            low_battery=low_battery,
            changed=frozenset(values.changed).union(topic for topic, is_new in news.items() if is_new),
            sampled=frozenset(values.sampled),
        )
        values.published()
        self._facts_changed = False
        return self.snapshot
