"""Each option, by its effect."""

import asyncio

import probatio
import pytest

from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"
USUAL = {"low_battery_charge": 20, "low_battery_runtime": 5, "measurement_interval": 10, "timeout": 1}


async def open_options(ups):
    return await ups.hass.config_entries.options.async_init(ups.entry.entry_id)


@pytest.mark.parametrize(
    ("model", "own"),
    [
        (MODBUS, {"status_interval": 0.5, "request_gap": 0}),
        (YDN23, {"status_interval": 1, "request_gap": 0.1, "allow_power_control": False}),
    ],
)
async def test_the_form_shows_defaults_and_then_what_was_chosen(add_ups, model, own):
    ups = await add_ups(create_ups(model), model=model)
    assert (await open_options(ups))["data_schema"]({}) == USUAL | own
    await ups.set_options(low_battery_charge=35)
    assert (await open_options(ups))["data_schema"]({}) == USUAL | own | {"low_battery_charge": 35}


async def test_values_out_of_range_are_refused(hass, add_ups):
    ups = await add_ups(create_ups(MODBUS))
    flow_id = (await open_options(ups))["flow_id"]
    for key, value in (("status_interval", 0.09), ("status_interval", 61), ("low_battery_charge", 101)):
        with pytest.raises(probatio.Invalid):
            await hass.config_entries.options.async_configure(flow_id, {key: value})
    assert ups.entry.options == {"allow_power_control": False}


async def test_intervals(add_ups):
    ups = await add_ups(
        create_ups(YDN23), model=YDN23, options={"status_interval": 5, "measurement_interval": 2}
    )
    ups.line.requests.clear()
    await asyncio.sleep(20)
    commands = [frame[7:9] for frame in ups.line.requests]
    assert (commands.count(b"43"), commands.count(b"42")) == (4, pytest.approx(10, abs=1))


async def test_gap_between_requests(add_ups):
    ups = await add_ups(create_ups(MODBUS), options={"status_interval": 0.1, "request_gap": 0.5})
    ups.line.requests.clear()
    await asyncio.sleep(10)
    assert 15 <= len(ups.line.requests) <= 20


async def test_a_longer_time_out_reaches_a_slow_ups(add_ups):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, options={"timeout": 3})
    statistics = ups.entry.runtime_data.ups.driver.link.statistics
    sim.reply_delay = 2
    await asyncio.sleep(20)
    assert (ups.state("status"), statistics["timeouts"], statistics["garbled_replies"]) == ("online", 0, 0)


@pytest.mark.parametrize(
    ("options", "charge", "low"),
    [
        ({"low_battery_charge": 60}, 50, "on"),
        ({"low_battery_runtime": 20}, 50, "on"),
        ({"low_battery_charge": 0, "low_battery_runtime": 0}, 12, "off"),
    ],
)
async def test_low_battery_thresholds(add_ups, options, charge, low):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, options=options)
    sim.plant.mains, sim.plant.charge = False, charge
    await asyncio.sleep(20)
    assert ups.state("low_battery") == low


async def test_power_control_brings_and_takes_the_shutdown_button(add_ups):
    ups = await add_ups(create_ups(YDN23), model=YDN23, options={"allow_power_control": True})
    button = ups.entity_id("shutdown")
    await ups.set_options(timeout=2)
    assert ups.state("shutdown") == "unknown"
    await ups.set_options(allow_power_control=False)
    assert "shutdown" not in ups.entities
    assert ups.hass.states.get(button) is None


async def test_a_driver_adds_its_own_whole_numbers(add_ups):
    ups = await add_ups(
        create_ups("huawei_ups5000"), model="huawei_ups5000", options={"ibox_first_address": 60.0}
    )
    assert repr(ups.entry.options["ibox_first_address"]) == "60"
    assert (await open_options(ups))["data_schema"]({})["ibox_first_address"] == 60


async def test_the_owner_can_settle_a_battery_scale(add_ups):
    sim = create_ups(MODBUS, phases=(1, 1), name="ITA2")
    sim.overrides.update({1177: 2730, 1150: 0, 1153: 0})
    ups = await add_ups(sim)
    await ups.reaches("battery_voltage", "unknown")
    for stated, shown in ((240, "273.0"), (24, "27.3"), (0, "unknown")):
        await ups.set_options(stated_battery_voltage=stated)
        await ups.reaches("battery_voltage", shown, 30)
