"""Turns snapshots into news, by comparing each with what has been announced."""

from collections.abc import Iterator, Mapping
from typing import Any

from homeassistant.util import dt as dt_util

from ..upslib.model.power import Status
from ..upslib.model.signals import Alarm, Signal
from ..upslib.model.snapshot import ActiveAlarm, Snapshot
from ..upslib.polling.outage import LONGEST_GAP, has_dropped_load
from .memory import SEVERITIES, Change, Memory, News, Outage, StandingAlarm
from .meter import kilowatts

_LEFT_ON_BYPASS = 30 * 60
# A UPS raises and clears an outage's alarms later than its status, and we read them later still.
_ALARMS_TRAIL_OUTAGE = 10.0


def lacks_mains(snapshot: Snapshot) -> bool:
    """Whether the UPS says, right now, that the load depends on a battery or has lost its supply."""
    return snapshot.power is not None and snapshot.load_at_risk


class PowerTracker:
    """Follows mains, output and link. Times are the loop's, which no setting of the clock disturbs."""

    def __init__(self, memory: Memory, now: float, saved_at: float, *, counts_energy: bool = True) -> None:
        self._memory = memory
        self._counts_energy = counts_energy
        self._last = Snapshot()
        self._last_at = now
        self._outage_began = now
        self._bypass_since: float | None = None
        self.mains_since: float | None = None
        """Since when mains has been seen without a break."""
        self.blind_since: float | None = now
        """Since when nothing is known about mains."""
        self.has_answered = False
        self._restored_at = float("-inf")
        self._last_seen = saved_at
        self._is_confirmed = now - saved_at <= LONGEST_GAP
        if memory.outage:
            self._outage_began = saved_at - memory.outage.duration
            memory.outage.partly_unobserved = True

    @property
    def outage(self) -> Outage | None:
        """The outage to act on. One remembered from long ago is none, until the UPS bears it out."""
        return self._memory.outage if self._is_confirmed else None

    def outage_explains_alarms(self, now: float) -> bool:
        return self._memory.outage is not None or now - self._restored_at <= _ALARMS_TRAIL_OUTAGE

    def advance(self, now: float) -> None:
        """Bring the length and the energy of an outage in progress up to date."""
        if outage := self._memory.outage:
            outage.duration = now - self._outage_began
            if self._counts_energy and self._last.on_battery and (power := kilowatts(self._last)) is not None:
                outage.energy = (outage.energy or 0) + power * (now - self._last_at) / 3600
        self._last_at = now

    def observe(self, snapshot: Snapshot, now: float) -> Iterator[News]:
        self.advance(now)
        self._last = snapshot
        yield from self._follow_link(snapshot)
        yield from self._follow_outage(snapshot, now)
        yield from self._follow_output(snapshot)
        self._follow_mains(snapshot, now)
        self._follow_bypass(snapshot, now)

    def _follow_outage(self, snapshot: Snapshot, now: float) -> Iterator[News]:
        memory, power = self._memory, snapshot.power
        if power:
            self._close_if_recharged(snapshot, now)
            self._last_seen, self._is_confirmed = now, True
        if memory.outage is None and power and snapshot.in_outage:
            start = dt_util.utcnow().isoformat(timespec="milliseconds")
            memory.outage = Outage(start, partly_unobserved=self.blind_since is not None)
            memory.count += 1
            self._outage_began = now
            yield News(Change.POWER_LOST, {"start": start, "duration": 0})
        if (outage := memory.outage) is None:
            return
        charge = snapshot.values.get("battery_charge")
        if charge is not None and (outage.lowest_charge is None or charge < outage.lowest_charge):
            outage.lowest_charge = charge
        outage.partly_unobserved |= power is None or power.mains_ok is None
        outage.output_lost |= power is not None and has_dropped_load(power)
        if power and power.on_mains:
            memory.end_outage()
            self._restored_at = now
            yield News(Change.POWER_RESTORED, outage.describe())
        elif snapshot.low_battery and lacks_mains(snapshot) and not outage.battery_low:
            outage.battery_low = True
            yield News(Change.BATTERY_LOW, so_far(outage))

    def _close_if_recharged(self, snapshot: Snapshot, now: float) -> None:
        """A battery that was low long ago would not carry the load now, so mains has come and gone."""
        outage = self._memory.outage
        spent = outage and (outage.battery_low or outage.output_lost)
        if outage and spent and snapshot.on_battery and now - self._last_seen > LONGEST_GAP:
            outage.duration = self._last_seen - self._outage_began
            self._memory.end_outage()

    def _follow_link(self, snapshot: Snapshot) -> Iterator[News]:
        memory = self._memory
        if snapshot.connected:
            was_lost, memory.link_lost, self.has_answered = memory.link_lost, False, True
            if was_lost:
                yield News(Change.CONNECTION_RESTORED, {})
        elif snapshot.connected is False and not memory.link_lost:
            memory.link_lost = True
            outage = so_far(self.outage) if self.outage else {"start": None, "duration": None}
            # Hosts get shut down on this, so an outage that the bypass has taken over does not count.
            on_battery = self.outage is not None and snapshot.load_at_risk
            yield News(Change.CONNECTION_LOST, {"on_battery": on_battery, **outage})

    def _follow_output(self, snapshot: Snapshot) -> Iterator[News]:
        memory, power = self._memory, snapshot.power
        if power is None:
            return
        was_off, memory.output_off = memory.output_off, has_dropped_load(power)
        was_on_bypass, memory.on_bypass = memory.on_bypass, power.status is Status.BYPASS
        if was_off is not None and was_off != memory.output_off:
            change = Change.OUTPUT_RESTORED if was_off else Change.OUTPUT_LOST
            yield News(change, {"during_outage": snapshot.in_outage})
        if was_on_bypass is False and memory.on_bypass:
            yield News(Change.BYPASS_STARTED, {"during_outage": snapshot.in_outage})

    def _follow_mains(self, snapshot: Snapshot, now: float) -> None:
        mains_ok = snapshot.power.on_mains if snapshot.power else None
        self.mains_since = _since(self.mains_since, now) if mains_ok else None
        self.blind_since = _since(self.blind_since, now) if mains_ok is None else None

    def _follow_bypass(self, snapshot: Snapshot, now: float) -> None:
        if snapshot.power is None:
            return
        if snapshot.power.status is Status.BYPASS:
            self._bypass_since = _since(self._bypass_since, now)
            self._memory.left_on_bypass |= now - self._bypass_since >= _LEFT_ON_BYPASS
        else:
            self._bypass_since, self._memory.left_on_bypass = None, False


