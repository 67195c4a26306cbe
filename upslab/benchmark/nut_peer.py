"""The rows on how soon the news of an outage gets out, beside NUT's own drivers and server."""

import asyncio
import math
import random
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import AsyncExitStack
from enum import StrEnum
from statistics import median
from typing import NamedTuple

from upslab import nut
from upslab.hass import Flow
from upslab.hass.entries import DOMAIN
from upslab.sim.ports import HOST

from . import nut_clients
from .outages import Subject, watching
from .report import Row
from .rig import Rig, open_rig, together
from .settings import NUT_TITLES, Settings
from .wire import TimedLine


class Setup(NamedTuple):
    """The settings of both sides, and how many UPSes of each model have them on each side."""

    title: str
    copies: int
    options: Mapping[str, float]
    driver: Mapping[str, int]
    upsmon: str


DEFAULTS = Setup("defaults", 5, {}, {}, "")
# NUT takes whole seconds.
FASTEST = Setup("fastest", 2, {"status_interval": 0.1}, {"pollinterval": 1}, "POLLFREQ 1\nPOLLFREQALERT 1")


class Place(StrEnum):
    """Where the news is awaited."""

    CLIENT = f"a NUT client that asks every {nut_clients.ASKING_INTERVAL * 1000:.0f} ms"
    UPSMON = "`upsmon`"
    STATE = "state"


_FRACTIONS = {Place.CLIENT: (2, "half"), Place.UPSMON: (2, "half"), Place.STATE: (20, "a twentieth")}
#: Home Assistant's `nut` integration polls this often, and has no setting for it.
_INTEGRATION_INTERVAL = 60
_INTEGRATION_COPIES = 8
#: A whole number of each polling interval, upsmon's 5 s and the driver's 2 s among them.
_LONGEST_PAUSE = 10
_PATIENCE = 20

type Delays = Mapping[tuple[Place, str], Sequence[float]]
"""By place and the set-up's title."""


class _Unit(NamedTuple):
    model: str
    setup: Setup
    name: str
    upsmon: Subject
    state: Subject | None = None
    """Only UPS Direct's have one."""


async def nut_rows(settings: Settings) -> list[Row]:
    nut.program("upsd")
    async with (
        open_rig("beside NUT", settings) as ours,
        open_rig("nut integration", settings) as theirs,
        AsyncExitStack() as stack,
    ):
        await together([ours.start(), theirs.start()])
        kinds = [
            (model, each) for model in NUT_TITLES for each in (DEFAULTS, FASTEST) for _ in range(each.copies)
        ]
        our_units = await together(_add_ours(ours, *kind) for kind in kinds)
        our_port = await _add_our_server(ours)

        their_units = [_unit(*kind, await _open_line(theirs, kind[0])) for kind in kinds]
        polled = [
            _unit(model, DEFAULTS, await _open_line(theirs, model))
            for model in NUT_TITLES
            for _ in range(_INTEGRATION_COPIES)
        ]
        driven = {
            unit.name: nut.Driven(unit.model, unit.upsmon.line, unit.setup.driver)
            for unit in (*their_units, *polled)
        }
        their_port = await stack.enter_async_context(nut.serving(driven))

        for port, units in ((our_port, our_units), (their_port, their_units)):
            for setup in (DEFAULTS, FASTEST):
                subjects = {unit.name: unit.upsmon for unit in units if unit.setup is setup}
                await stack.enter_async_context(nut_clients.upsmon(port, subjects, setup.upsmon))
        await stack.enter_async_context(watching(ours.hass, ours.subjects))
        await asyncio.sleep(settings.settle)
        our_delays, their_delays, through_integration = await together(
            [
                _outages(our_port, our_units, settings.beside_nut),
                _outages(their_port, their_units, settings.beside_nut),
                _integration_outages(theirs, their_port, polled),
            ]
        )
    return [
        median_row(title, place, our_delays[model], their_delays[model] | through_integration[model])
        for model, title in NUT_TITLES.items()
        for place in Place
    ]


def median_row(title: str, place: Place, ours: Delays, theirs: Delays) -> Row:
    def medians(delays: Delays) -> str:
        return "; ".join(
            f"{setup}: {median(found):.2f} s ({len(found)})"
            for (where, setup), found in delays.items()
            if where is place
        )

    divisor, fraction = _FRACTIONS[place]
    limit = median(theirs[place, DEFAULTS.title]) / divisor
    peer = "NUT and the `nut` integration" if place is Place.STATE else "NUT"
    return Row(
        f"Outage to {place}, median: {title}",
        medians(ours),
        f"{peer}, {medians(theirs)}",
        f"≤ {limit:.2f} s, {fraction} of NUT's with defaults",
        # A peer that never tells would make any delay look good.
        median(ours[place, DEFAULTS.title]) <= limit < math.inf,
    )


