"""Makes snapshots out of what the polling has found."""

from collections.abc import Mapping
from typing import Any

from ..model.power import Power
from ..model.signals import Meaning
from ..model.snapshot import ALARMS, CONNECTION, FACTS, LOW_BATTERY, POWER, ActiveAlarm, Snapshot
from .health import LinkHealth
from .low_battery import ESTIMATES, RUNTIME, LowBattery
from .outage import has_dropped_load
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
        warning = values.warning()
        # A UPS that has no warning to give is judged by its estimates alone.
        if warning is None and values.lacks_warning and any(values.current.get(key) for key in ESTIMATES):
            warning = False
        # The warning clears when the output goes off, which can be before we have seen it.
        if power and has_dropped_load(power) and power.mains_ok is False and _has_run_out(alarms):
            warning = True
        low_battery = self._low_battery.judge(power, values.current, values.sampled, warning, now)
        outage = self._low_battery.outage
        in_outage = outage.began is not None
        shown = self._shown_values()
        news[POWER] |= (in_outage, outage.load_at_risk) != (last.in_outage, last.load_at_risk)
        news[ALARMS] = (alarms, complete) != (last.alarms, last.alarms_complete)
        news[LOW_BATTERY] = low_battery != last.low_battery
        self.snapshot = Snapshot(
            connected=health.connected,
            problem=health.problem,
            power=power,
            values=shown,
            alarms=alarms,
            alarms_complete=complete,
            low_battery=low_battery,
            in_outage=in_outage,
            load_at_risk=outage.load_at_risk,
            changed=frozenset(values.changed).union(topic for topic, is_new in news.items() if is_new),
            sampled=frozenset(values.sampled),
        )
        values.published()
        self._facts_changed = False
        return self.snapshot

    def _shown_values(self) -> Mapping[str, Any]:
        values, last = self._values, self.snapshot.values
        if RUNTIME not in values.current:
            return dict(values.current) if values.changed else last
        runtime = self._low_battery.runtime(values.current)
        if runtime != last.get(RUNTIME):
            values.changed.add(RUNTIME)
        return {**values.current, RUNTIME: runtime} if values.changed else last


def _has_run_out(alarms: tuple[ActiveAlarm, ...]) -> bool:
    return any(active.alarm.meaning is Meaning.END_OF_DISCHARGE for active in alarms)
