"""Run as `python -m tests.system.frames_client`.

Prints the frames that this Python's pymodbus builds, and what each simulator shows when it runs on it.
"""

import upslab  # noqa: F401  (first: it lets the library load without Home Assistant)

# isort: split
import asyncio
import json
from importlib.metadata import version

from custom_components.ups_direct.upslib.detection import Search, detect
from custom_components.ups_direct.upslib.link.endpoint import Framing, NetworkEndpoint
from custom_components.ups_direct.upslib.link.ledger import Freshness
from custom_components.ups_direct.upslib.link.link import Timing
from custom_components.ups_direct.upslib.link.modbus import ModbusClient
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from upslab.sim import MODELS, Line, create_ups
from upslab.sim.modbus_ups import ModbusUps
from upslab.sim.plant import Plant


class Memory(ModbusUps):
    """Ten registers that hold whatever is written."""

    functions = (3, 4, 6, 16)

    def __init__(self):
        super().__init__(Plant(), address=0x12)
        self.held = dict.fromkeys(range(10), 502)

    def registers(self, unit, function, span):
        return self.held

    def store(self, unit, register, value):
        self.held[register] = value


async def frames(framing):
    swapped = framing is Framing.RTU_SWAPPED_CRC
    line = Line([Memory()], "tcp", "rtu" if swapped else framing.value, swapped_crc=swapped)
    async with line, LinkPool().use(NetworkEndpoint(line.host, line.port)) as link:
        client = ModbusClient(link, framing, Timing(timeout=10))
        before = await client.read(0x12, 3, 5, 2, Priority.STATUS, Freshness.PROVEN)
        await client.write(0x12, 5, [77], Priority.COMMAND)
        await client.write(0x12, 6, [1, 258], Priority.COMMAND)
        after = await client.read(0x12, 4, 5, 3, Priority.STATUS, Freshness.PROVEN)
    return {"sent": [frame.hex() for frame in line.heard], "read": [before, after]}


async def status(model, framing):
    async with Line([create_ups(model)], "tcp", framing) as line:
        endpoint = NetworkEndpoint(line.host, line.port)
        return (await detect(LinkPool(), Search(endpoint, model, framing=Framing(framing)))).power.status


async def main():
    framings = [framing for framing in Framing if framing is not Framing.YDN23]
    statuses = await asyncio.gather(*(status(model, create_ups(model).framings[0]) for model in MODELS))
    report = {
        "version": version("pymodbus"),
        "frames": {framing: await frames(framing) for framing in framings},
        "statuses": dict(zip(MODELS, statuses, strict=True)),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    asyncio.run(main())
