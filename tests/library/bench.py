"""Runs the library against a simulated line, without Home Assistant."""

import asyncio
from contextlib import asynccontextmanager

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.detection import Search, detect
from custom_components.ups_direct.upslib.link.endpoint import Framing, NetworkEndpoint, SerialEndpoint
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.ups import Ups
from tests.clock import until


def endpoint_of(line):
    return SerialEndpoint(line.device) if line.transport == "pty" else NetworkEndpoint(line.host, line.port)


async def configure(line, model, address=1, tuning=None):
    """The config that set-up would store for a UPS on this line."""
    framing = None if line.framing == "rtu" else Framing(line.framing)
    search = Search(endpoint_of(line), model, address, framing, tuning=tuning or Tuning())
    return (await detect(LinkPool(), search)).config


@asynccontextmanager
async def polling(config, *, pool=None, listener=lambda snapshot: None, tuning=None, name="UPS", want=None):
    """A UPS that is being polled for the signals in `want`, or for all; connected on entry."""
    async with (pool or LinkPool()).use(config.endpoint) as link:
        ups = Ups(link, config, tuning or Tuning(), name)
        ups.want(ups.signals if want is None else want)
        task = asyncio.create_task(ups.run(listener))
        try:
            await until(lambda: ups.snapshot.connected)
            yield ups
        finally:
            task.cancel()
            await asyncio.wait([task])
            assert task.cancelled(), task.exception()
