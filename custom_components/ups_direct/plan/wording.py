"""Puts the plan's progress into words, in Home Assistant's language."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple, Self

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from .forecast import forecast, shown
from .logic import Upcoming
from .settings import Settings
from .stage import Facts, Message, Stage, Step, actions_of

_PREFIX = f"component.{DOMAIN}.common.plan_"


class Note(NamedTuple):
    """A message for the user, in plain text."""

    title: str
    text: str


class Wording:
    """The plan's texts. Their keys are those under `common`, without `plan_`."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = texts

    @classmethod
    async def async_load(cls, hass: HomeAssistant) -> Self:
        return cls(await async_get_translations(hass, hass.config.language, "common", {DOMAIN}))

    def say(self, key: str, **placeholders: object) -> str:
        return self._texts[_PREFIX + key].format(**placeholders)

    def step(self, step: str) -> str:
        return self.say(f"step_{step}")

    def duration(self, seconds: float) -> str:
        if seconds < 120:
            return self.say("seconds", seconds=round(seconds))
        return self.say("minutes", minutes=round(seconds / 60))

    def recovery_condition(self, step: Step, settings: Settings) -> str:
        stable = self.duration(settings.stable_minutes * 60)
        if step is Step.RESTORE or not settings.wake_charge:
            return self.say("once_stable", stable=stable)
        charge, hours = f"{settings.wake_charge:g}", f"{settings.charge_hours:g}"
        return self.say("once_charged", stable=stable, charge=charge, hours=hours)

    def note(self, message: Message, name: str, stage: Stage, facts: Facts, settings: Settings) -> Note:
        """Each gives the charge, the runtime and what happens next."""
        unknown = self.say("unknown")
        battery = self.say(
            "battery",
            charge=unknown if facts.charge is None else f"{facts.charge:.0f} %",
            runtime=unknown
            if facts.runtime is None
            else self.say("minutes", minutes=round(facts.runtime / 60)),
        )
        sentences = [
            *self._what_happened(message, stage, facts),
            battery,
            *self._what_comes(message, stage, facts, settings),
        ]
        has_no_hosts = message is Message.STOPPING and not stage.hosts_off
        title = self.say("title_no_hosts" if has_no_hosts else f"title_{message}", name=name)
        return Note(self.say("rehearsal", title=title) if stage.rehearsal else title, " ".join(sentences))

    def _what_happened(self, message: Message, stage: Stage, facts: Facts) -> Iterator[str]:
        if message is Message.STOPPING:
            if stage.rehearsal:
                yield self.say("because_rehearsal")
            elif facts.blind_for is not None:
                yield self.say("because_link_lost")
            elif facts.low_battery:
                yield self.say("because_low_battery")
            else:
                yield self.say("because_time", time=self.duration(facts.on_battery_for))
            yield self.say("hosts_stopping" if stage.hosts_off else "no_hosts")
        else:
            yield self.say(f"text_{message}")
        if message is Message.MAINS_BACK and stage.hosts_off:
            yield self.say("hosts_were_stopped")

    def _what_comes(self, message: Message, stage: Stage, facts: Facts, settings: Settings) -> Iterator[str]:
        if facts.paused:
            yield self.say("paused")
            return
        if facts.halting:
            yield self.say("halting")
            return
        if facts.outage:
            coming = shown(forecast(stage, facts, settings))
            if message is Message.STOPPING:
                coming = [each for each in coming if each.step is not Step.STOP_HOSTS]
            phrases = [self._timed(each) for each in coming]
        else:
            coming = []
            phrases = [
                self.say("step_when", step=self.step(step), when=self.recovery_condition(step, settings))
                for step in (Step.START, Step.RESTORE, Step.WAKE)
                if step in stage.owed
                and (actions_of(step, settings) or (step is Step.START and facts.output_off))
            ]
        if phrases:
            yield self.say("next", steps=reduce(self._and_then, phrases))
        if any(each.step is Step.HALT for each in coming) and message is Message.STOPPING:
            yield self.say("halt_is_final")
        elif stage.hosts_off and not settings.wake_actions:
            yield self.say("start_by_hand")
        elif not phrases:
            yield self.say("wake_later" if facts.outage and stage.hosts_off else "nothing_next")

    def _timed(self, upcoming: Upcoming) -> str:
        if upcoming.seconds is None:
            when = self.say("when_low")
        else:
            when = (
                self.say("in", time=self.duration(upcoming.seconds)) if upcoming.seconds else self.say("now")
            )
        return self.say("step_when", step=self.step(upcoming.step), when=when)

    def _and_then(self, first: str, second: str) -> str:
        return self.say("and_then", first=first, second=second)
