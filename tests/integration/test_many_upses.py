"""One UPS's work must not hold up the status of the next, when they all lose the same mains."""

import asyncio
from itertools import pairwise

import pytest

from tests.clock import pause_host
from upslab.sim import create_ups
from upslab.sim.faults import Lost

pytestmark = [pytest.mark.usefixtures("clock"), pytest.mark.tidy]

BATTERY_TEMPERATURE = 1184
STATUS_READ = bytes.fromhex("01 03 0438 0001")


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


async def test_upses_that_waited_out_one_stall_are_not_read_together(hass, add_ups):
    upses = [await add_ups(create_ups("ita2_modbus"), name=name) for name in ("First", "Second")]
    pause_host(1)
    await asyncio.sleep(1)
    asked = []

    def note_status_read(request):
        if request.frame.startswith(STATUS_READ):
            asked.append(hass.loop.time())
        return False

    for ups in upses:
        ups.line.inject(Lost(), count=None, when=note_status_read)
    await asyncio.sleep(2)
    assert len(asked) >= 7
    assert min(later - sooner for sooner, later in pairwise(asked)) > 0.002
