"""The Smart-UPS on its serial jack, its SmartConnect port or a management card."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...config import Facts, Tuning, UpsConfig
from ...errors import (
    BatteryTestDeclinedError,
    NotConnectedError,
    RefusedError,
    ShutdownRunningError,
    UnansweredError,
    UnknownCodeError,
    UpsError,
)
from ...link.endpoint import Framing
from ...link.ledger import Freshness
from ...link.link import Link, Timing
from ...link.turns import Priority
from ...model.commands import Command
from ...model.power import Feed, PowerReading, Status
from ...model.signals import Outlet, Setting, Signal, Text
from ...model.snapshot import Identity
from ...model.sources import Block, Cell, Space, Words, bit
from ...planner import Layout
from ..base import LineSetting
from ..checks import Checks
from ..look import Look
from ..modbus import ModbusDriver
from .alarms import alarm_rows, is_counting_down
from .measurements import INPUT_VOLTAGES, measurement_rows
from .proof import is_same_unit, prove
from .registers import DOCUMENTED, INSIDE_A_FIELD, RESERVED, Group, groups, is_double_conversion, word
from .settings import OFF_DELAY, setting_rows
from .states import CALIBRATION_RESULT, STATE, TEST_RESULT, power_reading, state_rows

_WHOLE_UPS, _OUTLETS = 1540, 1538
_COMMANDS = {
    Command.STOP_AND_RETURN: (_WHOLE_UPS, 1),
    Command.STOP_OUTPUT: (_WHOLE_UPS, 2),
    Command.START: (_WHOLE_UPS, 4),
    Command.START_QUICK_TEST: (1541, 1),
    Command.STOP_QUICK_TEST: (1541, 2),
    Command.START_MAINTENANCE_TEST: (1542, 1),
    Command.STOP_MAINTENANCE_TEST: (1542, 2),
    Command.TEST_BEEPER: (1543, 1),
    Command.MUTE_BEEPER: (1543, 4),
    Command.UNMUTE_BEEPER: (1543, 8),
}
_CANCEL, _ON, _OFF, _USE_OFF_DELAY = 0x01, 0x02, 0x04, 0x80
# 1540 has no word for these, so they go to every group.
_FOR_ALL_GROUPS = {Command.CANCEL_SHUTDOWN: _CANCEL, Command.STOP_OUTPUT_DELAYED: _OFF | _USE_OFF_DELAY}
_COUNTDOWNS = (Command.STOP_AND_RETURN, Command.STOP_OUTPUT_DELAYED)
_TEST_RESULTS = {Command.START_QUICK_TEST: TEST_RESULT, Command.START_MAINTENANCE_TEST: CALIBRATION_RESULT}
# For its on-delay, for mains, or for enough runtime.
_WAITS_TO_COME_ON = 1 << 8 | 1 << 10 | 1 << 11
_FROM_SERIAL_JACK, _FROM_NETWORK = 0x4000, 0x20000

# Writes under 0.2 s apart have restarted a unit's controller.
_BETWEEN_WRITES, _AFTER_A_WRITE = 0.3, 0.1
_NETWORK_REPLY_TIME = 0.35
_LIVE_VOLTS = 50
_END_OF_STATUS = word(26)
_REFUSED_BIT, _LOOKS_AT_A_REFUSAL, _BETWEEN_LOOKS = 4, 4, 0.5


class ApcSmartUpsDriver(ModbusDriver):
    """Reads and writes whole fields only, and writes with function 16 only."""

    model = family = "apc_smart_ups"
    title = Text("APC Smart-UPS (SMT, SMX, SRT)", "APC Smart-UPS（SMT、SMX、SRT 系列）")
    # The other models' questions take it seconds: its serial jack misses some, and its others are slow.
    line_settings = (
        LineSetting(Framing.RTU, factory=True, first=True),
        LineSetting(Framing.TCP, factory=True, first=True),
    )
    # The serial jack misses a request that follows its reply within 35 ms, and some within a little more.
    default_timing = Timing(gap=0.045)
    commands = frozenset((*_COMMANDS, *_FOR_ALL_GROUPS))
    max_registers = 120
    catalog_facts = (
        {"sku": "SRT", "groups": 0b1111, "watts": 900, "volt_amperes": 1000, "three_phase_input": True},
        {"sku": "SMT", "groups": 0b0011, "watts": 1000, "volt_amperes": 1440},
    )

    def __init__(self, link: Link, config: UpsConfig, tuning: Tuning) -> None:
        super().__init__(link, config, tuning)
        self._writing = asyncio.Lock()
        self._written_at = float("-inf")

    @classmethod
    def timing_for(cls, framing: Framing) -> Timing:
        return replace(cls.default_timing, timeout=2.0) if framing is Framing.TCP else cls.default_timing

    @classmethod
    def table(cls, facts: Facts) -> Iterator[Signal]:
        for rows in (state_rows, measurement_rows, setting_rows, alarm_rows):
            yield from rows(facts)

    @classmethod
    def has_bypass(cls, facts: Facts) -> bool:
        return is_double_conversion(facts)

    @property
    def identity(self) -> Identity:
        fact = self.facts.get
        return Identity(
            "APC",
            fact("name") or "Smart-UPS",
            fact("sku"),
            fact("firmware"),
            fact("serial_number"),
            fact("volt_amperes"),
            fact("watts"),
        )

    def is_documented(self, cell: Cell) -> bool:
        return cell.address in DOCUMENTED

    def layout(self, space: Space) -> Layout:
        usual = super().layout(space)
        if self.framing is not Framing.TCP:
            return usual
        # A reply takes as long whatever its size, so few long reads are quickest.
        return usual._replace(request_time=_NETWORK_REPLY_TIME, cell_time=usual.cell_time / 20)

    async def identify(self, look: Look) -> Facts:
        return await prove(look, Checks(self.leniency, self.facts), self.facts, self.timing.max_registers)

    async def survey(self, look: Look) -> Facts:
        if not is_double_conversion(self.facts) or self.facts.get("three_phase_input"):
            return {}
        # Through a card, a phase that is not there reads 0 V.
        volts = await look.read(*INPUT_VOLTAGES[1:], max_age=self.survey_interval)
        return {"three_phase_input": True} if all((each or 0) > _LIVE_VOLTS for each in volts) else {}

    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        raw = await self._read_state(look)
        reading = power_reading(raw, double_conversion=is_double_conversion(self.facts))
        if (
            reading.feed is Feed.BATTERY
            and reading.mains_ok
            and not reading.purpose
            and previous is not Status.ON_BATTERY
        ):
            # Nobody has recorded the state word of a calibration.
            (calibrating,) = await look.try_read(bit(CALIBRATION_RESULT, 1))
            return replace(
                reading, purpose=Status.BATTERY_TEST if calibrating else None, incomplete=look.incomplete
            )
        return reading

    async def _read_state(self, look: Look) -> int:
        """Where a long read costs no more, the warning and the alarms come with each status."""
        if self.framing is Framing.TCP and not self.timing.max_registers:
            state: int | None = (await look.read(STATE, _END_OF_STATUS))[0]
            if state is not None:
                return state
        return await look.require(STATE)

    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        start = block.start
        while start in INSIDE_A_FIELD:
            start -= 1
        words: list[int | None] = []
        while (first := start + len(words)) < block.addresses.stop:
            if first in RESERVED:
                words.append(None)
                continue
            count = self._whole_fields(first, min(block.addresses.stop - first, self._layout.max_size))
            async with self._writing:
                pass
            words += await self.client.read(self.address, block.space.code, first, count, priority, freshness)
        return words[block.start - start :][: block.size]

    @staticmethod
    def _whole_fields(first: int, count: int) -> int:
        """The nearest count that ends with a field: fewer registers if that leaves any, else more."""
        counts = (*range(count, 0, -1), *range(count + 1, count + 16))
        whole: int = next(each for each in counts if first + each not in INSIDE_A_FIELD)
        return whole

    async def stored_delay(self, look: Look, command: Command) -> int | None:
        """The first load to go off counts."""
        delays = await look.read(*(group.off_delay for group in groups(self.facts)))
        return None if None in delays or not delays else int(min(delays))

    async def is_needless(self, look: Look, command: Command) -> bool:
        """A cancellation ends all that is pending, so a group that waits to come on would stay off."""
        if command is not Command.CANCEL_SHUTDOWN:
            return False
        present = list(groups(self.facts))
        with suppress(UpsError):
            statuses = await look.read(*(group.status for group in present))
            if None not in statuses and any(status & _WAITS_TO_COME_ON for status in statuses):
                timers = await look.read(*(group.seconds_until_off for group in present))
                return not any(map(is_counting_down, statuses, timers, strict=True))
        return False

    async def prepare(self, look: Look, command: Command, delay: int | None) -> Mapping[str, Any]:
        if command not in _COUNTDOWNS:
            return {}
        if not (present := list(groups(self.facts))):
            raise UnknownCodeError("it names no outlet group, so its delay cannot be known")
        statuses = await look.read(*(group.status for group in present))
        timers = await look.read(*(group.seconds_until_off for group in present))
        if any(map(is_counting_down, statuses, timers, strict=True)):
            raise ShutdownRunningError("an outlet group is counting down")
        if delay is None:
            return {}
        # Each group has its own delay, and the main group's is usually 0.
        stored = await look.read(*(group.off_delay for group in present))
        return {
            group.key(OFF_DELAY): delay for group, old in zip(present, stored, strict=True) if old != delay
        }

    async def check_before_writing(self, look: Look) -> None:
        """Other makes keep their settings at the same addresses."""
        try:
            is_ours = await is_same_unit(look, self.facts)
        except (UnansweredError, RefusedError) as error:
            raise NotConnectedError("the UPS is not answering") from error
        if not is_ours:
            raise NotConnectedError("another device answers")

    async def send(self, command: Command) -> None:
        if command in _FOR_ALL_GROUPS:
            await self._command_outlets(_FOR_ALL_GROUPS[command], list(groups(self.facts)))
        else:
            register, value = _COMMANDS[command]
            await self._write(register, [value])

    async def check_outcome(self, look: Look, command: Command) -> None:
        if command not in _TEST_RESULTS:
            return
        # The register keeps its last result, so an old refusal may stand for a moment.
        for _ in range(_LOOKS_AT_A_REFUSAL):
            await asyncio.sleep(_BETWEEN_LOOKS)
            with suppress(UpsError):
                if await look.read(bit(_TEST_RESULTS[command], _REFUSED_BIT)) == [True]:
                    continue
            return
        raise BatteryTestDeclinedError(f"{command} was declined")

    async def write(self, setting: Setting, words: Sequence[int]) -> None:
        if isinstance(setting, Outlet):
            chosen = [group for group in groups(self.facts) if group.key() == setting.key]
            await self._command_outlets(_ON if any(words) else _OFF, chosen)
        else:
            await self._write(setting.source.spans[0].start, words)

    async def _command_outlets(self, action: int, chosen: list[Group]) -> None:
        source = _FROM_NETWORK if self.framing is Framing.TCP else _FROM_SERIAL_JACK
        await self._write(_OUTLETS, divmod(action | source | sum(group.target for group in chosen), 0x10000))

    async def _write(self, register: int, words: Sequence[int]) -> None:
        now = asyncio.get_running_loop().time
        await asyncio.sleep(self._written_at + _BETWEEN_WRITES - now())
        async with self._writing:
            try:
                await self.client.write(self.address, register, words, Priority.COMMAND, multiple=True)
            finally:
                self._written_at = now()
                await asyncio.sleep(_AFTER_A_WRITE)
