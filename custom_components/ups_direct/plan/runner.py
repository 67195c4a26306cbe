"""Takes the steps that the logic names, each after it has been stored."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from dataclasses import replace

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError

from ..const import DOMAIN
from . import logic, progress
from .actions import PATIENCE
from .forecast import pretend_outage
from .hosts import Hosts
from .messenger import Messenger
from .settings import Settings
from .stage import Facts, Message, Stage, Step
from .wording import Note, Wording

# A message may wait for these, and not the other way round.
_URGENT = (Step.SHED, Step.STOP_CLIENTS, Step.STOP_HOSTS, Step.CANCEL_SWITCH_OFF)
# A restart is what these may be for, and the wait has nothing to finish.
_NEVER_CUT_SHORT = (Step.CLIENTS_GONE, Step.LAST_ACTIONS, Step.HALT)
# A machine that still runs this long after it was told to halt is not going to.
_HALT_TAKES = 300.0
_STEP_TIMEOUT = 30.0


class Runner:
    """Runs one plan, one step or message at a time. Lists of actions run beside it."""

    def __init__(
        self,
        hass: HomeAssistant,
        hosts: Hosts,
        messenger: Messenger,
        stages: dict[str, Stage],
        save: Callable[[], Awaitable[None]],
        look_again: Callable[[], None],
    ) -> None:
        self._hass, self.hosts, self._messenger = hass, hosts, messenger
        self._stages, self._save, self._look_again = stages, save, look_again
        self._job: asyncio.Task[None] | None = None
        self._halted_at = -math.inf
        self._rehearsal: str | None = None
        self._rehearsed_at = -math.inf

    @property
    def stage(self) -> Stage:
        return self._stages.get(self.hosts.plan.key, Stage())

    @stage.setter
    def stage(self, stage: Stage) -> None:
        self._stages[self.hosts.plan.key] = stage

    @property
    def settings(self) -> Settings:
        settings = self.hosts.plan.settings
        # On mains, nothing would bring the output or this machine back.
        return replace(settings, switch_off=False, halt_home_assistant=False) if self._rehearsal else settings

    @property
    def is_idle(self) -> bool:
        return self.stage.is_idle and self._rehearsal is None and self._job is None

    def complete(self, facts: Facts) -> Facts:
        """The facts about the UPS, with those about this plan."""
        facts = replace(
            facts,
            clients=self.hosts.clients,
            head_start=self.hosts.head_start,
            running=frozenset(step for step, run in self.hosts.runs.items() if run.is_running),
            sending=self._messenger.is_sending,
            halting=facts.now - self._halted_at < _HALT_TAKES and Step.HALT in self.stage.taken,
        )
        if self._rehearsal and facts.outage is None and not facts.paused:
            return replace(pretend_outage(facts, self._rehearsal), low_battery=True, runtime=None)
        if facts.mains_for is None:
            return facts
        # Hosts that were stopped on mains need their time to go down, too.
        return replace(facts, mains_for=min(facts.mains_for, facts.now - self._rehearsed_at))

    @callback
    def async_rehearse(self) -> None:
        self._rehearsal = f"rehearsal {self._hass.loop.time()}"

    async def async_finish(self) -> None:
        """A step that has been stored must also be taken."""
        if self._job:
            await asyncio.wait([self._job])

    @callback
    def async_advance(self, known: Facts) -> None:
        if self._job:
            return
        facts, before = self.complete(known), self.stage
        if self._rehearsal and self._is_rehearsal_over(facts):
            self._rehearsal, self._rehearsed_at = None, facts.now
            facts = self.complete(known)
        settings = self.settings
        stage = self.stage = progress.settled(logic.follow(before, facts, settings), facts, settings)
        is_called_off = stage.mains_returned and not before.mains_returned
        if is_called_off and Step.STOP_CLIENTS in before.taken and Step.SWITCH_OFF not in before.taken:
            self.hosts.async_spare_clients()
        if facts.at_risk and not facts.paused and Step.STOP_CLIENTS in stage.taken:
            self.hosts.async_deliver_order()
        if Step.STOP_HOSTS in facts.running and facts.at_risk and not logic.time_to_spare(facts):
            self.hosts.runs[Step.STOP_HOSTS].async_hurry()

        upcoming = logic.next_step(stage, facts, settings)
        step = upcoming.step if upcoming and upcoming.is_due else None
        if step in _URGENT:
            self._start(self._async_take(step, facts))
        elif stage.unfinished - facts.running or any(run.failures for run in self.hosts.runs.values()):
            self._start(self._async_review_actions())
        elif message := progress.next_message(stage, facts, settings):
            self._start(self._async_tell(message, facts))
        elif step:
            self._start(self._async_take(step, facts))
        elif stage != before:
            self._start(self._save())

    def _is_rehearsal_over(self, facts: Facts) -> bool:
        if not facts.rehearsal:
            return True
        stage = self.stage
        has_begun = stage.outage == self._rehearsal and Message.STOPPING in stage.told
        return has_begun and not facts.running and logic.next_step(stage, facts, self.settings) is None

    def _start(self, work: Awaitable[None]) -> None:
        async def run() -> None:
            try:
                await work
            finally:
                self._job = None
            if blueprint := self.hosts.plan.blueprint:
                blueprint.show(self.stage)
            self._look_again()

        self._job = self._hass.async_create_background_task(run(), f"{DOMAIN} plan", eager_start=False)

    async def _async_take(self, step: Step, facts: Facts) -> None:
        stage = logic.take(self.stage, step, facts, self.settings)
        self.stage = (
            stage if step in _NEVER_CUT_SHORT else replace(stage, unfinished=stage.unfinished | {step})
        )
        await self._save()
        try:
            async with asyncio.timeout(_STEP_TIMEOUT):
                await self.hosts.async_take(step, output_off=facts.output_off)
        # Whatever it was, the later steps must still be taken.
        except Exception as error:  # noqa: BLE001
            if step is Step.STOP_CLIENTS or isinstance(error, ServiceValidationError):
                self.stage = logic.refused(self.stage, step, facts.now)
            # The output itself shows whether a start arrived, and is reported if it stays off.
            if step is not Step.START:
                await self._async_report("step_failed", step, error=str(error) or type(error).__name__)
        else:
            if step is Step.HALT:
                self._halted_at = facts.now
        if not (step in self.hosts.runs and self.hosts.runs[step].is_running):
            self.stage = replace(self.stage, unfinished=self.stage.unfinished - {step})
        await self._save()

    async def _async_review_actions(self) -> None:
        runs = self.hosts.runs
        for step, run in list(runs.items()):
            while run.failures:
                failure = run.failures.pop(0)
                key = "action_hangs" if failure.error is None else "action_failed"
                await self._async_report(key, step, **failure._asdict(), seconds=round(PATIENCE))
        for step in self.stage.unfinished - runs.keys():
            await self._async_report("cut_short", step)
        going_on = {step for step, run in runs.items() if run.is_running}
        self.stage = replace(self.stage, unfinished=self.stage.unfinished & going_on)
        await self._save()

    async def _async_tell(self, message: Message, facts: Facts) -> None:
        wording = await Wording.async_load(self._hass)
        note = wording.note(message, self.hosts.name, self.stage, facts, self.settings)
        is_stranded = (
            message is Message.MAINS_BACK and self.stage.hosts_off and not self.settings.wake_actions
        )
        if message is Message.OUTPUT_STAYS_OFF:
            self._messenger.async_report(note)
        # The blueprint leaves ordinary news to the one that notifies.
        elif self.hosts.plan.blueprint is None or is_stranded:
            self._messenger.async_tell(note)
        self.stage = progress.tell(self.stage, message)
        await self._save()

    async def _async_report(self, key: str, step: Step, **details: object) -> None:
        wording = await Wording.async_load(self._hass)
        text = wording.say(key, step=wording.step(step), **details)
        self._messenger.async_report(Note(wording.say("title_problem", name=self.hosts.name), text))
