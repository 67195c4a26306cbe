"""Pure functions of the stage, the facts and the settings, for the runner and the rehearsal alike."""

import math
from dataclasses import replace
from typing import Final, NamedTuple

from .settings import Settings
from .stage import RECOVERY, Facts, Message, Stage, Step

RESERVE: Final = 90.0
"""With this little runtime left, waiting would cost Home Assistant its own orderly halt."""
START_SETTLES: Final = 30.0
"""For the output to come on, and the hosts' network cards with it."""
# Even in a hurry: NUT clients poll every 5 s, and an action needs a moment to leave this machine.
_SHORTEST_WAIT = 10.0
# The runtime sags when the load comes on.
_RUNTIME_SETTLES = 30.0
# Just after a start, mains may well be back and the gateway still booting.
_GATEWAY_BOOTS = 120.0
# After this much mains somebody may have started a host, so the next outage takes every step again.
_REARM_AFTER = 60.0
_SWITCH_OFF_MARGIN = 15.0
# A step is stored before it is sent, and a slow UPS starts counting well after that.
_COUNTDOWN_STARTS_WITHIN = 90.0

_DEBTS = {
    Step.SHED: {Step.RESTORE},
    Step.STOP_CLIENTS: {Step.WAKE},
    Step.STOP_HOSTS: {Step.WAKE},
    Step.SWITCH_OFF: {Step.CANCEL_SWITCH_OFF, Step.START},
}


class Upcoming(NamedTuple):
    """The next step if nothing changes, and the seconds until it: 0 for now, None if there is no telling."""

    step: Step
    seconds: float | None

    @property
    def is_due(self) -> bool:
        return self.seconds == 0


def next_step(stage: Stage, facts: Facts, settings: Settings) -> Upcoming | None:
    """`stage` must have been brought up to date by `follow`."""
    if facts.outage is None:
        upcoming = _next_in_recovery(stage, facts, settings)
    else:
        upcoming = _next_in_outage(stage, facts, settings) if facts.at_risk else None
    # A pause must not let a switch-off that was ordered before it cut the load.
    if facts.paused and upcoming and upcoming.step is not Step.CANCEL_SWITCH_OFF:
        return None
    return upcoming


def take(stage: Stage, step: Step, facts: Facts, settings: Settings) -> Stage:
    """The stage to store before the step is taken."""
    stage = replace(
        stage, taken={**stage.taken, step: facts.now}, owed=stage.owed.union(_DEBTS.get(step, ())) - {step}
    )
    if step is Step.STOP_CLIENTS:
        has_hosts = facts.clients != 0 or bool(settings.shutdown_actions or settings.last_actions)
        return replace(
            stage,
            taken={each: at for each, at in stage.taken.items() if each is not Step.CLIENTS_GONE},
            hosts_off=stage.hosts_off or has_hosts,
            head_start=facts.head_start,
            told=stage.told if Step.STOP_HOSTS in stage.taken else stage.told - {Message.STOPPING},
        )
    return stage


def refused(stage: Stage, step: Step, now: float) -> Stage:
    """The stage after a step that did nothing at all, which leaves nothing to wait for or to undo."""
    if step is Step.STOP_CLIENTS:
        return replace(stage, taken={**stage.taken, Step.CLIENTS_GONE: now})
    return replace(stage, owed=stage.owed - _DEBTS[step]) if step is Step.SWITCH_OFF else stage


