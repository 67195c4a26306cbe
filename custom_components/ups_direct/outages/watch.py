"""Watches one UPS: announces each change once, and saves what it has announced."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import astuple
from typing import Any

from homeassistant.const import ATTR_DEVICE_ID, ATTR_NAME, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CALLBACK_TYPE, CoreState, Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.start import async_at_started
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..coordinator import UpsCoordinator
from ..entry_data import tuning_from_options
from ..upslib.model.signals import Alarm, Meaning
from ..upslib.model.snapshot import ALARMS, FACTS
from . import issues
from .battery_tests import RESULT_SIGNALS, BatteryTestTracker
from .memory import Change, Memory, News
from .meter import OUTPUT_ENERGY, OUTPUT_POWER, Meter
from .store import MemoryStore
from .tracker import PowerTracker, alarm_news, lacks_mains

EVENT_ALARM = f"{DOMAIN}_alarm"
# These belong to no entry, so an attached trigger outlives a reload.
SIGNAL_NEWS: SignalType[Watch, News] = SignalType(f"{DOMAIN}_news")
SIGNAL_OUTAGE_LASTS: SignalType[Watch, float, float] = SignalType(f"{DOMAIN}_outage_lasts")
"""An outage was seen to last from one length to another, in seconds."""

_MAX_HELD = 200
_SAVE_PERIOD_IN_OUTAGE = 60.0
# Energy shows only once it is saved. The period starts short, so that a new sensor is seen to move.
_FIRST_SAVE_PERIOD = 10.0
_SAVE_PERIOD = 300.0
_ISSUES = {
    Meaning.REPLACE_BATTERY: issues.REPLACE_BATTERY,
    Meaning.BATTERY_TEST_FAILED: issues.BATTERY_TEST_FAILED,
}


class Watch:
    """Lives as long as its entry is loaded; the memory carries over to the next."""

    def __init__(self, coordinator: UpsCoordinator, store: MemoryStore, memory: Memory) -> None:
        self.coordinator = coordinator
        self.memory = memory
        self.saved_energy = memory.energy.total
        """The total that a crash cannot take back."""
        self._hass: HomeAssistant = coordinator.hass
        self._entry = coordinator.config_entry
        self._store = store
        now = self._hass.loop.time()
        saved_at = now - memory.age
        self.counts_energy = coordinator.ups.driver.measures_energy
        self.tracker = PowerTracker(memory, now, saved_at, counts_energy=self.counts_energy)
        self._tests = BatteryTestTracker(memory, saved_at)
        interval = tuning_from_options(self._entry.options).measurement_interval
        self.meter = Meter(memory.energy, max(3 * interval, 10), saved_at)
        self._listeners: list[CALLBACK_TYPE] = []
        self._subscriptions: list[CALLBACK_TYPE] = []
        self._save_timer: asyncio.TimerHandle | None = None
        self._save_period = _FIRST_SAVE_PERIOD
        self._outage_timer: asyncio.TimerHandle | None = None
        self._conditions: set[str] | None = None

    @callback
    def async_start(self) -> None:
        """Call once the entities exist, and before the polling starts."""
        self._subscriptions = [
            self.coordinator.async_add_listener(self._observe),
            # Being listened to is what gets a signal read.
            self.coordinator.async_add_listener(lambda: None, {OUTPUT_POWER, OUTPUT_ENERGY, *RESULT_SIGNALS}),
            self._hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self.async_stop),
            # Automations attach their triggers just before Home Assistant counts as started.
            async_at_started(self._hass, self._started),
        ]
        self._show_conditions()

    async def async_stop(self, event: Event | None = None) -> None:
        while self._subscriptions:
            self._subscriptions.pop()()
        for timer in (self._save_timer, self._outage_timer):
            if timer:
                timer.cancel()
        if self._entry.disabled_by:
            issues.async_show_conditions(self._hass, self._entry, set())
        await self._save()

    @callback
    def async_add_listener(self, listener: CALLBACK_TYPE) -> Callable[[], None]:
        """Be called when the log or the saved energy may have changed."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    @callback
    def async_save_within(self, seconds: float) -> None:
        due = self._hass.loop.time() + seconds
        if self._save_timer:
            if self._save_timer.when() <= due:
                return
            self._save_timer.cancel()
        self._save_timer = self._hass.loop.call_at(due, self._start_saving)

    @property
    def identity(self) -> dict[str, str]:
        device = dr.async_get(self._hass).async_get(self.coordinator.device_id)
        name = (device and device.name_by_user) or self._entry.title
        return {ATTR_DEVICE_ID: self.coordinator.device_id, ATTR_NAME: name}

    @property
    def readings(self) -> dict[str, Any]:
        """None for each that is not known."""
        snapshot = self.coordinator.data
        return {
            "status": snapshot.power.status.value if snapshot.power else None,
            "battery_charge": snapshot.values.get("battery_charge"),
            "battery_runtime": snapshot.values.get("battery_runtime"),
        }

    @callback
    def _observe(self) -> None:
        snapshot, memory, now = self.coordinator.data, self.memory, self._hass.loop.time()
        flags, energy = self._flags(), memory.energy.total
        signals = self.coordinator.ups.signals
        if self.counts_energy:
            self.meter.observe(snapshot, now, has_counter=OUTPUT_ENERGY in signals)
        news = list(self.tracker.observe(snapshot, now))
        # An alarm that is read as clear after a reconnect changes its own value, and nothing else.
        if not snapshot.changed.isdisjoint((ALARMS, FACTS, *memory.alarms)):
            during_outage = self.tracker.outage_explains_alarms(now)
            news += alarm_news(
                memory, snapshot, signals, self._hass.config.language, during_outage=during_outage
            )
        news += self._tests.observe(snapshot, signals, self.coordinator.ups.control.test_stops, now)
        if news or flags != self._flags():
            memory.held += [News(item.change, self.readings | item.data) for item in news]
            self.async_save_within(0)
            self._show_conditions()
            self._update_listeners()
        elif memory.outage and snapshot.connected:
            self.async_save_within(_SAVE_PERIOD_IN_OUTAGE)
        if memory.energy.total != energy:
            self.async_save_within(0 if energy is None else self._save_period)
        self._announce()
        _trim(memory.held)

    def _flags(self) -> tuple[object, ...]:
        """What must be saved at once although it makes no news."""
        memory = self.memory
        return (
            memory.link_lost,
            memory.left_on_bypass,
            memory.output_off,
            memory.on_bypass,
            memory.open_test and astuple(memory.open_test),
            len(memory.alarms),
            memory.outage and memory.outage.output_lost,
        )

    @callback
    def _started(self, hass: HomeAssistant) -> None:
        self._announce()

    @callback
    def _announce(self) -> None:
        # Until the first contact, there is no telling which news still holds.
        if self._hass.state is not CoreState.running or self.coordinator.data.connected is None:
            return
        held, self.memory.held = self.memory.held, []
        if held:
            self.async_save_within(0)
        known = {key: value for key, value in self.readings.items() if value is not None}
        for position, news in enumerate(held):
            if not self._is_overtaken(news, held[:position], held[position + 1 :]):
                late = {key: value for key, value in known.items() if news.data.get(key) is None}
                async_dispatcher_send(self._hass, SIGNAL_NEWS, self, News(news.change, news.data | late))
        self._time_outage()

    def _is_overtaken(self, news: News, earlier: list[News], later: list[News]) -> bool:
        """Hosts get shut down on a lost link or a low battery, so neither is announced once it is over."""
        if news.change == Change.CONNECTION_RESTORED:
            # The loss that it ends was never announced.
            return any(item.change == Change.CONNECTION_LOST for item in earlier)
        changes = {item.change for item in later}
        if news.change == Change.CONNECTION_LOST:
            return not self.memory.link_lost or Change.CONNECTION_LOST in changes
        return news.change == Change.BATTERY_LOW and Change.POWER_RESTORED in changes

    @callback
    def _time_outage(self) -> None:
        """Give `power_lost` triggers with a duration their turn, each second that the outage is seen."""
        if self._outage_timer:
            self._outage_timer.cancel()
        outage = self.memory.outage
        if outage is None or not lacks_mains(self.coordinator.data):
            return
        self.tracker.advance(self._hass.loop.time())
        before, outage.announced_duration = (
            outage.announced_duration,
            max(outage.announced_duration, outage.duration),
        )
        async_dispatcher_send(self._hass, SIGNAL_OUTAGE_LASTS, self, before, outage.announced_duration)
        just_past_next_second = math.floor(outage.duration) + 1.001 - outage.duration
        self._outage_timer = self._hass.loop.call_later(just_past_next_second, self._time_outage)

    def _show_conditions(self) -> None:
        alarms = (self.coordinator.ups.signals.get(key) for key in self.memory.alarms)
        meanings = {alarm.meaning for alarm in alarms if isinstance(alarm, Alarm)}
        conditions = {issue for meaning, issue in _ISSUES.items() if meaning in meanings}
        if self.memory.left_on_bypass:
            conditions.add(issues.LEFT_ON_BYPASS)
        if conditions != self._conditions:
            self._conditions = conditions
            issues.async_show_conditions(self._hass, self._entry, conditions)

    @callback
    def _start_saving(self) -> None:
        self._save_timer = None
        self._entry.async_create_task(self._hass, self._save(), f"{DOMAIN} saving of {self._entry.title}")

    async def _save(self) -> None:
        now = self._hass.loop.time()
        self.tracker.advance(now)
        self.meter.advance(now)
        energy = self.memory.energy.total
        await self._store.async_remember(self.memory)
        if energy is not None and (self.saved_energy is None or energy > self.saved_energy):
            self.saved_energy = energy
            self._save_period = min(2 * self._save_period, _SAVE_PERIOD)
            self._update_listeners()

    def _update_listeners(self) -> None:
        for listener in list(self._listeners):
            listener()


def _trim(held: list[News]) -> None:
    """Bounds what piles up during a start that never ends. Old alarms go before any news of power."""
    while len(held) > _MAX_HELD:
        alarms = (news for news in held if news.change in (Change.ALARM_RAISED, Change.ALARM_CLEARED))
        held.remove(next(alarms, held[0]))
