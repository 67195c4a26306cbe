"""The kinds of row in a driver's tables. Entities, their names and the reference follow from them."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from datetime import time
from enum import Enum, IntEnum, StrEnum, auto
from typing import Any, NamedTuple

from .quantities import Quantity as Quantity
from .sources import Source, gather, within


class Text(NamedTuple):
    """A name in English, and in Chinese as the vendor writes it."""

    en: str
    zh: str

    def translated(self, language: str) -> str:
        return self.zh if language.startswith("zh") else self.en


class Lane(IntEnum):
    """How often a signal is read, most urgent first."""

    STATUS = auto()
    """Comes with the driver's power reading and costs no request of its own."""
    ALARMS = auto()
    VITALS = auto()
    """Measurements that are read faster on battery: charge, runtime, load."""
    MEASUREMENTS = auto()
    SLOW = auto()


class Part(NamedTuple):
    """A replaceable part with a device of its own, such as a power module."""

    kind: str
    number: str
    name: Text
    """Holds `{number}`."""

    @property
    def id(self) -> str:
        return f"{self.kind}_{self.number}"


class Option(NamedTuple):
    """One state of an enumeration."""

    key: str
    name: Text


@dataclass(frozen=True, slots=True, eq=False)
class Signal:
    """One value that a UPS reports."""

    key: str
    name: Text
    source: Source[Any]
    _: KW_ONLY
    lane: Lane = Lane.MEASUREMENTS
    part: Part | None = None
    shown: bool = False
    """Whether its entity is enabled by default."""
    optional: bool = False
    """Some units lack it: it gets an entity only once it has had a value."""
    variant: str = ""
    """Tells apart rows that share a key but not a name."""
    icon: str | None = None

    @property
    def id(self) -> str:
        """Unique within one UPS."""
        return f"{self.part.id}_{self.key}" if self.part else self.key

    def name_key(self, family: str) -> str:
        """Equal for rows that have the same name, on whichever unit or part."""
        return "_".join(filter(None, (family, self.part and self.part.kind, self.key, self.variant)))


@dataclass(frozen=True, slots=True, eq=False)
class Measurement(Signal):
    """A number, in the unit of its quantity. Outside that quantity's physical range it is unknown."""

    quantity: Quantity
    _: KW_ONLY
    counter: bool = False
    """It only ever rises."""

    def __post_init__(self) -> None:
        # A row that only describes a value has no source to check.
        if self.source:
            object.__setattr__(self, "source", within(self.source, *self.quantity.limits))


@dataclass(frozen=True, slots=True, eq=False)
class State(Signal):
    """One of several options; the value is the option's key."""

    options: tuple[Option, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Flag(Signal):
    """On or off, and not a problem either way."""


@dataclass(frozen=True, slots=True, eq=False)
class Label(Signal):
    """Text, such as a version."""


class Severity(IntEnum):
    """How bad an alarm is. Information is not a problem."""

    INFORMATION = auto()
    WARNING = auto()
    MAJOR = auto()
    CRITICAL = auto()

    @property
    def key(self) -> str:
        return self.name.lower()


class AlarmKind(StrEnum):
    """The part of the UPS that an alarm is about."""

    INPUT = auto()
    BYPASS = auto()
    BATTERY = auto()
    CHARGER = auto()
    RECTIFIER = auto()
    INVERTER = auto()
    OVERLOAD = auto()
    TEMPERATURE = auto()
    FAN = auto()
    EMERGENCY_STOP = auto()
    PARALLEL = auto()
    INTERNAL = auto()


class Meaning(Enum):
    """What an alarm tells code that knows no vendor."""

    LOW_BATTERY = auto()
    END_OF_DISCHARGE = auto()
    REPLACE_BATTERY = auto()
    BATTERY_TEST_FAILED = auto()


class Cause(NamedTuple):
    """One documented alarm bit."""

    name: Text
    severity: Severity
    source: Source[bool]


@dataclass(frozen=True, slots=True, eq=False)
class Alarm(Signal):
    """A named alarm; the value is the tuple of its active causes.

    Alarms in the alarm lane are always read, and make up the UPS's summary. Those in another lane
    are details, read only for their own entities.
    """

    kind: AlarmKind
    causes: tuple[Cause, ...]
    _: KW_ONLY
    meaning: Meaning | None = None


def alarm_group(key: str, name: Text, kind: AlarmKind, causes: Iterable[Cause], **more: Any) -> Alarm:
    """An alarm with several numbered causes; `more` takes the other fields of `Alarm`."""
    members = tuple(causes)

    def active(states: list[bool | None]) -> tuple[Cause, ...] | None:
        if all(state is None for state in states):
            return None
        return tuple(cause for cause, state in zip(members, states, strict=True) if state)

    source = gather(active, *(cause.source for cause in members))
    more.setdefault("lane", Lane.ALARMS)
    return Alarm(key, name, source, kind, members, **more)


def alarm(
    key: str, name: Text, kind: AlarmKind, severity: Severity, source: Source[bool], **more: Any
) -> Alarm:
    """An alarm with one cause."""
    return alarm_group(key, name, kind, [Cause(name, severity, source)], **more)


@dataclass(frozen=True, slots=True, eq=False)
class Setting(Signal):
    """A signal that can be written."""

    encode: Callable[[Any, int], int]
    """Gives the new raw integer from a value and the present raw integer, which may hold other settings."""
    _: KW_ONLY
    lane: Lane = Lane.SLOW
    guarded: bool = False
    """It can drop the load or drain the battery into the grid."""
    admin_only: bool = False
    """Of the users, only admins may write it."""

    def accepts(self, value: object) -> bool:
        raise NotImplementedError


@dataclass(frozen=True, slots=True, eq=False)
class Choice(Setting):
    """A setting with several options; the value is the option's key."""

    options: tuple[Option, ...]

    def accepts(self, value: object) -> bool:
        return any(option.key == value for option in self.options)


@dataclass(frozen=True, slots=True, eq=False)
class Toggle(Setting):
    """A setting that is on or off."""

    def accepts(self, value: object) -> bool:
        return isinstance(value, bool)


@dataclass(frozen=True, slots=True, eq=False)
class Outlet(Toggle):
    """A group of sockets. Writing it switches their load."""

    _: KW_ONLY
    lane: Lane = Lane.ALARMS
    guarded: bool = True
    admin_only: bool = True


@dataclass(frozen=True, slots=True, eq=False)
class Amount(Setting):
    """A numeric setting."""

    quantity: Quantity
    minimum: float
    maximum: float
    step: float = 1

    def accepts(self, value: object) -> bool:
        if not isinstance(value, int | float) or not self.minimum <= value <= self.maximum:
            return False
        steps = value / self.step
        return abs(steps - round(steps)) < 1e-6


@dataclass(frozen=True, slots=True, eq=False)
class TimeOfDay(Setting):
    """A setting whose value is a `datetime.time`."""

    def accepts(self, value: object) -> bool:
        return isinstance(value, time) and not value.microsecond
