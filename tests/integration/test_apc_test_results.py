"""A Smart-UPS keeps the results of its self-test and its runtime calibration apart, each until the next."""

import asyncio

import pytest
from homeassistant.helpers import issue_registry as ir

from upslab.sim import create_ups


@pytest.fixture
def sim():
    return create_ups("apc_smart_ups", series="smt")


async def test_an_old_calibration_says_nothing_of_a_self_test(hass, clock, add_ups, sim):
    """As the unit in issue 139 of Network UPS Tools: self-test passed, calibration failed."""
    sim.overrides[24] = 0x0048
    ups = await add_ups(sim, model="apc_smart_ups")
    await ups.call("start_battery_test", "press")
    await asyncio.sleep(45)
    assert (ups.attributes("last_battery_test")["result"], ups.state("alarm")) == ("passed", "off")
    assert "battery_test_failed" not in {each.translation_key for each in ir.async_get(hass).issues.values()}


@pytest.mark.parametrize(
    ("register", "after", "result"),
    [
        (23, 0x0044, "passed"),
        (23, 0x0048, "failed"),
        (23, 0x00A0, "interrupted"),
        (24, 0x0044, "passed"),
        (24, 0x0048, "failed"),
        (24, 0x1060, "interrupted"),
        (24, 0x0000, "unknown"),
    ],
)
async def test_the_result_is_that_of_the_test_that_ran(clock, add_ups, sim, register, after, result):
    ups = await add_ups(sim, model="apc_smart_ups")
    sim.overrides = {1: 0x0084, 23: 0x0044, 24: 0x0044, register: 0x0042}
    await asyncio.sleep(20)
    sim.overrides |= {1: 0x2002, register: after}
    await asyncio.sleep(20)
    assert ups.attributes("last_battery_test")["result"] == result