def _unit(model: str, setup: Setup, line: TimedLine, state: Subject | None = None) -> _Unit:
    name = f"ups{line.units[0].plant.seed}"
    return _Unit(model, setup, name, Subject(line, name, 0, nut_clients.on_battery), state)


async def _open_line(rig: Rig, model: str) -> TimedLine:
    return await rig.open_line(model, "pty", _own_serial_number())


def _own_serial_number() -> dict[str, str]:
    """Home Assistant takes two units with one serial number for the same."""
    return {"serial_number": f"SIM{random.randrange(10**12):012}"}


async def _add_ours(rig: Rig, model: str, setup: Setup) -> _Unit:
    state = await rig.add_ups(model, "pty", setup.options, **_own_serial_number())
    return _unit(model, setup, state.line, state)


async def _add_our_server(rig: Rig) -> int:
    flow = await Flow.start(rig.hass, DOMAIN)
    await flow.choose("nut_server")
    where = {"host": HOST, "port": (port := nut.free_port()), "allowed_networks": [HOST]}
    await flow.submit("nut_server", where | {"username": nut.USERNAME, "password": nut.PASSWORD})
    return port


type _ByModel = dict[str, dict[tuple[Place, str], list[float]]]


async def _outages(port: int, units: Sequence[_Unit], seconds: float) -> _ByModel:
    """At least one for each unit, and more until the time is up."""
    end = time.monotonic() + seconds
    found: _ByModel = defaultdict(dict)

    async def repeat(unit: _Unit) -> None:
        pause = random.uniform(0, _LONGEST_PAUSE)
        while True:
            await asyncio.sleep(pause)
            for place, delay in (await _outage(port, unit)).items():
                found[unit.model][place, unit.setup.title].append(delay)
            if time.monotonic() + (pause := random.uniform(0, _LONGEST_PAUSE)) > end:
                return

    for unit in units:
        for place in Place if unit.state else (Place.CLIENT, Place.UPSMON):
            found[unit.model].setdefault((place, unit.setup.title), [])
    await together(map(repeat, units))
    return found


async def _outage(port: int, unit: _Unit) -> dict[Place, float]:
    """Cut the mains now, and bring it back once that is known everywhere."""
    plant = unit.upsmon.line.units[0].plant
    subjects = {Place.UPSMON: unit.upsmon} | ({Place.STATE: unit.state} if unit.state else {})
    cut = time.time()
    plant.mains = False
    news = {Place.CLIENT: await nut_clients.ask_until(port, unit.name, True, _PATIENCE)}
    news |= {place: await subject.shows(True, _PATIENCE) for place, subject in subjects.items()}
    plant.mains, plant.charge = True, 100
    for place, subject in subjects.items():
        if math.isinf(await subject.shows(False, _PATIENCE)):
            raise nut.NutError(f"{place} does not show that mains is back at {unit.name} on port {port}")
    return {place: moment - cut for place, moment in news.items()}


async def _integration_outages(rig: Rig, port: int, units: Sequence[_Unit]) -> _ByModel:
    """One for each unit. A model's few cuts are spread evenly over the first polling interval."""
    entries = [await _add_to_integration(rig, port, unit) for unit in units]

    async def delay(number: int, subject: Subject, polled_at: float) -> float:
        share = (number % _INTEGRATION_COPIES + 0.5) / _INTEGRATION_COPIES
        await asyncio.sleep(polled_at + share * _INTEGRATION_INTERVAL - time.time())
        cut = time.time()
        subject.line.units[0].plant.mains = False
        # One that this poll misses would take longer than any other, so the median needs no second poll.
        return await subject.shows(True, polled_at + _INTEGRATION_INTERVAL + 5 - cut) - cut

    async with watching(rig.hass, [subject for subject, _ in entries]):
        delays = await together(delay(number, *entry) for number, entry in enumerate(entries))
    found: _ByModel = defaultdict(dict)
    for unit, seconds in zip(units, delays, strict=True):
        found[unit.model].setdefault((Place.STATE, DEFAULTS.title), []).append(seconds)
    return found


async def _add_to_integration(rig: Rig, port: int, unit: _Unit) -> tuple[Subject, float]:
    """Its raw status sensor, and the timestamp of its first poll."""
    flow = await Flow.start(rig.hass, "nut")
    await flow.submit("user", {"host": HOST, "port": port})
    await flow.submit("ups", {"alias": unit.name})
    polled_at = time.time()
    entities = await rig.hass.entities(flow.entry_id)
    entity_id = next(each["entity_id"] for key, each in entities.items() if key.endswith("_ups.status"))
    return Subject(unit.upsmon.line, entity_id, _INTEGRATION_INTERVAL, nut_clients.on_battery), polled_at
