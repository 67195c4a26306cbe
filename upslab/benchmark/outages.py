"""Cuts the simulated mains, and times each cut against the timestamp of the state that shows it."""

import asyncio
import math
import random
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from upslab.hass import Hass, WebSocket

from .wire import Passage, TimedLine

#: An outage that has not shown by then counts as never seen.
_PATIENCE = 40
_START_PATIENCE = 120
# Seconds; enough to hold the last status read before a cut.
_LOOK_BACK = 3


class Outage(NamedTuple):
    delay: float
    requests: list[bytes]
    """What the line carried meanwhile, from the request before the cut."""
    cut: float = 0
    """A timestamp."""
    passages: Sequence[Passage] = ()
    """The line's recent past, up to the state."""
    status_request: bytes = b""


@dataclass(eq=False)
class Subject:
    """One simulated UPS, and the entity that shows its outages."""

    line: TimedLine
    entity_id: str
    interval: float
    decode: Callable[[str], bool | None]
    on_battery: bool | None = None
    since: float = 0.0
    changed: asyncio.Event = field(default_factory=asyncio.Event)

    async def shows(self, on_battery: bool, patience: float) -> float:
        """The timestamp of the state that says so, or infinity if none comes."""
        try:
            async with asyncio.timeout(patience):
                while self.on_battery is not on_battery:
                    self.changed.clear()
                    await self.changed.wait()
        except TimeoutError:
            return math.inf
        return self.since


@asynccontextmanager
async def watching(hass: Hass, subjects: Sequence[Subject]) -> AsyncIterator[None]:
    """Keep the subjects in step with their entities."""
    for subject in subjects:
        subject.on_battery = None
    async with hass.websocket() as socket, asyncio.TaskGroup() as group:
        await socket.call("subscribe_entities", entity_ids=[subject.entity_id for subject in subjects])
        follower = group.create_task(_follow(socket, subjects))
        await _all_online(hass, subjects)
        yield
        follower.cancel()


async def wait_until_online(hass: Hass, subjects: Sequence[Subject]) -> float:
    """Return the timestamp at which the last of them showed mains."""
    if not subjects:
        return 0.0
    async with watching(hass, subjects):
        return max(subject.since for subject in subjects)


async def outage(hass: Hass, subject: Subject) -> Outage:
    """Cut the mains now, and bring it back once that shows."""
    line, plant = subject.line, subject.line.units[0].plant
    if subject.on_battery is not False:
        raise hass.failure(f"does not show mains in {subject.entity_id}, though it is there")
    count = line.request_count
    cut = time.time()
    plant.mains = False
    delay = await subject.shows(True, _PATIENCE) - cut
    requests = line.requests[count - line.request_count - 1 :]
    passages = [passage for passage in line.passages if passage.heard > cut - _LOOK_BACK]
    plant.mains, plant.charge = True, 100
    await _all_online(hass, [subject])
    return Outage(delay, requests, cut, passages, line.status_request)


async def outages(hass: Hass, subject: Subject, seconds: float, longest_pause: float = 1) -> list[Outage]:
    """At least one outage, and more until the time is up."""
    end = time.monotonic() + seconds
    # A pause that is spread evenly over whole status intervals favours no phase of the polling.
    spread = math.ceil(longest_pause / subject.interval) * subject.interval
    found: list[Outage] = []
    while not found or time.monotonic() < end:
        await asyncio.sleep(random.uniform(0, spread))
        found.append(await outage(hass, subject))
    return found


async def _all_online(hass: Hass, subjects: Sequence[Subject]) -> None:
    for subject in subjects:
        if math.isinf(await subject.shows(False, _START_PATIENCE)):
            raise hass.failure(f"did not show mains in {subject.entity_id} within {_START_PATIENCE} s")


async def _follow(socket: WebSocket, subjects: Sequence[Subject]) -> None:
    by_entity = {subject.entity_id: subject for subject in subjects}
    while True:
        event = await socket.next_event()
        # Added entities come whole under "a", changes as differences under "c".
        changes = {entity_id: change.get("+", {}) for entity_id, change in event.get("c", {}).items()}
        for entity_id, state in (event.get("a", {}) | changes).items():
            subject = by_entity[entity_id]
            if "s" in state and (on_battery := subject.decode(state["s"])) is not subject.on_battery:
                subject.on_battery, subject.since = on_battery, state["lc"]
                subject.changed.set()
