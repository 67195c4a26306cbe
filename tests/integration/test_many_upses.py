"""One UPS's work must not hold up the status of the next, when they all lose the same mains."""

import asyncio

import pytest

from upslab.sim import create_ups

pytestmark = pytest.mark.tidy

BATTERY_TEMPERATURE = 1184


async def test_jitter_that_was_held_back_follows_the_status_by_a_second(hass, add_ups):
    sim = create_ups("ita2_modbus")
    sim.overrides[BATTERY_TEMPERATURE] = 250
    ups = await add_ups(sim)
    sim.overrides[BATTERY_TEMPERATURE] = 251
    await asyncio.sleep(12)
    sim.plant.mains = False
    await ups.reaches("status", "on_battery")
    assert ups.number("battery_temperature") == 25.0
    await ups.reaches("battery_temperature", "25.1", timeout=1.1)