def follow(stage: Stage, facts: Facts, settings: Settings) -> Stage:
    """The stage, with what has happened meanwhile: an outage began, was confirmed, or is over."""
    if facts.outage is not None:
        if facts.outage != stage.outage:
            stage = _begin_outage(stage, facts)
        if not stage.confirmed and facts.seen_at_risk and _stop_in(facts, settings) == 0:
            stage = replace(stage, confirmed=True)
        return stage
    if facts.mains_for is None or stage.is_idle:
        return stage
    owed = set(stage.owed)
    if facts.halting:
        # Only the cut and the return of its supply can start this machine again.
        owed.discard(Step.CANCEL_SWITCH_OFF)
    # The cancellation may have been lost: only the end of the delay tells.
    if not facts.output_off and facts.mains_for > settings.switch_off_seconds + _SWITCH_OFF_MARGIN:
        owed -= _DEBTS[Step.SWITCH_OFF]
    if Step.STOP_CLIENTS in stage.taken:
        stage = replace(stage, taken={Step.CLIENTS_GONE: facts.now, **stage.taken})
    stage = replace(stage, mains_returned=True, owed=frozenset(owed))
    is_steady = facts.mains_for >= min(settings.stable_minutes * 60, _REARM_AFTER)
    return rearmed(stage) if is_steady or facts.hosts_may_have_booted or stage.rehearsal else stage


def rearmed(stage: Stage) -> Stage:
    """Ready to stop everything again, and still owing what it owed."""
    lasting: set[Step] = {*RECOVERY, Step.CLIENTS_GONE}
    taken = {step: at for step, at in stage.taken.items() if step in lasting}
    return replace(stage, taken=taken, confirmed=False)


def resumed(stage: Stage, *, outage_goes_on: bool) -> Stage:
    """A stored stage, after a restart."""
    if stage.mains_returned or not outage_goes_on:
        # Nobody saw what was started meanwhile.
        return rearmed(stage)
    if Step.CLIENTS_GONE in stage.taken:
        return stage
    # The order to the NUT clients ended with the process, and some had not obeyed it yet.
    return replace(
        stage, taken={step: at for step, at in stage.taken.items() if step is not Step.STOP_CLIENTS}
    )


def without_spent_countdown(stage: Stage, now: float, settings: Settings) -> Stage:
    """A stored stage, with no cancellation owed for a switch-off that ran out while this machine was away."""
    if now - stage.taken.get(Step.SWITCH_OFF, now) > settings.switch_off_seconds + _COUNTDOWN_STARTS_WITHIN:
        return replace(stage, owed=stage.owed - {Step.CANCEL_SWITCH_OFF})
    return stage


def time_to_spare(facts: Facts) -> float:
    """For how long the plan may still wait for hosts."""
    if facts.output_off:
        return 0
    if facts.runtime is not None and (facts.low_battery or facts.on_battery_for >= _RUNTIME_SETTLES):
        return _left(facts.runtime, RESERVE)
    return math.inf


def _begin_outage(stage: Stage, facts: Facts) -> Stage:
    # After a moment of mains the hosts are still down, so their actions are not run again.
    lasting = {Step.SHED, Step.STOP_HOSTS, Step.LAST_ACTIONS} if stage.mains_returned else set()
    if stage.mains_returned and Step.CANCEL_SWITCH_OFF in stage.owed:
        lasting.add(Step.SWITCH_OFF)
    return Stage(
        outage=facts.outage,
        rehearsal=facts.rehearsal,
        taken={step: at for step, at in stage.taken.items() if step in lasting},
        owed=stage.owed,
        unfinished=stage.unfinished,
        hosts_off=stage.hosts_off and Step.WAKE in stage.owed,
        told=stage.told if stage.is_flicker else frozenset(),
        output_loss_told=stage.output_loss_told,
    )


def _next_in_outage(stage: Stage, facts: Facts, settings: Settings) -> Upcoming | None:
    taken = stage.taken
    if Step.STOP_CLIENTS not in taken:
        stop_in = _stop_in(facts, settings)
        if Step.SHED not in taken and (settings.shed_actions or settings.restore_actions):
            shed_in = _left(settings.shed_minutes * 60, facts.on_battery_for) if facts.seen_at_risk else None
            return Upcoming(Step.SHED, _earliest(shed_in, stop_in))
        return Upcoming(Step.STOP_CLIENTS, stop_in)
    if Step.STOP_HOSTS not in taken and (Step.CLIENTS_GONE in taken or not settings.clients_first):
        return Upcoming(Step.STOP_HOSTS, 0)
    if Step.CLIENTS_GONE not in taken:
        patience = 0 if facts.clients == 0 else settings.clients_seconds + stage.head_start
        return Upcoming(Step.CLIENTS_GONE, _wait(taken[Step.STOP_CLIENTS], patience, facts))
    # A lost link alone ends here: nobody would be left to wake the rest.
    return _next_to_end(stage, facts, settings) if stage.confirmed else None


