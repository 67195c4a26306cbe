"""The rows on how soon an outage shows."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from statistics import median

from upslab.hass.entries import DOMAIN

from . import peer
from .arithmetic import registers_of
from .causes import Trace
from .outages import Outage, Subject, outages, wait_until_online, watching
from .report import Row
from .rig import Rig, open_rig, together
from .settings import NUT_TITLES, TITLES, Settings
from .stalls import Recorder

ALLOWANCE = 0.15
_FASTEST_INTERVAL = 0.1
_FRACTION_OF_PEER = 5
_COPIES = 3
_TITLES = TITLES | NUT_TITLES
# The peer shows few outages a minute, so more of its hubs run side by side.
_PEER_COPIES = {peer.DEFAULT: 8, peer.FAST_STATUS: 6, peer.ALL_FAST: 1, peer.STATUS_ALONE: 12}
_MODULES, _CELLS = 30, 300
_MODULE_PAGES = range(2000, 3191)

type Delays = list[float]


def worst_case(figure: str, delays: Delays, interval: float, peers: str = "", note: str = "") -> Row:
    limit = interval + ALLOWANCE
    if late := sum(delay > limit for delay in delays):
        note += f", {late} too late"
    ours = f"{max(delays):.3f} s (median {median(delays):.3f}; {len(delays)} outages{note})"
    return Row(figure, ours, peers, f"≤ {limit:.2f} s", max(delays) <= limit)


def traced_worst_case(
    figure: str, found: Sequence[Outage], interval: float, trace: Trace, *, peers: str = "", note: str = ""
) -> Row:
    row = worst_case(
        f"Outage to state, worst: {figure}", [each.delay for each in found], interval, peers, note
    )
    return row._replace(
        worst=trace.split(max(found, key=lambda each: each.delay), interval),
        late=[trace.split(each, interval) for each in found if each.delay > interval + ALLOWANCE],
    )


async def outage_rows(settings: Settings, simulators: Recorder) -> list[Row]:
    """Each protocol with its defaults and the ITA2 at its fastest, while the peer does the same."""
    async with (
        open_rig("outages", settings, traced=True) as ours,
        open_rig("peer's outages", settings) as theirs,
    ):
        hubs = {
            setup: [await theirs.add_peer(setup) for _ in range(copies)]
            for setup, copies in _PEER_COPIES.items()
        }
        await together([ours.start(), theirs.start()])
        units = {
            model: await together(ours.add_ups(model, "pty") for _ in range(_COPIES)) for model in _TITLES
        }
        fastest = {"status_interval": _FASTEST_INTERVAL}
        units["fastest"] = await together(ours.add_ups("ita2_modbus", "tcp", fastest) for _ in range(_COPIES))
        await asyncio.sleep(settings.settle)
        async with asyncio.TaskGroup() as group:
            our_task = group.create_task(_outages(ours, units, settings.outages))
            peer_outages = await _outages(theirs, hubs, settings.outages)
        trace = await ours.stop_and_trace(simulators)
    our_outages = our_task.result()
    peer_delays = {setup: [each.delay for each in found] for setup, found in peer_outages.items()}

    def peers(statistic: Callable[[Delays], float]) -> str:
        return "; ".join(
            f"{setup.title}: {statistic(found):.2f} s ({len(found)})" for setup, found in peer_delays.items()
        )

    rows = [
        traced_worst_case(
            title,
            our_outages[model],
            units[model][0].interval,
            trace,
            peers=peers(max) if model == "ita2_modbus" else "",
        )
        for model, title in _TITLES.items()
    ]
    fast = [each.delay for each in our_outages["fastest"]]
    limit = min(map(median, peer_delays.values())) / _FRACTION_OF_PEER
    figure = f"Outage to state, median at `status_interval` {_FASTEST_INTERVAL} s: ITA2 Modbus"
    measured = f"{median(fast):.3f} s (worst {max(fast):.3f}; {len(fast)} outages)"
    target = f"≤ {limit:.3f} s, a fifth of the peer's best"
    return [*rows, Row(figure, measured, peers(median), target, median(fast) <= limit)]


async def _outages[K](
    rig: Rig, groups: Mapping[K, Sequence[Subject]], seconds: float
) -> dict[K, list[Outage]]:
    async with watching(rig.hass, rig.subjects):
        results = await together(outages(rig.hass, subject, seconds) for subject in rig.subjects)
    found = dict(zip(rig.subjects, results, strict=True))
    return {key: [each for unit in group for each in found[unit]] for key, group in groups.items()}


async def sweep_rows(settings: Settings, simulators: Recorder) -> list[Row]:
    """Outages on a line that is as busy as it can be."""
    return await together([_module_sweep(settings, simulators), _cell_sweep(settings, simulators)])


async def _module_sweep(settings: Settings, simulators: Recorder) -> Row:
    async with open_rig("modules", settings, traced=True) as rig:
        await rig.start()
        subject = await rig.add_ups("invt", "pty", modules=_MODULES)
        await wait_until_online(rig.hass, [subject])
        entities = await rig.enable_everything()
        await asyncio.sleep(settings.settle)
        async with watching(rig.hass, [subject]):
            # Each change of status is followed by the alarms; the pauses let the sweep go on after them.
            found = await outages(rig.hass, subject, settings.outages, longest_pause=2)
        trace = await rig.stop_and_trace(simulators)

    def reads_a_page(request: bytes) -> bool:
        frame = bytes.fromhex(request[1:].decode())
        return frame[1] == 6 or registers_of(frame).start in _MODULE_PAGES

    figure = f"INVT, sweeping {_MODULES} modules with all {entities:,} entities enabled"
    return _sweep_row(figure, subject, found, trace, reads_a_page)


async def _cell_sweep(settings: Settings, simulators: Recorder) -> Row:
    async with open_rig("cells", settings, traced=True) as rig:
        await rig.start()
        strings = (_CELLS // 2, _CELLS // 2)
        subject = await rig.add_ups("huawei_ups5000", "pty", {"ibox_count": 1}, iboxes=1, ibox_cells=strings)
        await asyncio.sleep(settings.settle)
        async with watching(rig.hass, [subject]), asyncio.TaskGroup() as group:
            cuts = group.create_task(outages(rig.hass, subject, settings.outages))
            while not cuts.done():
                await _read_cells(rig, subject)
        trace = await rig.stop_and_trace(simulators)
    address = subject.line.units[0].address
    figure = f"UPS5000, reading {_CELLS} cells over and over"
    return _sweep_row(figure, subject, cuts.result(), trace, lambda request: request[0] != address)


async def _read_cells(rig: Rig, subject: Subject) -> None:
    entity = await rig.hass.ws("config/entity_registry/get", entity_id=subject.entity_id)
    answer = await rig.hass.call_action(
        f"{DOMAIN}.get_battery_cells", {"device_id": entity["device_id"]}, response=True
    )
    if (count := sum(cell["voltage"] is not None for cell in answer["cells"])) != _CELLS:
        raise rig.hass.failure(f"read {count} cells of {_CELLS}")


def _sweep_row(
    figure: str, subject: Subject, found: list[Outage], trace: Trace, sweeps: Callable[[bytes], bool]
) -> Row:
    during = sum(any(map(sweeps, each.requests)) for each in found)
    row = traced_worst_case(
        figure, found, subject.interval, trace, note=f", {during} amid the sweep's requests"
    )
    return row._replace(met=row.met and during > 0)
