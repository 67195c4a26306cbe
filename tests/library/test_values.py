"""Values that are made of more than one reply."""

import asyncio
from types import SimpleNamespace

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.link.ledger import Freshness
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from custom_components.ups_direct.upslib.model.signals import Label, Text
from custom_components.ups_direct.upslib.model.sources import Space, gather, integer
from custom_components.ups_direct.upslib.polling.values import Values
from custom_components.ups_direct.upslib.reader import Reader
from tests.library.bench import configure
from upslab.sim import create_ups


async def test_change_in_one_block_is_kept_while_the_other_is_old(open_line):
    sim = create_ups("ita2_modbus")
    sim.overrides.update({1030: 1, 1186: 100})
    config = await configure(await open_line(sim), "ita2_modbus")
    source = gather(tuple, integer(Space(3), 1030), integer(Space(3), 1186))
    schedule = SimpleNamespace(lifetime=lambda lane: 60)
    async with LinkPool().use(config.endpoint) as link:
        reader = Reader(DRIVERS[config.model](link, config, Tuning()))
        values = Values(reader, schedule)
        values.follow([Label("both", Text("Both", "两者"), source)], reader.now())

        async def read(*blocks):
            for block in blocks:
                await reader.fetch(block, Priority.BACKGROUND, Freshness.RECENT)
                values.refresh()

        await read(*source.spans)
        await asyncio.sleep(20)
        # As when the status changes.
        schedule.lifetime = lambda lane: 10
        sim.overrides[1030] = 0
        await read(*source.spans)

    assert values.current["both"] == (0, 100)
