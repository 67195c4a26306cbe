"""Run as `python -m tests.system.link_client PLACE MODEL FRAMING [SETTING VALUE]`.

Finds and polls a UPS with this Python's pymodbus and serialx, writes a setting, and prints what it read.
"""

import upslab  # noqa: F401  (first: it lets the library load without Home Assistant)

# isort: split
import asyncio
import json
import sys

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.detection import Search, detect
from custom_components.ups_direct.upslib.link.endpoint import Framing, NetworkEndpoint, SerialEndpoint
from custom_components.ups_direct.upslib.link.host import parse_host
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.ups import Ups


async def main(place, model, framing, setting=None, value=None):
    endpoint = SerialEndpoint(place) if place.startswith("/") else NetworkEndpoint(*parse_host(place))
    pool, news = LinkPool(), asyncio.Queue()
    config = (await detect(pool, Search(endpoint, model, framing=Framing(framing)))).config
    wanted = {"input_voltage_l1", "battery_charge", *([setting] if setting else [])}
    async with asyncio.timeout(60), pool.use(config.endpoint) as link, asyncio.TaskGroup() as tasks:
        ups = Ups(link, config, Tuning(), model)
        ups.want(wanted)
        polling = tasks.create_task(ups.run(news.put_nowait))
        while not (ups.snapshot.power and wanted <= set(ups.snapshot.values)):
            await news.get()
        if setting:
            await ups.control.write(ups.signals[setting], int(value))
        readings = {key: ups.snapshot.values[key] for key in wanted}
        print(json.dumps({"status": ups.snapshot.power.status, **readings}))
        polling.cancel()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
