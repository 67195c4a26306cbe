"""What the plan decides from: the stage that it has stored, and the facts of the moment.

Times and durations are in seconds, on the event loop's clock.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Final

from .settings import Actions, Settings


class Step(StrEnum):
    """In the order in which they are taken."""

    SHED = auto()
    STOP_CLIENTS = auto()
    STOP_HOSTS = auto()
    CLIENTS_GONE = auto()
    """The wait for the NUT clients ends, and the one for the hosts begins."""
    SWITCH_OFF = auto()
    LAST_ACTIONS = auto()
    HALT = "halt_home_assistant"
    CANCEL_SWITCH_OFF = auto()
    START = auto()
    RESTORE = auto()
    WAKE = auto()


RECOVERY: Final = (Step.CANCEL_SWITCH_OFF, Step.START, Step.RESTORE, Step.WAKE)
ACTION_LISTS: Final = {
    Step.SHED: "shed_actions",
    Step.STOP_HOSTS: "shutdown_actions",
    Step.LAST_ACTIONS: "last_actions",
    Step.RESTORE: "restore_actions",
    Step.WAKE: "wake_actions",
}


def actions_of(step: Step, settings: Settings) -> Actions:
    actions: Actions = getattr(settings, ACTION_LISTS[step]) if step in ACTION_LISTS else ()
    return actions


class Message(StrEnum):
    """What the user is told of an outage's course."""

    ON_BATTERY = auto()
    STOPPING = auto()
    OUTPUT_LOST = auto()
    MAINS_BACK = auto()
    OUTPUT_STAYS_OFF = auto()
    RECOVERED = auto()


@dataclass(frozen=True, slots=True)
class Stage:
    """How far the plan has got. It spans outages that follow each other before all is restored."""

    outage: str | None = None
    """The one that the steps were taken in."""
    mains_returned: bool = False
    rehearsal: bool = False
    taken: Mapping[Step, float] = field(default_factory=dict)
    """When each was taken."""
    owed: frozenset[Step] = frozenset()
    """To be taken once mains is back."""
    unfinished: frozenset[Step] = frozenset()
    """Begun and not seen to end. One that is found here after a restart was cut short."""
    confirmed: bool = False
    """The UPS itself has shown that hosts must stop, which a lost link does not."""
    hosts_off: bool = False
    head_start: float = 0
    """For how long the early NUT clients keep the others waiting."""
    told: frozenset[Message] = frozenset()
    output_loss_told: bool = False

    @property
    def is_idle(self) -> bool:
        return self == Stage(output_loss_told=self.output_loss_told)

    @property
    def is_flicker(self) -> bool:
        """Mains came back too briefly for the user to hear of it."""
        return self.mains_returned and not self.rehearsal and Message.MAINS_BACK not in self.told


@dataclass(frozen=True, slots=True)
class Facts:
    """What is known now. None stands for "not known", or for "not so"."""

    now: float
    outage: str | None = None
    """Names the outage in progress."""
    rehearsal: bool = False
    """That outage is make-believe."""
    at_risk: bool = False
    """When last seen, the load had no supply but the battery."""
    on_battery_for: float = 0
    blind_for: float | None = None
    """For how long nothing has been known of mains."""
    has_answered: bool = True
    low_battery: bool = False
    low_battery_in: float | None = None
    """An estimate, for forecasts only."""
    charge: float | None = None
    runtime: float | None = None
    mains_for: float | None = None
    output_off_for: float | None = None
    hosts_may_have_booted: bool = False
    """The output was off in the last outage, or nobody saw all of it."""
    clients: int | None = 0
    """The NUT clients that are logged in."""
    head_start: float = 0
    running: frozenset[Step] = frozenset()
    """The steps whose actions are under way."""
    sending: bool = False
    """A message is on its way to a phone."""
    halting: bool = False
    paused: bool = False

    @property
    def seen_at_risk(self) -> bool:
        return self.at_risk and self.blind_for is None

    @property
    def output_off(self) -> bool:
        return self.output_off_for is not None
