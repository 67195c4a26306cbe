"""Looks ahead, by playing the plan's own logic forward."""

from dataclasses import replace

from .actions import planned_seconds
from .logic import RESERVE, Upcoming, follow, next_step, take, time_to_spare
from .settings import Settings
from .stage import Facts, Stage, Step, actions_of

# A wait that is cut short is looked at again this soon.
_LEAP = 10.0


def pretend_outage(facts: Facts, name: str) -> Facts:
    """The facts if mains failed now."""
    return replace(
        facts,
        outage=name,
        rehearsal=True,
        at_risk=True,
        on_battery_for=0,
        blind_for=None,
        mains_for=None,
        output_off_for=None,
        paused=False,
    )


def forecast(stage: Stage, facts: Facts, settings: Settings) -> list[Upcoming]:
    """The steps to come if the outage goes on, and every NUT client takes all the time that it is given."""
    began, is_timed = facts.now, True
    steps: list[Upcoming] = []
    ends: dict[Step, float] = {}
    while facts.outage:
        running = frozenset(step for step, end in ends.items() if end > facts.now)
        facts = replace(facts, running=running, sending=False)
        stage = follow(stage, facts, settings)
        if (upcoming := next_step(stage, facts, settings)) is None:
            break
        if upcoming.is_due:
            steps.append(Upcoming(upcoming.step, round(facts.now - began) if is_timed else None))
            stage = take(stage, upcoming.step, facts, settings)
            ends[upcoming.step] = facts.now + planned_seconds(actions_of(upcoming.step, settings))
        elif upcoming.seconds is not None:
            facts = _later(facts, upcoming.seconds)
        elif running:
            soonest = min(ends[step] for step in running) - facts.now
            facts = _later(facts, min(soonest, max(time_to_spare(facts), _LEAP)))
        elif facts.low_battery:
            break
        else:
            # Sooner or later it will be, but there is no estimate.
            facts, is_timed = replace(facts, low_battery=True, blind_for=None), False
    return steps


def shown(steps: list[Upcoming]) -> list[Upcoming]:
    """As the user knows them: the NUT clients are hosts like the others, and a wait is no step."""
    names = {Step.STOP_CLIENTS: Step.STOP_HOSTS}
    first: dict[Step, Upcoming] = {}
    for step, seconds in steps:
        if step is not Step.CLIENTS_GONE:
            first.setdefault(names.get(step, step), Upcoming(names.get(step, step), seconds))
    return list(first.values())


def seconds_needed(facts: Facts, settings: Settings) -> int:
    """From stopping the hosts until nothing needs power any more, with no wait cut short."""
    urgent = replace(pretend_outage(facts, "forecast"), low_battery=True, runtime=None)
    at = {step: seconds or 0 for step, seconds in forecast(Stage(), urgent, settings)}
    has_hosts = facts.clients != 0 or settings.shutdown_actions
    after = {
        Step.STOP_HOSTS: planned_seconds(settings.shutdown_actions),
        Step.CLIENTS_GONE: settings.host_seconds if has_hosts else 0,
        Step.SWITCH_OFF: settings.switch_off_seconds,
        Step.LAST_ACTIONS: planned_seconds(settings.last_actions),
        Step.HALT: RESERVE,
    }
    return round(max(at[step] + after.get(step, 0) for step in at))


def _later(facts: Facts, seconds: float) -> Facts:
    # A little more, or rounding could leave a wait that is too short to move the clock.
    seconds += 0.001
    low_in = None if facts.low_battery_in is None else facts.low_battery_in - seconds
    return replace(
        facts,
        now=facts.now + seconds,
        on_battery_for=facts.on_battery_for + seconds,
        blind_for=None if facts.blind_for is None else facts.blind_for + seconds,
        runtime=None if facts.runtime is None else facts.runtime - seconds,
        low_battery_in=low_in,
        low_battery=facts.low_battery or (low_in is not None and low_in <= 0),
    )