def _next_to_end(stage: Stage, facts: Facts, settings: Settings) -> Upcoming | None:
    taken = stage.taken
    # If this machine outlives the output, it has a supply of its own and is needed to wake the rest.
    is_powered_by_ups = not facts.output_off
    wanted = {
        Step.SWITCH_OFF: settings.switch_off and is_powered_by_ups and facts.seen_at_risk,
        Step.LAST_ACTIONS: bool(settings.last_actions),
        Step.HALT: settings.halt_home_assistant and is_powered_by_ups,
    }
    step = next((step for step in wanted if wanted[step] and step not in taken), None)
    if step is None:
        return None
    since = max(taken[Step.CLIENTS_GONE], taken[Step.STOP_HOSTS])
    seconds = _wait(since, settings.host_seconds, facts)
    if seconds > 0:
        return Upcoming(step, seconds)
    earlier = [
        taken[each] for each in (Step.STOP_HOSTS, Step.LAST_ACTIONS) if each in facts.running & taken.keys()
    ]
    if earlier and _wait(max(earlier), math.inf, facts) > 0:
        return Upcoming(step, None)
    # These may be this machine's last acts, so the user must have heard first.
    return Upcoming(step, None if facts.sending and step is not Step.SWITCH_OFF else 0)


def _next_in_recovery(stage: Stage, facts: Facts, settings: Settings) -> Upcoming | None:
    step = next((step for step in RECOVERY if step in stage.owed), None)
    if step is None:
        return None
    if facts.mains_for is None:
        return Upcoming(step, None)
    if step is Step.CANCEL_SWITCH_OFF:
        return Upcoming(step, 0)
    if facts.output_off != (step is Step.START):
        # Nothing is woken without power, or into a switch-off that may still be counting down.
        later = next((step for step in (Step.RESTORE, Step.WAKE) if step in stage.owed), step)
        return Upcoming(later, None)
    seconds = _left(settings.stable_minutes * 60, facts.mains_for)
    if step is not Step.RESTORE and (facts.charge or 0) < settings.wake_charge:
        seconds = max(seconds, _left(settings.charge_hours * 3600, facts.mains_for))
    if step is Step.WAKE and Step.CLIENTS_GONE in stage.taken:
        # A host that is still going down would miss its wake-up.
        seconds = max(seconds, _left(settings.host_seconds, facts.now - stage.taken[Step.CLIENTS_GONE]))
    if Step.START in stage.taken:
        seconds = max(seconds, _left(START_SETTLES, facts.now - stage.taken[Step.START]))
    return Upcoming(step, None if seconds == 0 and facts.running else seconds)


def _stop_in(facts: Facts, settings: Settings) -> float | None:
    if facts.blind_for is not None:
        if not (settings.on_link_loss or facts.low_battery):
            return None
        if not facts.has_answered:
            return _left(max(settings.link_loss_seconds, _GATEWAY_BOOTS), facts.blind_for)
        return 0 if facts.low_battery else _left(settings.link_loss_seconds, facts.blind_for)
    if facts.low_battery:
        return 0
    limit = _left(settings.shutdown_minutes * 60, facts.on_battery_for) if settings.shutdown_minutes else None
    # An estimate never makes a step due: only the verdict does.
    return _earliest(limit, None if facts.low_battery_in is None else max(facts.low_battery_in, 1))


def _wait(since: float, seconds: float, facts: Facts) -> float:
    """What is left of a wait, which is cut short when the runtime is nearly gone."""
    waited = facts.now - since
    return min(_left(seconds, waited), max(time_to_spare(facts), _left(_SHORTEST_WAIT, waited)))


def _left(total: float, elapsed: float) -> float:
    return max(total - elapsed, 0)


def _earliest(*seconds: float | None) -> float | None:
    return min((each for each in seconds if each is not None), default=None)
