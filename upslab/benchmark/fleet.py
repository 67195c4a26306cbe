"""The rows on 1, 10 and 100 UPSes in one Home Assistant, each on a gateway of its own."""

import asyncio
import random
from collections.abc import Callable
from typing import NamedTuple

from .arithmetic import LINEAR_TOLERANCE, grows_linearly
from .latency import traced_worst_case
from .outages import Outage, outage, outages, wait_until_online, watching
from .report import Row
from .rig import Rig, open_rig, together
from .settings import TITLES, Settings
from .stalls import Recorder

_SIZES = _ONE, _FEW, _MANY = 1, 10, 100
_MOST_START = 0.03
_MOST_CPU = 0.25
_MOST_MEGABYTES = 2
# However many UPSes there are, about ten of them lose mains each second.
_PAUSE_FOR_EACH_UPS = 0.2
_BLACKOUTS = 3
_BETWEEN_BLACKOUTS = 3


class Cost(NamedTuple):
    """Of the whole process."""

    start: float
    """Seconds of CPU time."""
    cpu: float
    megabytes: float


async def fleet_rows(settings: Settings, simulators: Recorder) -> list[Row]:
    title = TITLES[settings.fleet_model]
    found: dict[str, list[Outage]] = {}
    async with open_rig("fleet", settings, traced=True) as rig:
        # A first start also creates the database and the user.
        await rig.start()
        costs = {0: await _cost(rig, settings)}
        for size in _SIZES:
            await together(rig.add_ups(settings.fleet_model) for _ in range(size - len(rig.subjects)))
            await wait_until_online(rig.hass, rig.subjects)
            costs[size] = await _cost(rig, settings)
            found[f"{size} × {title}"] = await _scattered(rig, settings)
        found[f"{_MANY} × {title}, all losing mains at once"] = await _blackouts(rig)
        without_us = min([await rig.start_without_integration() for _ in range(settings.starts)])
        trace = await rig.stop_and_trace(simulators)
    interval = rig.subjects[0].interval
    latencies = (traced_worst_case(figure, each, interval, trace) for figure, each in found.items())
    return [*_cost_rows(costs, without_us, title), *latencies]


async def _cost(rig: Rig, settings: Settings) -> Cost:
    # Other work on the machine only ever adds CPU time, through the caches and cores that it shares.
    start = min([await rig.start() for _ in range(settings.starts)])
    await asyncio.sleep(settings.settle)
    return Cost(start, await rig.cpu_share(settings.fleet_cpu), rig.megabytes())


async def _scattered(rig: Rig, settings: Settings) -> list[Outage]:
    pause = max(1, _PAUSE_FOR_EACH_UPS * len(rig.subjects))
    # The last pause may begin just before the time is up.
    seconds = max(0, settings.fleet_outages - pause)
    async with watching(rig.hass, rig.subjects):
        found = await together(outages(rig.hass, subject, seconds, pause) for subject in rig.subjects)
    return [each for of_one in found for each in of_one]


async def _blackouts(rig: Rig) -> list[Outage]:
    found: list[Outage] = []
    async with watching(rig.hass, rig.subjects):
        for _ in range(_BLACKOUTS):
            await asyncio.sleep(_BETWEEN_BLACKOUTS + random.uniform(0, rig.subjects[0].interval))
            found += await together(outage(rig.hass, unit) for unit in rig.subjects)
    return found


def _cost_rows(costs: dict[int, Cost], without_us: float, title: str) -> list[Row]:
    idle, few, many = costs[0], costs[_FEW], costs[_MANY]
    sizes = f"{' / '.join(map(str, _SIZES))} × {title}"
    linear = f"for each UPS, at {_MANY} ≤ {LINEAR_TOLERANCE} × at {_FEW}"

    def series(show: Callable[[int, Cost], str]) -> str:
        return " / ".join(show(size, costs[size]) for size in _SIZES)

    not_ours = f"at {_MANY}, {(without_us - idle.start) / _MANY * 1000:.0f} ms with our code removed"
    starts = series(lambda size, cost: f"{(cost.start - idle.start) / size * 1000:.0f}")
    shares = series(lambda size, cost: f"{(cost.cpu - idle.cpu) * 100:.2f}")
    memory = series(lambda size, cost: f"{(cost.megabytes - idle.megabytes) / size:.2f}")
    return [
        Row(
            f"CPU time to start, for each UPS: {sizes}",
            f"{starts} ms ({not_ours}; {idle.start:.1f} s with no UPS)",
            "",
            f"≤ {_MOST_START * 1000:.0f} ms at {_MANY}; {linear}",
            (many.start - idle.start) / _MANY <= _MOST_START
            and grows_linearly(idle.start, (_FEW, few.start), (_MANY, many.start)),
        ),
        Row(
            f"CPU, of a core: {sizes}",
            f"{shares} %",
            "",
            f"< {_MOST_CPU * 100:.0f} % at {_MANY}",
            many.cpu - idle.cpu < _MOST_CPU,
        ),
        Row(
            f"Memory for each UPS: {sizes}",
            f"{memory} MB",
            "",
            f"< {_MOST_MEGABYTES} MB at {_MANY}; {linear}",
            (many.megabytes - idle.megabytes) / _MANY < _MOST_MEGABYTES
            and grows_linearly(idle.megabytes, (_FEW, few.megabytes), (_MANY, many.megabytes)),
        ),
    ]
