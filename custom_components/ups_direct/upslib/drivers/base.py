"""What every driver provides."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from ..config import Facts, Tuning, UpsConfig
from ..link.endpoint import Framing
from ..link.ledger import Freshness
from ..link.link import Link, Timing
from ..link.turns import Priority
from ..model.commands import DELAY_SETTINGS, Command
from ..model.power import PowerReading, Status
from ..model.signals import Setting, Signal, Text
from ..model.snapshot import Identity
from ..model.sources import Block, Cell, Space, Words
from ..planner import Layout
from .checks import Leniency
from .look import Look

SEEN = "seen"
"""The fact that lists the optional signals that have had a value."""


class LineSetting(NamedTuple):
    """A way that a UPS can be set up to talk."""

    framing: Framing
    baudrate: int = 9600
    character_format: str = "8N1"
    factory: bool = False
    """Factory settings are tried first."""
    first: bool = False
    """This model is asked before the others that may be on such a line."""
    fragile: bool = False
    """A malformed frame can lock such a port, so the search begins with it."""


class DriverOption(NamedTuple):
    """A whole number that only this driver's users are asked for."""

    key: str
    name: Text
    description: Text
    minimum: int
    maximum: int
    default: int
    applies: Callable[[Facts], bool] = lambda facts: True
    """Whether the owner of a unit with these facts is asked."""


