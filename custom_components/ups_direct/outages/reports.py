"""The responses of `get_outages` and `get_status`."""

from typing import Any

from ..alarm_text import describe_alarm
from ..upslib.model.signals import Alarm, Meaning
from .watch import Watch


def outage_report(watch: Watch) -> dict[str, Any]:
    memory = watch.memory
    watch.tracker.advance(watch.coordinator.hass.loop.time())
    return {
        "count": memory.count,
        "current": memory.outage.describe() if memory.outage else None,
        "outages": [outage.describe() for outage in memory.log],
    }


def status_report(watch: Watch) -> dict[str, Any]:
    """All that a script needs to decide, taken at one moment. None stands for "not known"."""
    hass, snapshot = watch.coordinator.hass, watch.coordinator.data
    memory, tracker, now = watch.memory, watch.tracker, hass.loop.time()
    tracker.advance(now)
    alarms = [
        {**describe_alarm(hass, active), "kind": active.alarm.kind.value} for active in snapshot.problems
    ]
    return {
        **watch.readings,
        "connected": snapshot.connected,
        "has_answered": tracker.has_answered,
        "mains": snapshot.power.on_mains if snapshot.power else None,
        "mains_stable_for": _elapsed(tracker.mains_since, now),
        "unobserved_for": _elapsed(tracker.blind_since, now),
        "outage": tracker.outage.describe() if tracker.outage else None,
        "last_outage": memory.log[0].describe() if memory.log else None,
        "outage_count": memory.count,
        "alarms": alarms if snapshot.alarms_complete else None,
        "battery_test_failed": _battery_test_failed(watch),
    }


def _elapsed(since: float | None, now: float) -> float | None:
    return None if since is None else round(now - since, 1)


def _battery_test_failed(watch: Watch) -> bool | None:
    verdicts = [
        watch.coordinator.data.values.get(key)
        for key, signal in watch.coordinator.ups.signals.items()
        if isinstance(signal, Alarm) and signal.meaning is Meaning.BATTERY_TEST_FAILED
    ]
    if any(verdicts):
        return True
    return False if verdicts and None not in verdicts else None
