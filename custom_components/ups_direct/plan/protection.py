"""One UPS's protection: its plans, their common store, and the pause."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Final

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CALLBACK_TYPE, CoreState, Event, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..issues import async_clear_repair, async_raise_repair
from ..nut.clients import async_track_clients
from ..outages.watch import Watch
from ..upslib.model.snapshot import CONNECTION, LOW_BATTERY, POWER
from .blueprint import async_blueprint_plans
from .hosts import SIGNAL_LOOK_AGAIN, Hosts, Plan, async_end_runs
from .logic import resumed, without_spent_countdown
from .messenger import Messenger, async_show
from .observer import TICK, Observer
from .runner import Runner
from .settings import SUBENTRY_PLAN, Settings
from .stage import Facts, Stage, Step
from .store import PlanStore, Record
from .wording import Note, Wording

_LOGGER = logging.getLogger(__name__)

PAUSE_REPAIR: Final = "protection_paused"
_LONGEST_PAUSE = 3600.0
# An automation that is being edited or reloaded is back well within this.
_ABANDONED_AFTER = 300.0
# By then somebody else has done what was owed, and starting a UPS would come as a surprise.
_FORGOTTEN_AFTER = 7 * 24 * 3600
# A failing disk must not keep hosts from being stopped.
_SAVE_TIMEOUT = 5.0
_UNCOUNTED_WORTH_SAVING = 30.0


class Protection:
    """Lives as long as the UPS's entry is loaded, and follows changes to the plan without a reload."""

    def __init__(self, watch: Watch, store: PlanStore, record: Record) -> None:
        self.coordinator = watch.coordinator
        self._hass: HomeAssistant = watch.coordinator.hass
        self._entry = watch.coordinator.config_entry
        self._watch, self._store, self._record = watch, store, record
        self._observer = Observer(watch, record.uncounted)
        self._messenger = Messenger(self._hass, self._entry, record.outbox, self._look_again)
        self.runners: dict[str, Runner] = {}
        self.facts = self.observe()
        """As last gathered."""
        self._listeners: list[CALLBACK_TYPE] = []
        self._subscriptions: list[CALLBACK_TYPE] = []
        self._timer: asyncio.Handle | None = None
        self._saved = self._unsaved()
        self._abandoned_since: dict[str, float] = {}
        self._problems = ["damaged_store"] if record.was_damaged else []
        self._recall()
        self._follow_plans()

    @property
    def runner(self) -> Runner | None:
        """That of the subentry."""
        return self.runners.get(SUBENTRY_PLAN)

    @property
    def is_paused(self) -> bool:
        return self._record.paused_at is not None

    def observe(self) -> Facts:
        self.facts = replace(self._observer.observe(), paused=self.is_paused)
        return self.facts

    @callback
    def async_start(self) -> None:
        @callback
        def entry_changed(change: ConfigEntryChange, entry: ConfigEntry) -> None:
            if entry is self._entry:
                self._plans_changed()

        self._subscriptions = [
            self.coordinator.async_add_listener(self._look_again, {CONNECTION, POWER, LOW_BATTERY}),
            self._watch.async_add_listener(self._look_again),
            async_track_clients(self._hass, self._look_again),
            async_dispatcher_connect(self._hass, SIGNAL_LOOK_AGAIN, self._plans_changed),
            async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed),
            self._hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self.async_stop),
        ]
        self._subscriptions.append(async_at_started(self._hass, self._plans_changed))

    async def async_stop(self, event: Event | None = None) -> None:
        """Call while the UPS can still be reached, since a command may be under way."""
        while self._subscriptions:
            self._subscriptions.pop()()
        if self._timer:
            self._timer.cancel()
        for runner in list(self.runners.values()):
            await runner.async_finish()
        if self._entry.disabled_by:
            async_end_runs(self._hass, self._entry.entry_id)
            async_clear_repair(self._hass, self._entry, PAUSE_REPAIR)
        if self._saved != self._unsaved() or not all(each.is_idle for each in self._record.stages.values()):
            await self._async_save()

    @callback
    def async_add_listener(self, listener: CALLBACK_TYPE) -> Callable[[], None]:
        """Be called when the plan or its stage may have changed."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    async def async_pause(self, paused: bool) -> None:
        if paused != self.is_paused:
            self._record.paused_at = dt_util.utcnow() if paused else None
            self._time_pause()
            self._advance()
            await self._async_save()

    @callback
    def async_rehearse(self, runner: Runner) -> None:
        runner.async_rehearse()
        self._advance()

    @callback
    def async_note_clients_stopped(self) -> None:
        """By an outlet group. Those on other groups keep their power, so its return does not start them."""
        if not any(Step.WAKE in stage.owed for stage in self._record.stages.values()):
            self._problems.append("group_stopped_clients")
            self._look_again()

    def _recall(self) -> None:
        record, outage = self._record, self._watch.tracker.outage
        if record.age > _FORGOTTEN_AFTER:
            if any(stage.owed for stage in record.stages.values()):
                self._problems.append("forgotten")
            record.stages.clear()
            record.outbox.clear()
        for plan in self._plans():
            if stage := record.stages.get(plan.key):
                record.stages[plan.key] = without_spent_countdown(
                    stage, self._hass.loop.time(), plan.settings
                )
        for key, stage in record.stages.items():
            goes_on = outage is not None and outage.start == stage.outage
            record.stages[key] = resumed(stage, outage_goes_on=goes_on)
        self._time_pause()

    def _time_pause(self) -> None:
        paused_at = self._record.paused_at
        paused_for = (dt_util.utcnow() - paused_at).total_seconds() if paused_at else 0
        self._pause_ends = self._hass.loop.time() + _LONGEST_PAUSE - paused_for

    def _plans(self) -> Iterator[Plan]:
        for subentry in self._entry.subentries.values():
            if subentry.subentry_type == SUBENTRY_PLAN:
                yield Plan(SUBENTRY_PLAN, Settings.from_data(subentry.data))
        yield from async_blueprint_plans(self._hass, self.coordinator.device_id)

    def _follow_plans(self) -> None:
        plans = {plan.key: plan for plan in self._plans()}
        for key in self.runners.keys() - plans.keys():
            del self.runners[key]
            async_end_runs(self._hass, self._entry.entry_id, key)
        for key, plan in plans.items():
            if key not in self.runners:
                hosts, stages = Hosts(self._watch, plan), self._record.stages
                self.runners[key] = Runner(
                    self._hass, hosts, self._messenger, stages, self._async_save, self._look_again
                )
            self.runners[key].hosts.plan = plan
        if self.runner:
            self._messenger.phones = self.runner.settings.notify
        else:
            # Its switch goes with the plan.
            self._record.paused_at = None

    @callback
    def _plans_changed(self, *_: object) -> None:
        self._follow_plans()
        self._update_listeners()
        self._look_again()

    @callback
    def _look_again(self) -> None:
        """Not at once: the outage tracker hears of a snapshot last."""
        if self._subscriptions:
            if self._timer:
                self._timer.cancel()
            self._timer = self._hass.loop.call_soon(self._advance)

    @callback
    def _advance(self) -> None:
        if self._timer:
            self._timer.cancel()
        facts = self.observe()
        # The next look is booked first, so that no error in this one ends the protection.
        self._timer = self._hass.loop.call_later(TICK, self._advance)
        # While Home Assistant starts, the actions of other integrations do not exist yet.
        if self._hass.state is CoreState.running and self._observer.is_current:
            for runner in self.runners.values():
                runner.async_advance(facts)
            self._drop_abandoned(facts.now)
            self._messenger.async_deliver()
            if self._problems or self._saved != self._unsaved():
                self._entry.async_create_task(self._hass, self._async_report_and_save())
        self._show_pause(facts.now)
        self._update_listeners()
        if not self._needs_watching(facts):
            self._timer.cancel()
            if self.is_paused and facts.now < self._pause_ends:
                self._timer = self._hass.loop.call_at(self._pause_ends + TICK, self._advance)

    def _needs_watching(self, facts: Facts) -> bool:
        is_news = facts.output_off and any(not each.stage.output_loss_told for each in self.runners.values())
        is_busy = not all(runner.is_idle for runner in self.runners.values())
        return bool(facts.outage or is_news or is_busy or self._abandoned_since or self._record.outbox)

    def _drop_abandoned(self, now: float) -> None:
        """A plan that was deleted or turned off cannot bring back what it has stopped."""
        stages = self._record.stages
        orphans = stages.keys() - self.runners.keys()
        self._abandoned_since = {key: self._abandoned_since.get(key, now) for key in orphans}
        for key, since in self._abandoned_since.items():
            if (key == SUBENTRY_PLAN or now - since >= _ABANDONED_AFTER) and stages.pop(key).owed:
                self._problems.append("abandoned")

    def _show_pause(self, now: float) -> None:
        if not self.is_paused:
            async_clear_repair(self._hass, self._entry, PAUSE_REPAIR)
        elif now >= self._pause_ends:
            async_raise_repair(self._hass, self._entry, PAUSE_REPAIR, ir.IssueSeverity.WARNING)

    def _unsaved(self) -> object:
        """What has to be saved when it changes, apart from the steps, which the runners save."""
        record = self._record
        uncounted = record.uncounted.seconds // _UNCOUNTED_WORTH_SAVING if record.stages else 0
        return (
            tuple(record.outbox),
            uncounted,
            {key for key, each in record.stages.items() if each != Stage()},
        )

    async def _async_report_and_save(self) -> None:
        problems, self._problems, self._saved = self._problems, [], self._unsaved()
        for problem in problems:
            self._messenger.async_report(await _async_note(self._hass, problem, self._watch.identity["name"]))
        if self.runner is None:
            self._messenger.phones = ()
        await self._async_save()
        self._look_again()

    async def _async_save(self) -> None:
        self._saved = self._unsaved()
        saving = self._hass.async_create_task(self._store.async_remember(self._record), f"{DOMAIN} saving")
        if (await asyncio.wait([saving], timeout=_SAVE_TIMEOUT))[1] or saving.exception():
            _LOGGER.error(
                "Cannot save the plan's stage of %s; a restart may repeat a step", self._entry.title
            )

    def _update_listeners(self) -> None:
        for listener in list(self._listeners):
            listener()


async def async_remove_protection(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """End the plans of a UPS that is deleted."""
    async_end_runs(hass, entry.entry_id)
    store = PlanStore(hass, entry.entry_id)
    if any(stage.owed for stage in (await store.async_recall()).stages.values()):
        async_show(hass, await _async_note(hass, "abandoned", entry.title))
    await store.async_remove()


async def _async_note(hass: HomeAssistant, problem: str, name: str) -> Note:
    wording = await Wording.async_load(hass)
    return Note(wording.say("title_problem", name=name), wording.say(problem))
