"""The UPS2000 on its RS-232 or USB port, or its RS-485 card."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...config import Facts
from ...errors import (
    InvalidValueError,
    InverterStoppedError,
    RefusedError,
    StillWorkingError,
)
from ...link.endpoint import Framing
from ...link.ledger import Freshness
from ...link.link import Timing
from ...link.turns import Priority
from ...model.commands import Command
from ...model.power import Feed, PowerReading, Status
from ...model.signals import Setting, Signal, Text
from ...model.snapshot import Identity
from ...model.sources import Block, Cell, Space, Words
from ...planner import Layout
from ..base import LineSetting
from ..checks import Checks
from ..look import Look
from ..mains import mains_by_voltage
from ..modbus import ModbusDriver
from .alarms import alarm_rows
from .measurements import INPUT_VOLTAGE, measurement_rows
from .proof import DESCRIPTION_SIZE, IDENTITY, prove
from .registers import READABLE, WINDOWS
from .states import (
    AUTO_RESTART,
    BYPASS_WHEN_STOPPED,
    FEED,
    FLAGS,
    MAINS_BAD,
    RUNNING,
    START_UP,
    TESTING,
    state_rows,
)

# Each is sent by writing 1. Nobody has seen 11047 and 11048 (off, then on) work, or sent a unit to bypass.
_COMMANDS = {
    Command.START: 11029,
    Command.STOP_OUTPUT: 11030,
    Command.CANCEL_SHUTDOWN: 11050,
    Command.START_MAINTENANCE_TEST: 12021,
    Command.STOP_QUICK_TEST: 12023,
    Command.START_QUICK_TEST: 12028,
}
# What stopping does is up to a lasting setting. The two delayed commands differ in nothing else.
_NEEDED_SETTINGS = {
    Command.STOP_OUTPUT: (BYPASS_WHEN_STOPPED, False),
    Command.STOP_OUTPUT_DELAYED: (AUTO_RESTART, False),
    Command.STOP_AND_RETURN: (AUTO_RESTART, True),
}
_COUNTDOWN, _SECONDS_A_STEP, _MOST_STEPS = 11049, 6, 990
_EXTENDED_ACCESS, _UPS_COUNT, _FIRST_UPS = 3, 0x87, 0x88
_BUSY = 0x05

_PLAIN = {Feed.BATTERY: Status.ON_BATTERY, Feed.BYPASS: Status.BYPASS, Feed.NOTHING: Status.OFF}
# The alarms' reads keep the flags fresher than this, so on mains they cost the status no request.
_FLAGS_AGE_ON_MAINS = 15.0
_FLAGS_AGE = 2.5


class HuaweiUps2000Driver(ModbusDriver):
    """Writes one register at a time, since the UPS has no function 16."""

    model = family = "huawei_ups2000"
    title = Text("Huawei UPS2000 (1–3 kVA)", "华为 UPS2000（1–3 kVA）")
    line_settings = (
        LineSetting(Framing.RTU, factory=True, fragile=True),
        # The RS-485 card.
        LineSetting(Framing.RTU, 19200, factory=True, fragile=True),
        LineSetting(Framing.TCP, factory=True),
        *(LineSetting(Framing.RTU, rate) for rate in (4800, 2400)),
        *(LineSetting(Framing.RTU, character_format=character) for character in ("8E1", "8O1", "8N2")),
    )
    # Now and then a reply takes 2 s.
    default_timing = Timing(timeout=2.5)
    commands = frozenset((*_COMMANDS, *_NEEDED_SETTINGS))
    stores_delay = False
    hides_running_countdown = True
    measures_energy = False
    # The guide sets no limit; this is the most that NUT's driver reads.
    max_registers = 34
    windows = WINDOWS
    # It answers a request with a bad CRC with 0x03, which says nothing of the register.
    unsupported_codes = (0x01, 0x02, 0x91)
    catalog_facts = ({},)

    @classmethod
    def table(cls, facts: Facts) -> Iterator[Signal]:
        for rows in (state_rows, measurement_rows, alarm_rows):
            yield from rows()

    @property
    def identity(self) -> Identity:
        fact = self.facts.get
        return Identity(
            "Huawei", "UPS2000", fact("name"), fact("firmware"), fact("serial_number"), fact("volt_amperes")
        )

    def is_documented(self, cell: Cell) -> bool:
        return cell.space == IDENTITY or cell.address in READABLE

    def layout(self, space: Space) -> Layout:
        usual = super().layout(space)
        if space != IDENTITY:
            return usual
        return Layout(usual.request_time, self.link.endpoint.byte_time, DESCRIPTION_SIZE, whole=True)

    async def identify(self, look: Look) -> Facts:
        return await prove(look, Checks(self.leniency, self.facts), self.facts)

    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        if block.space == IDENTITY:
            objects = await self.client.read_identity(
                self.address, _EXTENDED_ACCESS, _UPS_COUNT, priority, freshness
            )
            return list(objects.get(_FIRST_UPS, b"").ljust(block.size)[: block.size])
        return await super().read(block, priority, freshness)

    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        feed = await look.require(FEED)
        if feed in (Feed.MAINS, Feed.ECO):
            return await self._on_mains_or_in_a_test(look, feed, previous)
        max_age = _FLAGS_AGE if previous is _PLAIN[feed] else 0
        (flags,) = await look.try_read(FLAGS, max_age=max_age)
        if flags is None:
            mains_ok = None if look.incomplete else await mains_by_voltage(look, INPUT_VOLTAGE)
            return PowerReading(feed, mains_ok=mains_ok, incomplete=look.incomplete)
        return PowerReading(feed, _purpose(flags), not flags >> MAINS_BAD & 1)

    @staticmethod
    async def _on_mains_or_in_a_test(look: Look, feed: Feed, previous: Status | None) -> PowerReading:
        """Nobody has recorded whether the supply reads "battery" in a test."""
        was_discharging = previous in (Status.BATTERY_TEST, Status.ON_BATTERY)
        (flags,) = await look.try_read(FLAGS, max_age=0 if was_discharging else _FLAGS_AGE_ON_MAINS)
        if flags is None:
            in_test = look.incomplete and previous is Status.BATTERY_TEST
            return PowerReading(feed, previous if in_test else None)
        if flags >> TESTING & 1 and flags >> MAINS_BAD & 1:
            return PowerReading(Feed.BATTERY, mains_ok=False)
        return PowerReading(feed, _purpose(flags))

    def actual_delay(self, seconds: int) -> int:
        return max(math.ceil(seconds / _SECONDS_A_STEP), 1) * _SECONDS_A_STEP

    async def prepare(self, look: Look, command: Command, delay: int | None) -> Mapping[str, Any]:
        # Whatever command comes with a delay is sent as the countdown, which drops the load.
        is_countdown = command not in _COMMANDS
        if is_countdown != (delay is not None) or (delay or 0) > _MOST_STEPS * _SECONDS_A_STEP:
            raise InvalidValueError(f"{command} cannot be sent with the delay {delay}")
        if command not in _NEEDED_SETTINGS:
            return {}
        # On bypass, the setting alone would drop the load, before any host had been warned.
        if command is Command.STOP_OUTPUT and await look.require(START_UP) != RUNNING:
            raise InverterStoppedError("the inverter is not running")
        setting, needed = _NEEDED_SETTINGS[command]
        return {} if await look.read(setting.source) == [needed] else {setting.key: needed}

    async def send(self, command: Command) -> None:
        await self._write(_COMMANDS[command], 1)

    async def send_delayed(self, command: Command, delay: int) -> None:
        await self._write(_COUNTDOWN, self.actual_delay(delay) // _SECONDS_A_STEP)

    async def write(self, setting: Setting, words: Sequence[int]) -> None:
        (value,) = words
        await self._write(setting.source.spans[0].start, value)

    async def _write(self, register: int, value: int) -> None:
        try:
            await self.client.write(self.address, register, [value], Priority.COMMAND)
        except StillWorkingError as error:
            # To Huawei this code means "busy", and not "accepted".
            raise RefusedError(_BUSY) from error

    @classmethod
    def describe(cls, span: Block) -> str:
        return "its identity" if span.space == IDENTITY else super().describe(span)


def _purpose(flags: int) -> Status | None:
    return Status.BATTERY_TEST if flags >> TESTING & 1 and not flags >> MAINS_BAD & 1 else None
