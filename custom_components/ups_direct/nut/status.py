"""`ups.status`, on which clients shut down.

CAL is never sent: upsmon 2.8.0 and 2.8.1 do not clear it, and then ignore a real low battery.
"""

from collections.abc import Collection

from ..upslib.model.power import Status
from ..upslib.model.signals import AlarmKind, Meaning
from ..upslib.model.snapshot import Snapshot
from ..upslib.polling.outage import has_dropped_load

BATTERY_STATE = "battery_state"

LOW = "LB"
FORCED = ("FSD", "OB", "LB")
"""Some clients ignore FSD while OL, so an order to shut down also claims an empty battery."""
FATAL_IF_LOST = frozenset(("OB", "OFF", "BYPASS", "ALARM"))
"""After one of these, some upsmon versions shut down the moment that the data goes stale."""

_CHARGING = ("float_charging", "boost_charging")


def status_tokens(snapshot: Snapshot, *, opted_in: Collection[str], long_off: bool) -> list[str] | None:
    """The tokens, with exactly one of OL and OB; None when neither is known."""
    power = snapshot.power
    if not snapshot.connected or power is None:
        return None
    if power.on_battery:
        # Nothing else: WinNUT keeps its old status when it meets a token that it does not know.
        return ["OB", "DISCHRG", *(["LB"] if snapshot.low_battery else [])]
    if has_dropped_load(power):
        off = ["OFF"] if long_off else []
        if snapshot.in_outage:
            # It can feed nothing more, which a host with a second power supply needs to know.
            return ["OB", "LB", *off]
        return None if power.mains_ok is None else ["OL" if power.mains_ok else "OB", *off]
    if snapshot.load_at_risk:
        return ["OB", *(["LB"] if snapshot.low_battery else [])]
    return ["OL", *_details_on_mains(snapshot, power.status, opted_in)]


def _details_on_mains(snapshot: Snapshot, status: Status, opted_in: Collection[str]) -> list[str]:
    """No LB here: a battery is low after every long outage, when hosts have just started again."""
    discharging = status in (Status.BATTERY_TEST, Status.GRID_SUPPORT)
    charge = snapshot.values.get("battery_charge")
    filling = snapshot.values.get(BATTERY_STATE) in _CHARGING and charge is not None and charge < 100
    applies = {
        "DISCHRG": discharging,
        "CHRG": filling and not discharging,
        "BYPASS": status is Status.BYPASS and "BYPASS" in opted_in,
        "OVER": any(active.alarm.kind is AlarmKind.OVERLOAD for active in snapshot.problems),
        "RB": any(active.alarm.meaning is Meaning.REPLACE_BATTERY for active in snapshot.alarms),
        "ALARM": bool(snapshot.problems) and "ALARM" in opted_in,
    }
    return [token for token, is_set in applies.items() if is_set]