def so_far(outage: Outage) -> dict[str, Any]:
    return {"start": outage.start, "duration": round(outage.duration, 1)}


def _since(since: float | None, now: float) -> float:
    return now if since is None else since


def alarm_news(
    memory: Memory, snapshot: Snapshot, signals: Mapping[str, Signal], language: str, *, during_outage: bool
) -> Iterator[News]:
    """An alarm stands from when it is seen until it is read as clear, whatever happens to the link."""
    for key, standing in list(memory.alarms.items()):
        alarm = signals.get(key)
        if not isinstance(alarm, Alarm):
            # Its module is gone, which is not the same as mended.
            del memory.alarms[key]
        elif snapshot.values.get(key) == ():
            del memory.alarms[key]
            yield News(Change.ALARM_CLEARED, _describe(ActiveAlarm(alarm, ()), standing, language))
    for active in snapshot.alarms:
        known = memory.alarms.get(active.alarm.id)
        if known is None or active.severity > SEVERITIES[known.severity]:
            memory.alarms[active.alarm.id] = StandingAlarm(active.severity.key, during_outage)
            yield News(Change.ALARM_RAISED, _describe(active, memory.alarms[active.alarm.id], language))


def _describe(active: ActiveAlarm, standing: StandingAlarm, language: str) -> dict[str, Any]:
    return {
        "alarm": active.name.translated(language),
        "alarm_key": active.alarm.id,
        "kind": active.alarm.kind.value,
        "severity": standing.severity,
        "during_outage": standing.during_outage,
    }
