"""The INVT driver."""

import asyncio
from collections.abc import Iterator
from itertools import cycle
from typing import Any, ClassVar

from ...config import Facts, Tuning, UpsConfig
from ...errors import Check, UnansweredError, UnsupportedError
from ...link.endpoint import Framing
from ...link.ledger import Freshness
from ...link.link import Link
from ...link.modbus import READ_HOLDING
from ...link.turns import Priority
from ...model.power import PowerReading, Status
from ...model.signals import Signal, Text
from ...model.snapshot import Identity
from ...model.sources import Block, Cell, Space, Words, bits, lenient
from ...planner import Layout
from ..base import LineSetting
from ..checks import Checks
from ..look import Look
from ..modbus import ModbusDriver
from . import power, registers, states
from .measurements import measurement_rows
from .module_measurements import version
from .modules import module_rows
from .pages import Pages
from .proof import check_plausible, live_phases
from .registers import LISTED_MODULES, MODULES, SYSTEM, module_inserted, module_online, state_word
from .series import SERIES, UNNAMED, WIRINGS, Build

_NAMEPLATE = (version(SYSTEM, 68), bits(SYSTEM.word(78), 0, 6), bits(SYSTEM.word(79), 0, 3))
# Around a module's block: the selection, the module's number before and after, and its presence.
_PAGE_OVERHEAD_REQUESTS = 4


def _unit(series: int, phases: tuple[int, int] | None = None, **more: Any) -> Facts:
    """The facts of a unit whose modules have not been surveyed."""
    input_phases, output_phases = phases or SERIES[series].phases
    return {
        "series": series,
        "input_phases": input_phases,
        "output_phases": output_phases,
        "modular": bool(SERIES[series].modular),
        "modules": [],
        "packed_alarms": False,
        **more,
    }


