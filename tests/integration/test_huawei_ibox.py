"""The UPS5000's iBOX battery monitors."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr

from custom_components.ups_direct import async_remove_config_entry_device
from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def add_with_boxes(add_ups):
    async def add(sim, count, first=50, **more):
        options = {"ibox_count": count, "ibox_first_address": first, "status_interval": 5}
        ups = await add_ups(sim, model="huawei_ups5000", options=options, **more)
        await asyncio.sleep(20)
        return ups

    return add


def strings(ups):
    return sorted(
        key.split("_")[1] for key in ups.entry.runtime_data.ups.signals if key.endswith("cell_alarm")
    )


async def cells(ups):
    return (await ups.action("get_battery_cells", response=True))["cells"]


def active(ups):
    return [(alarm["name"], alarm["severity"]) for alarm in ups.attributes("active_alarms")["alarms"]]


async def test_each_string_is_a_device(add_with_boxes):
    sim = create_ups("huawei_ups5000", iboxes=2, ibox_address=60)
    ups = await add_with_boxes(sim, 2, first=60, framing="tcp")
    sim.undocumented.clear()
    assert strings(ups) == ["1-1", "1-2", "2-1", "2-2"]
    expected = {
        "string_1-1_voltage": 536.8,
        "string_1-2_voltage": 538.4,
        "string_2-2_current": 1.8,
        "string_2-2_charge": 94,
        "string_2-2_lowest_cell_voltage": 13.446,
        "string_2-2_highest_cell_voltage": 13.485,
        "string_2-2_highest_cell_resistance": 6.3,
        "string_1-1_highest_cell_temperature": 24.0,
    }
    assert {key: ups.number(key) for key in expected} == expected
    assert len({ups.entities[f"string_{number}_voltage"].device_id for number in strings(ups)}) == 4

    sim.overrides.update({(61, 0xA071): 0x0014, (60, 2): 0x0004, (61, 0xA121): 2, (61, 9179): 0x0100})
    sim.overrides[61, 0xA0F1] = 0xFFFF
    await asyncio.sleep(65)
    assert active(ups) == [
        ("Battery string 2-2: Breaker open", "critical"),
        ("Battery string 2-2: Breaker not connected", "major"),
        ("iBOX 1: Cell sensor versions differ", "warning"),
    ]
    assert [ups.state(f"string_2-{n}_condition") for n in (1, 2)] == ["good", "abnormal"]
    assert [ups.state(f"string_2-{n}_cell_alarm") for n in (1, 2)] == ["off", "on"]
    assert ups.number("string_2-2_current") == -0.1
    assert not sim.undocumented


async def test_three_hundred_cells(add_with_boxes):
    sim = create_ups("huawei_ups5000", iboxes=1, ibox_cells=(150, 150), max_read=28)
    ups = await add_with_boxes(sim, 1)
    sim.undocumented.clear()
    sim.overrides.update({(50, 9399): 0x0842, (50, 24399): 1, (50, 23399): 0xFF9C, (50, 14100): 0x7FFF})
    ups.line.inject(faults.Lost(), when=lambda request: request.unit == 50 and request.register >= 16100)
    found = await cells(ups)
    assert [cell["cell"] for cell in found] == list(range(1, 301))
    assert found[-1] == {
        "ibox": 1,
        "string": 2,
        "cell": 300,
        "voltage": 2.45,
        "resistance": 8.0,
        "temperature": 50.0,
        "current": -10.0,
        "charge": 94,
        "condition": "maintain",
        "alarms": ["sensor_communication_failure", "lagging", "overvoltage"],
    }
    assert (found[0]["voltage"], found[0]["string"], found[0]["alarms"]) == (None, 1, [])
    await asyncio.sleep(65)
    # One cell without a reading may be the lowest.
    assert ups.state("string_1-1_lowest_cell_voltage") == "unknown"
    assert ups.number("string_1-2_lowest_cell_voltage") == 2.301
    assert not sim.undocumented


async def test_extremes_wait_for_every_cell(add_with_boxes):
    sim = create_ups("huawei_ups5000", iboxes=1)
    sim.refused.add((50, 14139))
    ups = await add_with_boxes(sim, 1)
    assert ups.state("string_1-1_lowest_cell_voltage") == "unknown"
    assert ups.number("string_1-2_lowest_cell_voltage") == 13.441


async def test_a_silent_box_keeps_its_strings_and_costs_few_time_outs(add_with_boxes):
    sim = create_ups("huawei_ups5000", iboxes=2)
    ups = await add_with_boxes(sim, 2)
    statistics = ups.entry.runtime_data.ups.driver.link.statistics
    before = statistics["timeouts"]
    sim.iboxes[0].silent = True
    await asyncio.sleep(390)
    assert statistics["timeouts"] - before == 3
    assert strings(ups) == ["1-1", "1-2", "2-1", "2-2"]
    assert (ups.state("string_1-1_voltage"), ups.state("status")) == ("unavailable", "online")
    assert ups.number("string_2-1_charge") == 95
    found = await cells(ups)
    assert [(found[n]["voltage"], found[n]["alarms"]) for n in (0, 80)] == [(None, None), (13.406, [])]
    sim.iboxes[0].silent = False
    await asyncio.sleep(120)
    assert ups.number("string_1-1_voltage") == 536.8


async def test_a_disconnected_box_raises_the_upss_alarm_and_shows_no_values(add_with_boxes):
    sim = create_ups("huawei_ups5000", iboxes=1)
    ups = await add_with_boxes(sim, 1)
    sim.iboxes[0].connected = False
    await asyncio.sleep(65)
    assert active(ups) == [("iBOX communication failure", "warning")]
    assert {ups.state(f"string_1-1_{key}") for key in ("voltage", "lowest_cell_voltage")} == {"unknown"}


async def test_a_box_taken_out_of_the_options_can_be_deleted(hass, add_with_boxes):
    ups = await add_with_boxes(create_ups("huawei_ups5000", iboxes=2), 2)
    await ups.set_options(ibox_count=1)
    assert ups.state("string_2-1_voltage") == "unavailable"
    assert ups.number("string_1-1_voltage") == 536.8
    for key, removable in (
        ("string_2-1_voltage", True),
        ("string_2-2_voltage", True),
        ("ibox_2_sensor_versions_differ", True),
        ("string_1-1_voltage", False),
        ("ibox_1_sensor_versions_differ", False),
    ):
        device = dr.async_get(hass).async_get(ups.entities[key].device_id)
        assert await async_remove_config_entry_device(hass, ups.entry, device) is removable, key


async def test_the_options_decide_which_boxes_are_asked(add_ups):
    sim = create_ups("huawei_ups5000", iboxes=2, base="literal")
    ups = await add_ups(sim, model="huawei_ups5000")
    assert (strings(ups), await cells(ups)) == ([], [])
    for first, count, expected in (
        (50, 2, ["1-1", "1-2", "2-1", "2-2"]),
        (51, 1, ["1-1", "1-2"]),
        (1, 1, []),
    ):
        await ups.set_options(ibox_first_address=first, ibox_count=count)
        await asyncio.sleep(10)
        assert strings(ups) == expected
    await ups.set_options(ibox_first_address=90)
    with pytest.raises(HomeAssistantError) as error:
        await cells(ups)
    assert error.value.translation_key == "no_reply"
