"""Records a UPS's answers to one reading of everything, so that a simulator can stand in for it."""

import asyncio
from collections import defaultdict
from contextlib import suppress
from typing import TypedDict

from .drivers.base import Driver
from .errors import NotReadyError, UpsError
from .link.request import Request
from .link.turns import Priority
from .model.sources import Block, Space
from .reader import Reader
from .survey import background_look, identify, survey_equipment

_TIME_LIMIT = 90.0
_NOT_READY_PAUSE = 0.3
# Short requests, so that the status is not kept waiting.
_REQUEST_TIME = 0.15


class Exchange(TypedDict):
    """A request and its reply without their framing, in hexadecimal."""

    request: str
    reply: str


async def capture(driver: Driver) -> list[Exchange]:
    """All that passes on the link meanwhile, in order. What fails or takes too long is left out."""
    exchanges: list[Exchange] = []
    since_last_write: set[tuple[bytes, bytes]] = set()

    def record(request: Request, reply: bytes) -> None:
        if not request.is_read:
            since_last_write.clear()
        if (request.message, reply) not in since_last_write:
            since_last_write.add((request.message, reply))
            exchanges.append(Exchange(request=request.message.hex(), reply=reply.hex()))

    driver.link.taps.append(record)
    try:
        with suppress(TimeoutError, UpsError):
            async with asyncio.timeout(_TIME_LIMIT):
                await _read_everything(driver)
    finally:
        driver.link.taps.remove(record)
    return exchanges


async def _read_everything(driver: Driver) -> None:
    reader = Reader(driver, time_budget=_REQUEST_TIME)
    await identify(driver, Priority.BACKGROUND)
    with suppress(UpsError):
        await survey_equipment(reader)
    spans: defaultdict[Space, list[Block]] = defaultdict(list)
    for row in driver.rows():
        for span in row.source.spans:
            spans[span.space].append(span)
    for space in sorted(spans, key=lambda space: (space.page or 0, space.unit or 0)):
        with suppress(UpsError):
            await _read_when_ready(reader, spans[space])


async def _read_when_ready(reader: Reader, spans: list[Block]) -> None:
    look = background_look(reader, answered=True)
    while True:
        with suppress(NotReadyError):
            return await look.read_spans(spans)
        await asyncio.sleep(_NOT_READY_PAUSE)
