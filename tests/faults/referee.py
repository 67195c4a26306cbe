"""Holds what the sensor, the triggers and a NUT client show against the plant's truth.

1. None shows a low battery unless the load is on a battery that is truly low, or has lost its supply.
2. When that is so and the UPS answers, all three show it in time.
"""

import asyncio
import math
from collections import Counter, deque

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event

from custom_components.ups_direct.upslib.config import Tuning

# The stated times, in seconds.
WARNING_SHOWS_WITHIN = 10
THRESHOLD_SHOWS_WITHIN = 20
SWITCHED_OFF_SHOWS_WITHIN = 20
ESTIMATES_SETTLE_WITHIN = 15
CLEARS_WITHIN = 20
RECOVERS_WITHIN = 10

# A UPS rounds its estimates, so right at a threshold either verdict is true.
_CHARGE, _RUNTIME = Tuning().low_battery_charge, Tuning().low_battery_runtime
_MAY_BE_LOW = {"charge": _CHARGE + 0.5, "runtime": _RUNTIME + 0.1}
_SURELY_LOW = {"charge": _CHARGE - 1, "runtime": _RUNTIME - 0.1}
_FULL = 95
_OBSERVERS = ("sensor", "trigger", "NUT")
_SHOWS_WITHIN = {
    "warning": WARNING_SHOWS_WITHIN,
    "switched off": SWITCHED_OFF_SHOWS_WITHIN,
    "threshold": THRESHOLD_SHOWS_WITHIN,
}
_NEVER = -math.inf


class _Allowance:
    """Something that may be shown from when it is true, until its end has had time to be seen."""

    def __init__(self):
        self._ended = _NEVER

    def update(self, now, heard_since, *, true, ended):
        if ended and self._ended == math.inf:
            self._ended = now
        if true:
            self._ended = math.inf
        elif now > max(self._ended, heard_since) + CLEARS_WITHIN:
            self._ended = _NEVER

    def __bool__(self):
        return self._ended != _NEVER


