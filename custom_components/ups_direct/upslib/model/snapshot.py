"""All that is known of a UPS at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .power import Power
from .signals import Alarm, Cause, Severity, Text

# In `Snapshot.changed`, beside the ids of signals. No signal's id starts with "@".
CONNECTION = "@connection"
POWER = "@power"
ALARMS = "@alarms"
LOW_BATTERY = "@low_battery"
FACTS = "@facts"


class Identity(NamedTuple):
    """What a UPS calls itself. Model, firmware and serial number are text from the device."""

    manufacturer: str
    model: str
    model_id: str | None = None
    firmware: str | None = None
    serial_number: str | None = None
    rated_volt_amperes: float | None = None
    rated_watts: float | None = None


class ActiveAlarm(NamedTuple):
    """An alarm with the causes that are active now."""

    alarm: Alarm
    causes: tuple[Cause, ...]

    @property
    def severity(self) -> Severity:
        return max(cause.severity for cause in self.causes)

    @property
    def name(self) -> Text:
        """The alarm's name, with the part that it is on."""
        name, part = self.alarm.name, self.alarm.part
        if part is None:
            return name
        where = Text(*(words.format(number=part.number) for words in part.name))
        return Text(f"{where.en}: {name.en}", f"{where.zh}：{name.zh}")


@dataclass(frozen=True, slots=True)
class Snapshot:
    """Holds only what is fresh: a value that has gone stale is left out, never kept or zeroed."""

    connected: bool | None = None
    """None from start-up until the UPS has answered or been given up on."""
    problem: str | None = None
    """Why it is not connected: an `UpsError.reason`."""
    power: Power | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    """By signal id. None where the UPS answered that it has no valid value."""
    alarms: tuple[ActiveAlarm, ...] = ()
    """Active alarms of the alarm lane, information included, worst first."""
    alarms_complete: bool = False
    """Whether all the UPS's own alarms were read, so that an empty list means that there are none."""
    low_battery: bool | None = None
    """The one verdict. Hosts are shut down on it only with `load_at_risk`: a deep test turns it on too."""
    in_outage: bool = False
    """From when the battery takes over until the UPS says that mains is back, also while it is silent."""
    load_at_risk: bool = False
    """In an outage, and neither the bypass nor the rest of a parallel system has taken the load over."""
    changed: frozenset[str] = frozenset()
    """What differs from the snapshot before."""
    sampled: frozenset[str] = frozenset()
    """Signals that were read since the snapshot before, changed or not."""

    @property
    def on_battery(self) -> bool | None:
        return self.power.on_battery if self.power else None

    @property
    def problems(self) -> tuple[ActiveAlarm, ...]:
        """The active alarms above information."""
        return tuple(active for active in self.alarms if active.severity > Severity.INFORMATION)
