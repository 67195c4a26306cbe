"""How one UPS is doing now: the same verdicts that the plan and the NUT clients act on."""

from collections.abc import Container
from typing import Any

from ..nut.clients import async_clients, async_has_server
from ..power_guard import async_deadline
from ..runtime import UpsRuntime
from ..upslib.model.power import Feed
from ..upslib.model.snapshot import ALARMS, CONNECTION, LOW_BATTERY, POWER

_VALUES = ("battery_charge", "battery_runtime", "battery_state")
TOPICS = frozenset((CONNECTION, POWER, LOW_BATTERY, ALARMS, *_VALUES))


def describe_situation(runtime: UpsRuntime, language: str, forbidden: Container[str]) -> dict[str, Any]:
    """None stands for "not known", and so does what is `forbidden`, by the key of its entity."""
    coordinator, snapshot = runtime.coordinator, runtime.data
    power, outage = snapshot.power, runtime.outages.memory.outage
    clients, deadline = async_clients(coordinator), async_deadline(coordinator)
    sees_alarms = "active_alarms" not in forbidden
    return {
        "connected": snapshot.connected,
        "verified": runtime.ups.verified,
        "status": power.status.value if power else None,
        "mains_ok": power.mains_ok if power else None,
        "fed_by_peers": bool(power and power.peers not in (None, Feed.NOTHING)),
        "low_battery": snapshot.low_battery,
        "outage_since": outage.start if outage else None,
        **{key: None if key in forbidden else snapshot.values.get(key) for key in _VALUES},
        "alarms": [
            {
                "name": active.name.translated(language),
                "severity": active.severity.key,
                "part": active.alarm.part.id if active.alarm.part else None,
            }
            for active in snapshot.problems
            if sees_alarms
        ],
        "alarms_complete": sees_alarms and snapshot.alarms_complete,
        "has_server": async_has_server(coordinator.hass),
        "clients": None if clients is None else [client._asdict() for client in clients],
        "has_plan": bool(runtime.plan.runners),
        "shutdown_at": deadline.isoformat() if deadline else None,
    }


def describe_outages(runtime: UpsRuntime, forbidden: Container[str]) -> list[dict[str, Any]] | None:
    """Those that have ended, newest first."""
    if "last_outage" in forbidden:
        return None
    return [outage.describe() for outage in runtime.outages.memory.log]
