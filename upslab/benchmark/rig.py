"""One Home Assistant process, and the paced simulators that it talks to from outside."""

import asyncio
import itertools
import json
import sqlite3
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Iterable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, closing
from pathlib import Path
from typing import Any, Literal

import psutil  # type: ignore[import-untyped]

from upslab.hass import Flow, Hass
from upslab.hass.entries import DOMAIN
from upslab.sim import Line, create_ups

from . import peer, stalls
from .arithmetic import BAUDRATE, TURNAROUND
from .causes import Trace
from .outages import Subject, wait_until_online
from .settings import Settings
from .wire import TimedLine

_FLOWS_AT_ONCE = 10


def say(text: str) -> None:
    print(f"{time.strftime('%X')} {text}", file=sys.stderr, flush=True)


async def together[T](jobs: Iterable[Awaitable[T]]) -> list[T]:
    """Like `gather`, but one failure stops the rest before their Home Assistant is taken away."""

    async def run(job: Awaitable[T]) -> T:
        return await job

    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(run(job)) for job in jobs]
    return [task.result() for task in tasks]


class Rig:
    """Add the peer's hubs before `start`, and UPS Direct's entries after it."""

    def __init__(self, name: str, hass: Hass, lines: AsyncExitStack) -> None:
        self.name = name
        self.hass = hass
        self.subjects: list[Subject] = []
        self._lines = lines
        self._starts = 0
        self._numbers = itertools.count(1)
        self._hubs: dict[str, tuple[Line, peer.Setup]] = {}
        self._flows = asyncio.Semaphore(_FLOWS_AT_ONCE)

    async def start(self) -> float:
        """Start or restart; returns the CPU time used until Home Assistant runs and every status is known."""
        await self.hass.stop()
        await self.hass.start()
        self._starts += 1
        say(f"{self.name}: Home Assistant runs as process {self.hass.process.pid}")
        await wait_until_online(self.hass, self.subjects)
        return self._cpu_time()

    async def start_without_integration(self) -> float:
        """The CPU time of a start with the entries and the entity registry, but none of our code."""
        await self.hass.stop()
        self.hass.integration = None
        (self.hass.directory / "custom_components" / DOMAIN).unlink(missing_ok=True)
        await self.hass.start()
        self._starts += 1
        return self._cpu_time()

    async def add_peer(self, setup: peer.Setup) -> Subject:
        line = await self.open_line("ita2_modbus", "tcp", {})
        hub = f"peer{len(self._hubs)}"
        self._hubs[hub] = line, setup
        self.hass.yaml = peer.yaml_for(self._hubs)
        subject = Subject(line, peer.status_entity(hub), setup.status_interval, peer.on_battery)
        self.subjects.append(subject)
        return subject

    async def add_ups(
        self,
        model: str,
        transport: Literal["pty", "tcp"] = "tcp",
        options: Mapping[str, float] | None = None,
        **variant: Any,
    ) -> Subject:
        """Add a UPS through the config flow, and set `options` through the options flow."""
        line = await self.open_line(model, transport, variant)
        place: dict[str, object]
        if transport == "pty":
            route, place = "serial", {"device": line.device}
        else:
            route, place = "network", {"host": line.host, "port": line.port}
        async with self._flows:
            flow = await Flow.start(self.hass, DOMAIN)
            await flow.choose(route)
            await flow.submit(route, place | {"model": model, "advanced": {}})
            name = f"ups{line.units[0].plant.seed}"
            await flow.submit("confirm", {"name": name})
            form = await Flow.options(self.hass, flow.entry_id)
            fields = form.step["data_schema"]
            chosen = {field["name"]: field["default"] for field in fields if "default" in field}
            if options:
                chosen.update(options)
                await form.submit("init", chosen)
        subject = Subject(line, f"sensor.{name}_status", chosen["status_interval"], _on_battery)
        self.subjects.append(subject)
        return subject

    async def enable_everything(self) -> int:
        """Restart with every entity enabled, and return their number."""
        await self.hass.stop()
        # Through the API, thousands of entities would take minutes.
        path = self.hass.directory / ".storage/core.entity_registry"
        registry = json.loads(path.read_text())
        ours = [entity for entity in registry["data"]["entities"] if entity["platform"] == DOMAIN]
        for entity in ours:
            entity["disabled_by"] = None
            # Assist would set this on thousands at once, which Home Assistant takes for an endless loop.
            entity["options"].setdefault("conversation", {"should_expose": False})
        path.write_text(json.dumps(registry))
        await self.start()
        return len(ours)

    async def cpu_share(self, seconds: float) -> float:
        """The share of one core that all of Home Assistant's threads use over the next `seconds`."""
        before, began = self._cpu_time(), time.monotonic()
        await asyncio.sleep(seconds)
        return (self._cpu_time() - before) / (time.monotonic() - began)

    def megabytes(self) -> float:
        return float(psutil.Process(self.hass.process.pid).memory_info().rss) / 1e6

    async def stop_and_count_states(self, since: float, until: float) -> int:
        """The rows that the recorder wrote between two timestamps."""
        await self.hass.stop()
        with closing(sqlite3.connect(self.hass.directory / "home-assistant_v2.db")) as database:
            query = "SELECT count(*) FROM states WHERE last_updated_ts >= ? AND last_updated_ts < ?"
            return int(database.execute(query, (since, until)).fetchone()[0])

    async def stop_and_trace(self, simulators: stalls.Recorder) -> Trace:
        """What held up a rig that was opened as `traced`, over all its starts."""
        await self.hass.stop()
        # One that had to be killed wrote nothing, and its stalls would pass for idle time.
        if stalls.count_records(self.hass.directory) < self._starts:
            raise self.hass.failure("ended without writing its stalls")
        return Trace(stalls.load(self.hass.directory), simulators.stalls())

    def _cpu_time(self) -> float:
        return float(sum(psutil.Process(self.hass.process.pid).cpu_times()[:2]))

    async def open_line(self, model: str, transport: Literal["pty", "tcp"], variant: Any) -> TimedLine:
        ups = create_ups(model, **variant)
        ups.plant.jitter, ups.plant.seed = True, next(self._numbers)
        line = TimedLine([ups], transport, baudrate=BAUDRATE, paced=True, turnaround=TURNAROUND)
        return await self._lines.enter_async_context(line)


def _on_battery(state: str) -> bool | None:
    return {"online": False, "on_battery": True}.get(state)


@asynccontextmanager
async def open_rig(name: str, settings: Settings, *, traced: bool = False) -> AsyncIterator[Rig]:
    """A rig that is not started yet, and leaves nothing behind."""
    with tempfile.TemporaryDirectory(prefix="ups-direct-benchmark-") as directory:
        async with AsyncExitStack() as lines:
            prelude = Path(stalls.__file__) if traced else None
            hass = Hass(Path(directory), integration=settings.integration, prelude=prelude)
            try:
                yield Rig(name, hass, lines)
            finally:
                await hass.stop()
