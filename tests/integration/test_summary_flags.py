"""Alarms that a UPS shows only in its summary flags, or only as a state."""

import asyncio

import pytest
from homeassistant.helpers import issue_registry as ir
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

HUAWEI = "huawei_ups5000"
UNITS = {HUAWEI: {}, "ita2_modbus": {}, "invt": {"extended": True}}


def problems(ups):
    return {
        active.alarm.id: active.severity.key for active in ups.entry.runtime_data.coordinator.data.problems
    }


def unlisted(events):
    return [event for event in events if event.data["alarm_key"] == "alarm_unlisted"]


@pytest.mark.parametrize("grade", ["warning", "critical"])
@pytest.mark.parametrize("model", UNITS)
async def test_a_flag_alone_is_an_unlisted_alarm_announced_once(hass, add_ups, model, grade):
    sim = create_ups(model, **UNITS[model])
    ups = await add_ups(sim, model=model)
    events = async_capture_events(hass, "ups_direct_alarm")
    sim.plant.unlisted_alarm = grade
    await ups.reaches("alarm", "on", 12)
    assert problems(ups) == {"alarm_unlisted": "major" if (model, grade) == ("invt", "critical") else grade}

    sim.plant.mains = False
    await asyncio.sleep(12)
    sim.plant.mains = True
    await asyncio.sleep(12)
    await ups.reload()
    await asyncio.sleep(15)
    assert (ups.state("alarm"), len(unlisted(events))) == ("on", 1)

    sim.plant.unlisted_alarm = None
    await ups.reaches("alarm", "off", 7)


@pytest.mark.parametrize(
    ("overrides", "severity"), [({40300: 1}, "critical"), ({40300: 2}, "major"), ({40301: 1}, "warning")]
)
async def test_each_of_the_ups5000s_flags_has_its_severity(add_ups, overrides, severity):
    sim = create_ups(HUAWEI)
    ups = await add_ups(sim, model=HUAWEI)
    sim.overrides.update(overrides)
    await ups.reaches("alarm", "on", 12)
    assert problems(ups) == {"alarm_unlisted": severity}


@pytest.mark.parametrize("model", UNITS)
async def test_listed_alarms_and_modes_are_never_unlisted(hass, add_ups, model):
    sim = create_ups(model, **UNITS[model])
    await add_ups(sim, model=model)
    events = async_capture_events(hass, "ups_direct_alarm")
    for name in ("mains", "inverter_on", "output_on"):
        for value in (False, True):
            setattr(sim.plant, name, value)
            await asyncio.sleep(16.3)
    assert sim.plant.start_test("maintenance")
    await asyncio.sleep(20)
    assert events
    assert unlisted(events) == []


async def test_a_worn_battery_raises_the_repair_and_tells_nut(hass, add_ups, add_server):
    sim = create_ups(HUAWEI)
    server = await add_server()
    ups = await add_ups(sim, model=HUAWEI)
    sim.overrides[40147] = 0x10
    await asyncio.sleep(7)
    assert ups.state("alarm") == "off"
    sim.overrides[40147] = 0x20
    await ups.reaches("battery_alarm", "on", 7)
    assert "replace_battery" in [issue.translation_key for issue in ir.async_get(hass).issues.values()]
    assert "RB" in (await (await server.connect()).variables())["ups.status"].split()