class Driver(ABC):
    """One protocol of one UPS family: its tables, and the logic that tables cannot hold."""

    model: ClassVar[str]
    """The key that users choose, and that is stored."""
    title: ClassVar[Text]
    family: ClassVar[str]
    """Drivers of one family share their signals' names."""
    line_settings: ClassVar[tuple[LineSetting, ...]]
    max_address: ClassVar[int]
    cell_bits: ClassVar[int] = 16
    default_status_interval: ClassVar[float] = 0.5
    default_timing: ClassVar[Timing] = Timing()
    survey_interval: ClassVar[float] = 60
    options: ClassVar[tuple[DriverOption, ...]] = ()
    commands: ClassVar[frozenset[Command]] = frozenset()
    stores_delay: ClassVar[bool] = True
    """Whether a delayed shutdown can be sent without a delay, and then uses one that the UPS keeps."""
    takes_stored_delay_as_is: ClassVar[bool] = False
    """Whether `shutdown` without a delay uses a stored one that leaves no time to cancel, even 0."""
    hides_running_countdown: ClassVar[bool] = False
    """It may keep to a countdown when it is given another, and has no register that would tell."""
    measures_energy: ClassVar[bool] = True
    """False if it has no counter, and its power readings are too coarse to be summed."""
    has_cells: ClassVar[bool] = False
    """Whether it implements `read_cells`."""
    catalog_facts: ClassVar[tuple[Facts, ...]]
    """Units that between them have every row, for the translations and the signal reference."""

    def __init__(self, link: Link, config: UpsConfig, tuning: Tuning) -> None:
        self.link = link
        self.framing = config.framing
        self.address = config.address
        self.facts = config.facts
        self.verified = config.verified
        self.leniency = Leniency.STRICT
        """Which failed checks `identify` lets pass, beside those that the facts list as waived."""
        self.option_values: Mapping[str, int] = {
            option.key: tuning.driver_options.get(option.key, option.default) for option in self.options
        }
        usual = self.timing_for(config.framing)
        self.timing = Timing(
            usual.timeout if tuning.timeout is None else tuning.timeout,
            usual.gap if tuning.request_gap is None else tuning.request_gap,
            config.local_echo,
            tuning.max_registers,
        )

    @classmethod
    def timing_for(cls, framing: Framing) -> Timing:
        """For a UPS whose ports differ in pace."""
        return cls.default_timing

    @classmethod
    def takes_address(cls, address: int, framing: Framing) -> bool:
        """On Modbus TCP, 0 and 255 mean the server itself. On a serial line 0 is a broadcast."""
        return 1 <= address <= cls.max_address or (framing is Framing.TCP and address in (0, 255))

    @classmethod
    @abstractmethod
    def table(cls, facts: Facts) -> Iterable[Signal]:
        """The rows of a unit with these facts."""

    @classmethod
    def controls_power(cls, facts: Facts) -> bool:
        """Whether such a unit has anything that can drop the load or drain the battery into the grid."""
        return bool(cls.commands) or any(isinstance(row, Setting) and row.guarded for row in cls.table(facts))

    @classmethod
    def has_bypass(cls, facts: Facts) -> bool:
        """False for a line-interactive UPS, which keeps its load on mains until that fails."""
        return True

    def is_news(self, learned: Facts) -> bool:
        """Whether merging these facts would change any."""
        return {**self.facts, **learned} != self.facts

    def rows(self) -> tuple[Signal, ...]:
        """This unit's rows, with the optional ones that it may lack."""
        facts = {key: value for key, value in self.facts.items() if key != SEEN}
        rows = _shared_table(self.table, json.dumps(facts, sort_keys=True))
        if self.verified:
            return rows
        # It takes a write to turn to a page.
        return tuple(row for row in rows if all(span.space.page is None for span in row.source.spans))

    def signals(self) -> dict[str, Signal]:
        """The signals that this unit has, by id."""
        seen = self.facts.get(SEEN, ())
        return {row.id: row for row in self.rows() if not row.optional or row.id in seen}

    @property
    @abstractmethod
    def identity(self) -> Identity:
        """What the facts say this unit is."""

    async def make_contact(self, *, find_address: bool) -> None:  # noqa: B027
        """Runs before a search's `identify`. With `find_address`, ask for it where the protocol can."""

    @abstractmethod
    async def identify(self, look: Look) -> Facts:
        """Prove that this is the driver's UPS, or raise `WrongDeviceError`; returns facts to merge.

        Must cover all that decides how values are read (address base, phases, units). Runs before the
        first status after every silence, so it takes as few reads as the known facts allow.
        """

    async def survey(self, look: Look) -> Facts:
        """Look for equipment that can come and go; returns facts to merge. Runs between other reads."""
        return {}

    @abstractmethod
    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        """Read who feeds the load: one request on healthy mains, and no more than it takes otherwise."""

    @abstractmethod
    def layout(self, space: Space) -> Layout:
        """What reading from a space costs and allows."""

    @abstractmethod
    def is_documented(self, cell: Cell) -> bool:
        """Whether the document lists the cell, reserved ones included. No other is ever read."""

    @abstractmethod
    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        """The block's words."""

    @abstractmethod
    async def write(self, setting: Setting, words: Sequence[int]) -> None:
        """Send a setting's new words, once."""

    async def check_before_writing(self, look: Look) -> None:  # noqa: B027
        """Runs before each setting and command, and raises to keep it from being sent."""

    def actual_delay(self, seconds: int) -> int:
        """The shortest delay that the UPS can keep and that is no shorter than this."""
        return seconds

    async def stored_delay(self, look: Look, command: Command) -> int | None:
        """The seconds that a delayed command would wait if it were given none."""
        if not self.stores_delay:
            return None
        (seconds,) = await look.read(self.signals()[DELAY_SETTINGS[command]].source)
        return None if seconds is None else int(seconds)

    async def is_needless(self, look: Look, command: Command) -> bool:
        """Whether what the command is for is so already, and sending it could only do harm."""
        return False

    async def prepare(self, look: Look, command: Command, delay: int | None) -> Mapping[str, Any]:
        """The settings to store before a command, by key. Raises if the UPS is in no state for it."""
        return {DELAY_SETTINGS[command]: delay} if delay is not None and self.stores_delay else {}

    async def send(self, command: Command) -> None:
        """Send one of `commands`, once."""
        raise NotImplementedError

    async def send_delayed(self, command: Command, delay: int) -> None:
        """The same with a delay, which `prepare` has stored unless the frame carries it."""
        await self.send(command)

    async def check_outcome(self, look: Look, command: Command) -> None:  # noqa: B027
        """Raises if the UPS acknowledged a command, and then declined it."""

    async def read_cells(self, look: Look) -> list[dict[str, Any]]:
        """Every battery cell's readings, as plain JSON."""
        raise NotImplementedError

    @classmethod
    def describe(cls, span: Block) -> str:
        """Where the vendor's document puts these cells, for the signal reference."""
        return str(span.start) if span.size == 1 else f"{span.start}–{span.addresses[-1]}"


@lru_cache(maxsize=16)
def _shared_table(table: Any, facts: str) -> tuple[Signal, ...]:
    # Rows are immutable, so units that are alike can share them.
    return tuple(table(json.loads(facts)))
