"""What the user has chosen. The fields' names are those of the subentry and of the blueprint's inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Final, NamedTuple, Self

from ..upslib.model.commands import MAX_DELAY

SUBENTRY_PLAN: Final = "plan"

type Actions = Sequence[Mapping[str, Any]]
"""In script syntax, as written."""


@dataclass(frozen=True, slots=True)
class Settings:
    """The defaults stop the NUT clients on low battery, and nothing else."""

    notify: Sequence[str] = ()
    shed_minutes: float = 5
    shed_actions: Actions = ()
    shutdown_minutes: float = 0
    """0 leaves it to the battery."""
    on_link_loss: bool = True
    link_loss_seconds: float = 30
    shutdown_actions: Actions = ()
    clients_seconds: float = 60
    host_seconds: float = 60
    switch_off: bool = False
    switch_off_seconds: float = 180
    last_actions: Actions = ()
    halt_home_assistant: bool = False
    stable_minutes: float = 5
    wake_charge: float = 50
    charge_hours: float = 8
    restore_actions: Actions = ()
    wake_actions: Actions = ()
    clients_first: bool = False
    """The blueprint's order: the shutdown actions wait for the NUT clients."""

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """What is missing takes its default."""
        return cls(**{each.name: data[each.name] for each in fields(cls) if data.get(each.name) is not None})


class Limits(NamedTuple):
    """What the dialog accepts for a number."""

    lowest: float
    highest: float
    step: float
    unit: str


LIMITS: Final = {
    "shed_minutes": Limits(0, 1440, 0.5, "min"),
    "shutdown_minutes": Limits(0, 120, 1, "min"),
    "link_loss_seconds": Limits(0, 3600, 1, "s"),
    "clients_seconds": Limits(0, 900, 1, "s"),
    "host_seconds": Limits(0, 3600, 1, "s"),
    "switch_off_seconds": Limits(10, MAX_DELAY, 1, "s"),
    "stable_minutes": Limits(0.5, 1440, 0.5, "min"),
    "wake_charge": Limits(0, 100, 1, "%"),
    "charge_hours": Limits(1, 168, 1, "h"),
}
