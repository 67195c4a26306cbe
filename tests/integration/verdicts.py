"""A UPS seen from all three sides at once: the sensor, the triggers and a NUT client."""

import asyncio
from dataclasses import dataclass

import pytest

from tests.integration.automations import POWER_TRIGGERS, Rig
from tests.nut.installed import Server


@dataclass
class Observer:
    rig: Rig
    server: Server

    async def nut(self):
        client = await self.server.connect()
        try:
            return await client.status()
        finally:
            await client.close()

    async def low(self):
        """What the sensor, the trigger and NUT each say."""
        sensor = self.rig.ups.state("low_battery") == "on"
        return sensor, "battery_low" in self.rig.names, "LB" in (await self.nut()).split()

    async def never_low(self, seconds):
        """Returns each status that NUT served meanwhile."""
        served = set()
        for _ in range(2 * seconds):
            await asyncio.sleep(0.5)
            assert await self.low() == (False, False, False)
            served.add(await self.nut())
        return served

    async def low_within(self, seconds):
        await self.rig.ups.reaches("low_battery", "on", seconds)
        await asyncio.sleep(0.1)
        assert await self.low() == (True, True, True)


@pytest.fixture(name="observe")
async def observe_fixture(new_rig, add_server):
    async def observe(model="ita2_modbus", **settings):
        rig = await new_rig(model, **settings)
        await rig.listen(*POWER_TRIGGERS)
        return rig, Observer(rig, await add_server())

    return observe
