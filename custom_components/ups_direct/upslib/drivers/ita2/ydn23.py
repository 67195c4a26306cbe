"""The ITA2 on YDN23, the only one of its protocols that has commands."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ...config import Facts, Tuning, UpsConfig
from ...errors import Check, RefusedError, UnansweredError, UnsupportedError, WrongDeviceError
from ...link import ydn23
from ...link.endpoint import Framing
from ...link.ledger import Freshness
from ...link.link import Link, Timing
from ...link.turns import Priority
from ...link.ydn23 import Info, Reply, Ydn23Request
from ...model.commands import Command
from ...model.signals import Setting, Signal, Text
from ...model.sources import Block, Cell, Source, Space, Words, coded, convert, gather, scaled, text
from ...planner import Layout
from ..base import LineSetting
from ..checks import Checks
from ..look import Look
from . import states
from .alarms import alarm_rows
from .common import Ita2Driver
from .frames import (
    ALARMS,
    EVENTS,
    FAULTS,
    FRAMES,
    PARAMETERS,
    STATUS,
    TOLD_BY_LENGTH,
    VENDOR,
    field,
    fits,
    row_at,
)
from .measurements import measurement_rows, string_voltage
from .proof import find_phases, refuse_look_alike
from .version import firmware_version

_SET_PARAMETER, _GET_VERSION, _GET_ADDRESS, _CONTROL = 0x49, 0x4F, 0x50, 0x8B
_DOCUMENTED_VERSION = 0x21
_VERSION_ERROR = 0x01
_TURNAROUND = 0.02
# The parameter in row 6 is written as type E1H, and so on.
_TYPE_OF_ROW_0 = 0xE1 - 6
_COMMANDS = {
    Command.START_QUICK_TEST: (0x10, 0x01),
    Command.STOP_QUICK_TEST: (0x10, 0x02),
    Command.START: (0x20, 0x01),
    Command.STOP_INVERTER: (0x20, 0x02),
    Command.STOP_OUTPUT: (0x20, 0x03),
    Command.START_DELAYED: (0x20, 0x04),
    Command.STOP_OUTPUT_DELAYED: (0x20, 0x05),
    Command.CANCEL_SHUTDOWN: (0x20, 0x06),
    Command.START_MAINTENANCE_TEST: (0x30, 0x01),
    Command.STOP_MAINTENANCE_TEST: (0x30, 0x02),
}


class _Places:
    def number(self, register: int, frame: int, row: int, *, signed: bool = False) -> Source[int]:
        return field(frame, row, signed=signed)

    def counter(self, register: int, frame: int, row: int) -> Source[int]:
        return field(frame, row)

    def battery_voltage(self, register: int, frame: int, row: int, facts: Facts) -> Source[float]:
        return scaled(field(frame, row), 0.1)


_BATTERY_STATES = {
    0xE0: states.IDLE,
    0xE1: states.FLOAT,
    0xE2: states.BOOST,
    0xE3: states.DISCHARGING,
    0xE4: states.TESTING,
    0xE5: states.ABSENT,
}
_ON_OFF = {0xE0: True, 0xE1: False}
# For the rows that a unit may lack, and may fill with these in place of spaces.
_UNUSED: dict[int, Any] = {0x00: None, 0x20: None}
_STATUS_FIELDS = states.StatusFields(
    output=(field(STATUS, 1), {0x01: states.INVERTER, 0x02: states.INTERNAL_BYPASS, 0xE0: states.NONE}),
    input=(
        field(STATUS, 3),
        {0xE0: states.MAINS, 0xE1: states.BATTERY, 0xE2: states.JOINT, 0xE3: states.NO_INPUT},
    ),
    battery=(field(STATUS, 4), _BATTERY_STATES),
    negative_battery=(field(STATUS, 5), _BATTERY_STATES | _UNUSED),
    charger=(field(STATUS, 6), _ON_OFF),
    system=(
        field(STATUS, 7),
        {0xE0: states.INVERTER, 0xE1: states.BATTERY_INVERTER, 0xE2: states.BYPASS, 0xE3: states.NONE},
    ),
    ethernet=(field(STATUS, 8), _ON_OFF),
    outlets=((field(STATUS, 9), _ON_OFF | _UNUSED), (field(STATUS, 10), _ON_OFF | _UNUSED)),
)
_NAME = text(Space(VENDOR), 0, 10, cell_bits=8)
_MAKER = text(Space(VENDOR), 12, 20, cell_bits=8)
_FIRMWARE = convert(field(VENDOR, 2), lambda raw: None if raw in (0, 0x2020) else firmware_version(raw))


def _flag_in(command: int) -> Callable[[int], Source[bool]]:
    return lambda row: coded(field(command, row), {0x00: False, 0xF0: True, 0x20: None})


class Ita2Ydn23Driver(Ita2Driver):
    """Readings, settings and commands."""

    model = "ita2_ydn23"
    title = Text("Vertiv ITA2 (YDN23)", "维谛 ITA2（电总协议）")
    line_settings = (LineSetting(Framing.YDN23, factory=True),)
    max_address = 63
    cell_bits = 8
    default_status_interval = 1.0
    default_timing = Timing(gap=0.1)
    commands = frozenset(_COMMANDS)
    # Automations written for 0.1.0 rely on it.
    takes_stored_delay_as_is = True

    def __init__(self, link: Link, config: UpsConfig, tuning: Tuning) -> None:
        super().__init__(link, config, tuning)
        self._version: int = self.facts.get("version", _DOCUMENTED_VERSION)
        self._lengths = {int(command, 16): size for command, size in self.facts.get("lengths", {}).items()}
        self._lengths_since_identified: dict[int, int] = {}

    @classmethod
    def table(cls, facts: Facts) -> Iterator[Signal]:
        yield from states.state_rows(_STATUS_FIELDS, facts)
        yield from measurement_rows(_Places(), facts)
        yield from states.setting_rows(lambda register, row: field(PARAMETERS, row))
        yield from alarm_rows(_flag_in(ALARMS), _flag_in(FAULTS), _flag_in(EVENTS))

    @classmethod
    def describe(cls, span: Block) -> str:
        command = span.space.code
        whole = span.size == FRAMES[command].size
        return f"{command:02X}H" if whole else f"{command:02X}H row {row_at(command, span.start)}"

    def layout(self, space: Space) -> Layout:
        byte_time = self.link.endpoint.byte_time
        request_time = 2 * ydn23.OVERHEAD * byte_time + _TURNAROUND + self.timing.gap
        return Layout(request_time, 2 * byte_time, FRAMES[space.code].size, whole=True)

    def is_documented(self, cell: Cell) -> bool:
        return cell.space.code in FRAMES

    async def make_contact(self, *, find_address: bool) -> None:
        if find_address:
            # This family ignores a request now and then, so the version request is a second try.
            with suppress(UnansweredError, UnsupportedError):
                reply = await self._ask(self._request(_GET_ADDRESS, any_address=True), Priority.BACKGROUND)
                self.address, self._version = reply.address, reply.version
                return
        await self._learn_version()

    async def _learn_version(self) -> None:
        self._version = (await self._ask(self._request(_GET_VERSION), Priority.BACKGROUND)).version

    async def identify(self, look: Look) -> Facts:
        checks = Checks(self.leniency, self.facts)
        nameplate = await self._read_nameplate(look)
        name, firmware, vendor = nameplate or (None, None, None)
        self._lengths_since_identified.clear()
        facts = {"name": name, "firmware": firmware, "vendor": vendor, "version": self._version}
        is_new = "input_phases" not in self.facts or name != self.facts.get("name")
        # A blank name does not show that this is still the same unit.
        if is_new or name is None:
            refuse_look_alike(name)
            counts = await self._check_shapes(checks, name)
        if is_new:
            self._lengths = {}
            phases = await find_phases(look, checks, _Places(), counts, name)
            facts |= {**phases, **self._start_afresh(), "lengths": {}}
        if nameplate is None:
            checks.fail(Check.NAME, "it refuses to give its name")
        return {**facts, **checks.facts}

    async def _read_nameplate(self, look: Look) -> tuple[Any, ...] | None:
        try:
            return await look.require(gather(tuple, _NAME, _FIRMWARE, _MAKER))
        except RefusedError as error:
            if error.code == _VERSION_ERROR:
                await self._learn_version()
            elif isinstance(error, UnsupportedError):
                return None
            raise

    async def _check_shapes(self, checks: Checks, name: str | None) -> list[int | None]:
        """Returns the phase counts. Other Liebert models use this framing, with replies of other shapes."""
        if not FRAMES[STATUS].resembles(await self._read_any_shape(STATUS)):
            raise WrongDeviceError(f"its {STATUS:02X}H reply is not an ITA2's", name=name)
        replies = {command: await self._read_any_shape(command) for command in (0xE0, 0xE1, 0xE3)}
        odd = [command for command, info in replies.items() if not FRAMES[command].resembles(info)]
        if odd:
            detail = f"its {odd[0]:02X}H reply is not an ITA2's"
            # The ITA2's status with none of its measurements: the GXE under another name.
            if len(odd) == len(replies):
                raise WrongDeviceError(detail, name=name, check=Check.LOOK_ALIKE)
            checks.fail(Check.REPLIES, detail, name)
        return [
            None if command in odd else field(command, 2).decode(replies[command][3:5])
            for command in (0xE0, 0xE1)
        ]

    async def _read_any_shape(self, command: int) -> Info:
        request = self._request(command, fits=bool, info_size=FRAMES[command].size)
        try:
            with suppress(UnansweredError):
                return (await self._ask(request, Priority.BACKGROUND, Freshness.LATEST)).info
            return (await self._ask(request, Priority.BACKGROUND, Freshness.LATEST)).info
        except UnsupportedError:
            return []

    async def survey(self, look: Look) -> Facts:
        await self._learn_lengths()
        found = dict(await super().survey(look))
        found["lengths"] = {f"{command:02X}": size for command, size in self._lengths.items()}
        negative_string = string_voltage(scaled(field(0xE3, 6), 0.1))
        (negative_voltage,) = await look.read(negative_string, max_age=self.survey_interval)
        if negative_voltage:
            found["split_battery"] = True
        return found

    async def _learn_lengths(self) -> None:
        for command in TOLD_BY_LENGTH:
            if command in self._lengths:
                continue
            frame = FRAMES[command]
            request = self._request(command, fits=frame.resembles, info_size=frame.size)
            try:
                self._lengths[command] = len((await self._ask(request, Priority.BACKGROUND)).info)
            except UnsupportedError:
                self._lengths[command] = frame.size
            except UnansweredError, RefusedError:
                continue

    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        command = block.space.code
        frame = FRAMES[command]
        request = self._request(command, fits=partial(fits, command, self._lengths), info_size=frame.size)
        info = (await self._ask(request, priority, freshness)).info
        # A look-alike that is plugged in between two reads sends a believable status of another length.
        if self._lengths_since_identified.setdefault(command, len(info)) != len(info):
            raise WrongDeviceError(f"its {command:02X}H reply has changed in length", check=Check.REPLIES)
        return (info + [None] * frame.size)[: frame.size]

    async def write(self, setting: Setting, words: Sequence[int]) -> None:
        kind = _TYPE_OF_ROW_0 + row_at(PARAMETERS, setting.source.spans[0].start)
        await self._ask(self._request(_SET_PARAMETER, bytes((kind, *words))), Priority.COMMAND)

    async def send(self, command: Command) -> None:
        await self._ask(self._request(_CONTROL, bytes(_COMMANDS[command])), Priority.COMMAND)

    def _request(self, command: int, info: bytes = b"", **reply: Any) -> Ydn23Request:
        return Ydn23Request(self._version, self.address, command, info, **reply)

    async def _ask(
        self, request: Ydn23Request, priority: Priority, freshness: Freshness = Freshness.PROVEN
    ) -> Reply:
        reply = ydn23.parse(await self.link.exchange(request, self.timing, priority, freshness))
        reply.raise_if_refused()
        return reply