class InvtDriver(ModbusDriver):
    """Readings only. This protocol has neither settings nor commands."""

    model = family = "invt"
    title = Text("INVT RM, RMX and HT (Modbus)", "英威腾 RM、RMX、HT 系列（Modbus）")
    line_settings = (
        # Not every port can do seven bits, so eight go first.
        LineSetting(Framing.ASCII, factory=True),
        LineSetting(Framing.ASCII, character_format="7N2", factory=True),
        LineSetting(Framing.RTU, factory=True),
        LineSetting(Framing.TCP, factory=True),
        *(LineSetting(Framing.ASCII, character_format=character) for character in ("7E1", "7O1")),
        *(LineSetting(Framing.RTU, character_format=character) for character in ("8E1", "8O1", "8N2")),
    )
    max_address = 255
    survey_interval = 10
    # Runtime and charge, which read alone would be as long as a module's temperatures.
    windows = (Block(Space(READ_HOLDING), 49, 8),)
    catalog_facts: ClassVar[tuple[Facts, ...]] = (
        _unit(1, modules=[1], packed_alarms=True),
        _unit(1, (1, 1), modules=[1], packed_alarms=True),
        _unit(5),
        _unit(8),
    )

    def __init__(self, link: Link, config: UpsConfig, tuning: Tuning) -> None:
        super().__init__(link, config, tuning)
        self._pages = Pages(self._read_proven, self._select, self._layout)
        self._in_background = asyncio.Lock()
        self._missed: set[int] = set()
        self._offline: set[int] = set()
        self._slots = cycle(LISTED_MODULES)
        self._battery_was_missing = False

    @classmethod
    def table(cls, facts: Facts) -> Iterator[Signal]:
        yield from states.state_rows(facts["series"])
        yield from measurement_rows(Build.of(facts))
        # Modules are chosen by a write, which could mean anything to a unit of an unknown series.
        if facts["series"] != UNNAMED:
            yield from module_rows(facts)

    @classmethod
    def controls_power(cls, facts: Facts) -> bool:
        """Saves building the rows of up to 30 modules, only to find no setting among them."""
        return False

    @property
    def identity(self) -> Identity:
        series = SERIES[self.facts["series"]]
        return Identity(
            "INVT", series.name, f"{series.name} {series.ratings}".strip(), self.facts.get("firmware")
        )

    def is_documented(self, cell: Cell) -> bool:
        return registers.is_documented(cell)

    async def identify(self, look: Look) -> Facts:
        checks = Checks(self.leniency, self.facts)
        firmware, code, wiring = await look.read(*_NAMEPLATE)
        series = code if code in SERIES else UNNAMED
        is_new = series != self.facts.get("series")
        if is_new or series == UNNAMED or firmware != self.facts.get("firmware"):
            await check_plausible(look, checks)
        else:
            await look.require(state_word(81))
        phases = WIRINGS.get(wiring)
        if series == UNNAMED:
            checks.fail(Check.MAKER if code else Check.NAME, "it does not name an INVT series")
            if not phases:
                known = self.facts.get("input_phases", 1), self.facts.get("output_phases", 1)
                phases = await live_phases(look) if is_new else known
        unit = _unit(series, phases, firmware=firmware)
        news = unit if is_new else {key: unit[key] for key in ("firmware", "input_phases", "output_phases")}
        return {**news, **checks.facts}

    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        status = await power.read_status(look)
        if self._battery_was_missing and status.battery_connected is not False:
            # The low-voltage flag that the open breaker left would count now, until it is read again.
            await look.try_read(states.LOW_VOLTAGE)
        self._battery_was_missing = status.battery_connected is False
        return await power.interpret(status, look, previous)

    async def survey(self, look: Look) -> Facts:
        if SERIES[self.facts["series"]].modular is False:
            return {}
        known = set(self.facts["modules"])
        online = dict(zip(MODULES, await look.read(*map(module_online, MODULES)), strict=True))
        present = {module for module in MODULES if online[module]}
        packed = self.facts["packed_alarms"]
        if present and not packed:
            packed = await look.read(registers.packed_word(min(present), 0)) != [None]
        # One that is offline but in its slot keeps its alarms. It may never have been online, so the
        # other slots take turns. One at a time, to keep requests short.
        slots = {*known, next(self._slots)} if present or packed else set(LISTED_MODULES)
        for module in sorted(slots - present):
            if module not in LISTED_MODULES:
                stays = online[module] is None
            else:
                (inserted,) = await look.read(module_inserted(module))
                stays = inserted or (inserted is None and online[module] is None and module in known)
            if stays:
                present.add(module)
        # A module goes only when two surveys in a row miss it.
        missed = known - present
        modules = sorted(present | (missed - self._missed))
        self._missed = missed
        self._offline = {module for module in modules if packed and online[module] is False}
        modular = self.facts["modular"] or any(module > 1 for module in modules)
        return {"modules": modules, "modular": modular, "packed_alarms": packed}

    def layout(self, space: Space) -> Layout:
        plain = self._layout
        if space.page is None:
            return plain
        return plain._replace(request_time=plain.request_time + _PAGE_OVERHEAD_REQUESTS * plain.duration(1))

    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        module = block.space.page
        if module is None and priority is not Priority.BACKGROUND:
            return await super().read(block, priority, freshness)
        # The status waits for all of a page's requests, so a survey must not slip its own in between.
        async with self._in_background:
            if module is None:
                return await super().read(block, priority, freshness)
            # The page of a module that is offline can hold only what it last reported.
            if module in self._offline and await self._has_left(module, priority):
                raise UnansweredError(f"module {module} is offline")
            words = await self._pages.read(block, module, priority)
            # An empty slot reads zero, but for its "pulled out" flag, until the survey drops it.
            if all(word in (0, 1) for word in words) and await self._has_left(module, priority):
                raise UnansweredError(f"module {module} has left")
            return words

    async def _has_left(self, module: int, priority: Priority) -> bool:
        if not self.facts["modular"]:
            return False
        by_list = module in LISTED_MODULES and not self.facts["packed_alarms"]
        present = lenient(module_inserted(module)) if by_list else module_online(module)
        try:
            return present.decode(await super().read(present.spans[0], priority, Freshness.LATEST)) is False
        except UnsupportedError:
            return False

    async def _read_proven(self, block: Block, priority: Priority) -> Words:
        return await super().read(block, priority, Freshness.PROVEN)

    async def _select(self, module: int, priority: Priority) -> None:
        await self.client.write(self.address, registers.SELECTOR, [module], priority)

    @classmethod
    def describe(cls, span: Block) -> str:
        return f"{super().describe(span)} (function {span.space.code:02})"
