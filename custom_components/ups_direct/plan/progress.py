"""What to show and to tell of the plan's progress. Pure, like the logic."""

from dataclasses import replace
from enum import StrEnum, auto

from .logic import START_SETTLES, Upcoming
from .settings import Settings
from .stage import Facts, Message, Stage, Step

_MOST_MESSAGES = 4
# A flicker is no news, and a UPS can show "off" for a moment while it transfers.
_WORTH_TELLING = 5.0
# Some units take this long to estimate their runtime.
_RUNTIME_APPEARS = 10.0


class Phase(StrEnum):
    """The states of the `protection` entity."""

    READY = auto()
    PAUSED = auto()
    UNVERIFIED = auto()
    NO_CONTACT = auto()
    ON_BATTERY = auto()
    LOADS_SHED = auto()
    STOPPING_HOSTS = auto()
    HOSTS_STOPPED = auto()
    RECOVERING = auto()


def phase(stage: Stage, facts: Facts, upcoming: Upcoming | None) -> Phase:
    if facts.paused:
        return Phase.PAUSED
    if facts.outage and Step.STOP_CLIENTS in stage.taken:
        return Phase.STOPPING_HOSTS if upcoming or facts.running else Phase.HOSTS_STOPPED
    if facts.outage and facts.at_risk:
        return Phase.LOADS_SHED if Step.SHED in stage.taken else Phase.ON_BATTERY
    if stage.owed or facts.running:
        return Phase.RECOVERING
    return Phase.READY if facts.blind_for is None else Phase.NO_CONTACT


def next_message(stage: Stage, facts: Facts, settings: Settings) -> Message | None:
    if facts.outage and Step.STOP_CLIENTS in stage.taken and Message.STOPPING not in stage.told:
        return Message.STOPPING
    is_news = not stage.output_loss_told and Step.START not in stage.owed
    if is_news and (facts.output_off_for or 0) >= _WORTH_TELLING:
        return Message.OUTPUT_LOST
    if facts.outage:
        patience = _RUNTIME_APPEARS if facts.runtime is None else _WORTH_TELLING
        is_due = facts.seen_at_risk and not facts.output_off and facts.on_battery_for >= patience
        return Message.ON_BATTERY if is_due and not stage.told else None
    if facts.mains_for is None:
        return None
    if (stage.told or stage.owed) and Message.MAINS_BACK not in stage.told:
        return Message.MAINS_BACK if facts.halting or facts.mains_for >= _WORTH_TELLING else None
    if Message.OUTPUT_STAYS_OFF not in stage.told and _output_stays_off(stage, facts, settings):
        return Message.OUTPUT_STAYS_OFF
    has_recovered = not (stage.owed or facts.running) and {Step.RESTORE, Step.WAKE} & stage.taken.keys()
    # The message before it has said when this would happen.
    return Message.RECOVERED if has_recovered and _has_room_for_good_news(stage) else None


def tell(stage: Stage, message: Message) -> Stage:
    """The stage to store with the message."""
    if message is Message.OUTPUT_LOST:
        stage = replace(stage, output_loss_told=True)
        if stage.outage is None or stage.mains_returned:
            return stage
    return replace(stage, told=stage.told | {message})


def settled(stage: Stage, facts: Facts, settings: Settings) -> Stage:
    """The stage without what no longer matters. It is idle once nothing is left to do or to tell."""
    if stage.output_loss_told and not facts.output_off and facts.blind_for is None:
        stage = replace(stage, output_loss_told=False)
    if facts.outage or (facts.mains_for or 0) < _WORTH_TELLING or stage.owed or stage.unfinished:
        return stage
    if facts.running or next_message(stage, facts, settings):
        return stage
    return Stage(output_loss_told=stage.output_loss_told)


def _has_room_for_good_news(stage: Stage) -> bool:
    return Message.RECOVERED not in stage.told and len(stage.told) < _MOST_MESSAGES


def _output_stays_off(stage: Stage, facts: Facts, settings: Settings) -> bool:
    if not facts.output_off or not stage.owed or Step.START in stage.owed:
        return False
    if Step.START in stage.taken:
        return facts.now - stage.taken[Step.START] >= START_SETTLES
    return (facts.mains_for or 0) >= settings.stable_minutes * 60