class Referee:
    """Call `look` several times a second, and whenever the plant has been changed."""

    def __init__(self, rig, client):
        self._rig, self._client, self._plant = rig, client, rig.plant
        self._now = asyncio.get_running_loop().time
        self._began = self._now()
        self.violations = []
        #: The latest changes, to print with a violation.
        self.history = deque(maxlen=25)
        self.samples = Counter()
        #: Seconds until all three showed it, where nothing but spoiled replies was in the way.
        self.delays = {why: [] for why in _SHOWS_WITHIN}
        self._heard_since = _NEVER
        self.at_rest = False
        self.begin("")
        self._last_seen = None
        self._blips = set()
        self._reported = set()
        self._forget_outage()
        self._charge = rig.ups.entity_id("battery_charge")
        self._entities = {rig.ups.entity_id(key): key for key in ("status", "on_battery", "low_battery")}

        @callback
        def note_blip(event):
            if (state := event.data["new_state"]) and state.state == "on":
                self._blips.add(self._entities[state.entity_id])

        self.stop = async_track_state_change_event(rig.hass, list(self._entities), note_blip)

    def begin(self, scene):
        """Nothing that was true in the last scene excuses anything in this one."""
        self.scene = scene
        self.note(scene)
        self._outage, self._low, self._own_warning = _Allowance(), _Allowance(), _Allowance()

    def excuse(self, what, seconds):
        """The UPS cannot be heard in full for these seconds from now."""
        self.note(f"{what} for {seconds:.1f} s")
        self._heard_since = max(self._heard_since, self._now() + seconds + RECOVERS_WITHIN)

    def note(self, text):
        self.history.append(f"{self._now() - self._began:8.2f}  {text}")

    def share_known(self, key):
        return self.samples[key] / self.samples["all"]

    async def look(self):
        self._follow_truth()
        status = await self._client.status()
        states = {key: self._rig.hass.states.get(entity).state for entity, key in self._entities.items()}
        fired, self._rig.notes[:] = self._rig.names, []
        lit, self._blips = self._blips | {key for key, state in states.items() if state == "on"}, set()
        plant = self._plant
        seen = f"mains={plant.mains} supply={plant.supply} warning={plant.battery_low}: {states} NUT={status}"
        if seen != self._last_seen or fired:
            self.note(f"charge={plant.charge:.0f} {seen} {fired or ''}")
            self._last_seen = seen
        if self._now() >= self._heard_since:
            self.samples.update(["all", *(key for key, state in states.items() if state in ("on", "off"))])
        # The stage fills the battery in no time. A real one that read low seconds ago would still be low.
        charge = self._rig.hass.states.get(self._charge).state
        is_full = charge not in ("unknown", "unavailable") and float(charge) >= _FULL
        calm = self._now() >= self._heard_since and list(states.values()) == ["online", "off", "off"]
        self.at_rest = calm and is_full
        self._hold_nothing_false(lit, fired, status.split())
        self._announced += fired.count("battery_low")
        self._outage_seen |= "on_battery" in lit and not plant.mains
        shows = states["low_battery"] == "on", self._announced > 0, "LB" in status.split()
        self._hold_nothing_missed(dict(zip(_OBSERVERS, shows, strict=True)), states["low_battery"])

    def _forget_outage(self):
        self._outage_began = None
        self._outage_seen = self._was_shown = False
        self._announced = 0
        self._low_since = {}
        self._shown_at = dict.fromkeys(_OBSERVERS, _NEVER)

    def _follow_truth(self):
        plant, now = self._plant, self._now()
        mains, heard = plant.mains, self._heard_since
        self._outage.update(now, heard, true=not mains, ended=mains)
        # A battery that was low once stays so until mains is back, though the load may have been shed.
        low = plant.truly_low(**_MAY_BE_LOW) or not (plant.load_fed or mains)
        self._low.update(now, heard, true=low, ended=mains)
        self._own_warning.update(now, heard, true=plant.battery_low, ended=not plant.battery_low)
        if mains:
            self._forget_outage()
            return
        if self._outage_began is None:
            self._outage_began = now
        # A unit that is off without mains looks like one switched out for service, unless we saw it go.
        lost = self._outage_seen and not plant.load_fed
        if plant.truly_low() or (lost and plant.charge <= 0):
            self._low_since.setdefault("warning", now)
        elif lost:
            self._low_since.setdefault("switched off", now)
        elif not plant.load_fed and not self._was_shown:
            self._low_since.clear()
        if plant.truly_low(**_SURELY_LOW):
            self._low_since.setdefault("threshold", max(now, self._outage_began + ESTIMATES_SETTLE_WITHIN))
        elif not self._was_shown:
            self._low_since.pop("threshold", None)

    def _hold_nothing_false(self, lit, fired, tokens):
        # The UPS's own warning turns the sensor on in a deep test too. Nothing shuts down on that.
        for false, what in (
            ("low_battery" in lit and not (self._low or self._own_warning), "low battery at the sensor"),
            ("battery_low" in fired and not self._low, "battery_low trigger"),
            ("battery_low" in fired and self._announced, "second battery_low trigger"),
            ("LB" in tokens and not self._low, "LB"),
            ("on_battery" in lit and not self._outage, "outage at the sensor"),
            ("power_lost" in fired and not self._outage, "power_lost trigger"),
        ):
            if false:
                self._violate(f"a false {what}")

    def _hold_nothing_missed(self, shows, sensor):
        if not self._low_since:
            return
        now = self._now()
        if self._low_since.keys() == {"switched off"}:
            # Its battery is not low, but a host with a second power supply must learn that this one is dead.
            shows = {"NUT": shows["NUT"]}
        for observer, shown in shows.items():
            if shown:
                self._shown_at[observer] = now
            excused_until = max(self._heard_since, self._shown_at[observer])
            if any(
                now > max(since, excused_until) + _SHOWS_WITHIN[why] for why, since in self._low_since.items()
            ):
                self._violate(f"a low battery that the {observer} missed")
        if sensor == "off" and self._shown_at["sensor"] > _NEVER:
            self._violate("a low battery that was called off")
        if all(shows.values()) and not self._was_shown:
            self._was_shown = True
            why, since = min(self._low_since.items(), key=lambda item: item[1])
            if self._heard_since <= since <= now:
                self.delays[why].append(now - since)

    def _violate(self, what):
        if (self.scene, what) not in self._reported:
            self._reported.add((self.scene, what))
            self.violations.append(
                "\n".join([f"{self.scene}: {what}, at {self._now() - self._began:.2f} s", *self.history])
            )
