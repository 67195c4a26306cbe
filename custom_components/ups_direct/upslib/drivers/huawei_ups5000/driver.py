"""The Huawei UPS5000 on Modbus RTU and TCP."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from ...backoff import Backoff
from ...config import Facts, Tuning, UpsConfig
from ...errors import AmbiguousReplyError, InvalidValueError, UnansweredError
from ...link.endpoint import Framing
from ...link.ledger import Freshness
from ...link.link import Link, Timing
from ...link.turns import Priority
from ...model.power import PowerReading, Status
from ...model.signals import Setting, Signal, Text
from ...model.snapshot import Identity
from ...model.sources import Block, Cell, Words
from ..base import DriverOption, LineSetting
from ..checks import Checks
from ..look import Look
from ..modbus import ModbusDriver
from . import equipment, ibox, ibox_reads, power, registers, settings
from .alarms import alarm_rows
from .busbars import busbar_rows
from .measurements import measurement_rows
from .proof import prove_base
from .states import MAX_MODULES, MAX_RACKS, state_rows

_MAX_ADDRESS = 254
# Surveys to wait before looking again for the blocks that are absent.
_PROBE_DELAYS = (1, 10, 60, 360)
# Seconds to leave an iBOX alone after each time-out in a row, since the status waits for every one.
# The first may be a lost reply.
_SILENT_BOX_DELAYS = (0, 100, 280)

_IBOX_COUNT = DriverOption(
    "ibox_count",
    Text("Number of iBOX battery monitors", "iBOX个数"),
    Text("As set on the UPS. 0 if there are none.", "与UPS上的设置一致。没有iBOX时填0。"),
    minimum=0,
    maximum=ibox.MAX_BOXES,
    default=0,
)
_IBOX_FIRST_ADDRESS = DriverOption(
    "ibox_first_address",
    Text("First iBOX address", "iBOX逻辑起始地址"),
    Text(
        "The iBOX logical start address set on the UPS. It must differ from the UPS's own address.",
        "UPS上设置的iBOX逻辑起始地址，不能与UPS自身的地址相同。",
    ),
    minimum=1,
    maximum=_MAX_ADDRESS,
    default=50,
)
_FULLY_EQUIPPED: Facts = {
    "base": "offset",
    "high_base": "offset",
    **dict.fromkeys(("ffr", "peak_shaving", "energy", "busbars"), True),
    "modules": list(range(1, MAX_MODULES + 1)),
    "racks": list(range(1, MAX_RACKS + 1)),
    "iboxes": {"1": {"unit": 50, "cells": 40, "strings": [[1, 40]]}},
}


class HuaweiUps5000Driver(ModbusDriver):
    """Readings and settings. This protocol has no commands."""

    model = family = "huawei_ups5000"
    title = Text("Huawei UPS5000", "华为 UPS5000")
    line_settings = (
        LineSetting(Framing.RTU, factory=True),
        LineSetting(Framing.TCP, factory=True),
        LineSetting(Framing.RTU, 19200),
        LineSetting(Framing.RTU, 115200),
    )
    max_address = _MAX_ADDRESS
    # The document sets no limit; this is the most that is known to work.
    max_registers = 28
    # Runtime and charge, and the alarm flags, which read alone would be as long as the status.
    windows = (Block(registers.UPS, 40103, 8), Block(registers.UPS, 40300, 7))
    default_timing = Timing(timeout=2.5)
    options = (_IBOX_COUNT, _IBOX_FIRST_ADDRESS)
    has_cells = True
    catalog_facts: ClassVar[tuple[Facts, ...]] = (_FULLY_EQUIPPED, {**_FULLY_EQUIPPED, "lithium": True})

    def __init__(self, link: Link, config: UpsConfig, tuning: Tuning) -> None:
        super().__init__(link, config, tuning)
        self._box_backoffs: defaultdict[int, Backoff] = defaultdict(lambda: Backoff(_SILENT_BOX_DELAYS))
        self._probe_backoff = Backoff(_PROBE_DELAYS)
        self._surveys = 0
        first = self.option_values[_IBOX_FIRST_ADDRESS.key]
        units = enumerate(range(first, first + self.option_values[_IBOX_COUNT.key]), 1)
        # At the UPS's own address, its readings would be taken for a box's.
        self._box_units = {str(n): unit for n, unit in units if unit != self.address and unit <= _MAX_ADDRESS}

    @classmethod
    def table(cls, facts: Facts) -> Iterator[Signal]:
        yield from measurement_rows(facts)
        yield from state_rows(facts)
        yield from alarm_rows(facts)
        if facts.get("busbars"):
            yield from busbar_rows()
        if facts.get(settings.FFR.key):
            yield from settings.ffr_rows()
        if facts.get(settings.PEAK_SHAVING.key):
            yield from settings.peak_shaving_rows()
        yield from ibox.ibox_rows(facts.get("iboxes", {}))

    @property
    def identity(self) -> Identity:
        return Identity("Huawei", "UPS5000")

    def is_documented(self, cell: Cell) -> bool:
        if cell.space.unit is None:
            return cell.address in registers.DOCUMENTED
        return ibox.is_documented(cell.address)

    def wire_address(self, block: Block) -> int:
        return registers.wire_address(block, self.facts)

    async def identify(self, look: Look) -> Facts:
        known = self.facts.get("base")
        checks = Checks(self.leniency, self.facts)
        base = await prove_base(look, checks, known)
        facts = {"base": base, "iboxes": self._configured_boxes(), **checks.facts}
        if base == known:
            return facts
        self._probe_backoff.reset()
        return {**facts, **equipment.UNSURVEYED}

    async def survey(self, look: Look) -> Facts:
        found: dict[str, Any] = {}
        if self._probe_backoff.is_due(self._surveys):
            found |= await equipment.find_blocks(look, self.facts)
            self._probe_backoff.failed(self._surveys)
        self._surveys += 1
        found |= await equipment.find_modules(look, self.facts)
        found["iboxes"] = await self._find_boxes(look)
        return found

    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        return await power.read_power(look, previous, self.facts)

    async def read_cells(self, look: Look) -> list[dict[str, Any]]:
        boxes = await self._find_boxes(look)
        if self._box_units and not boxes:
            raise UnansweredError("no iBOX answers")
        return await ibox_reads.read_cells(look, boxes)

    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        if (unit := block.space.unit) is None:
            return await super().read(block, priority, freshness)
        loop, backoff = asyncio.get_running_loop(), self._box_backoffs[unit]
        if not backoff.is_due(loop.time()):
            raise UnansweredError(f"the iBOX at address {unit} does not answer")
        try:
            words = await super().read(block, priority, freshness)
        except UnansweredError as error:
            if not isinstance(error, AmbiguousReplyError):
                backoff.failed(loop.time())
            raise
        backoff.reset()
        return words

    async def write(self, setting: Setting, words: Sequence[int]) -> None:
        # Stored facts can outlive the unit that they were learned from.
        proof = settings.block_of(setting).proof
        present: list[int | None] = []
        for span in proof.spans:
            present += await self.read(span, Priority.COMMAND, Freshness.PROVEN)
        if not proof.decode(present):
            raise InvalidValueError(f"this UPS does not have {setting.key}")
        await super().write(setting, words)

    def _configured_boxes(self) -> dict[str, ibox.Box]:
        """The known boxes that the options still name."""
        boxes = self.facts.get("iboxes", {})
        return {number: box for number, box in boxes.items() if box["unit"] == self._box_units.get(number)}

    async def _find_boxes(self, look: Look) -> dict[str, ibox.Box]:
        """A box that gives no layout now keeps the one it had."""
        boxes = self._configured_boxes()
        for number, unit in self._box_units.items():
            if box := await ibox_reads.find_strings(look, unit):
                boxes[number] = box
        return dict(sorted(boxes.items()))
