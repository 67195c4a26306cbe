"""A Smart-UPS in Home Assistant: shut down and return, outlet groups, tests, settings and NUT."""

import asyncio

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, Unauthorized

from custom_components.ups_direct import commands
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.model.signals import Outlet, Setting
from tests.clock import until
from tests.integration.test_cutting_the_load import FSD, seconds_left
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.generate.catalog import all_rows
from upslab.sim import create_ups, faults
from upslab.sim.modbus_ups import text_words

APC = "apc_smart_ups"
AND_RETURN, OFF_NOW, ON = (1540, 1), (1540, 2), (1540, 4)


@pytest.fixture
def sim():
    """Its main group has the usual off-delay of 0."""
    return create_ups(APC, series="smt")


@pytest.fixture
async def ups(clock, add_ups, sim):
    yield await add_ups(sim, model=APC, allow_power_control=True)
    assert (sim.undocumented, sim.restarts, sim.missed) == ([], 0, 0)


async def fails(key, call):
    with pytest.raises(HomeAssistantError) as raised:
        await call
    assert raised.value.translation_key == key


async def first_load_off(sim):
    return await until(lambda: not all(map(sim.outlets.is_on, sim.outlets.present)), 200)


async def test_main_entities(ups):
    expected = {
        "status": "online",
        "on_battery": "off",
        "low_battery": "off",
        "on_bypass": "off",
        "alarm": "off",
    }
    assert {key: ups.state(key) for key in expected} == expected
    numbers = {
        "battery_charge": 100,
        "battery_runtime": 30,
        "load": 40,
        "output_power": 400,
        "input_voltage_l1": 230,
    }
    assert {key: ups.number(key) for key in numbers} == numbers
    assert ups.number("output_energy") == pytest.approx(66_500, abs=1)


async def test_shut_down_and_return_in_an_outage(ups, sim):
    sim.plant.mains = False
    await ups.reaches("status", "on_battery")
    await ups.action("shutdown", mode="return", delay=45)
    assert (sim.writes, sim.commands) == ([(1029, 45), (1034, 45), AND_RETURN], [AND_RETURN])
    assert seconds_left(ups) == pytest.approx(45, abs=2)
    await asyncio.sleep(40)
    assert (ups.state("status"), ups.state("low_battery")) == ("on_battery", "off")
    assert 4.5 < await first_load_off(sim) < 5.5
    await asyncio.sleep(120)
    assert (ups.state("status"), ups.state("low_battery")) == ("off", "off")
    sim.plant.mains = True
    await ups.reaches("status", "online", timeout=3)
    assert all(map(sim.outlets.is_on, (0, 1)))


async def test_on_mains_it_restarts_the_load_and_no_delay_means_a_minute(ups, sim):
    await ups.action("shutdown", mode="return")
    assert 59.5 < await first_load_off(sim) < 60.5
    await ups.reaches("status", "off", timeout=2)
    await ups.reaches("status", "online", timeout=10)


async def test_a_low_battery_stays_low_through_the_countdown(ups, sim):
    sim.plant.low_charge, sim.plant.charge, sim.plant.mains = 60, 50, False
    await ups.reaches("low_battery", "on", timeout=4)
    await commands.async_switch_off(ups.entry.runtime_data.coordinator, 30)
    await asyncio.sleep(20)
    assert (sim.commands, ups.state("low_battery")) == ([AND_RETURN], "on")


async def test_no_shutdown_unless_every_delay_is_stored(ups, sim):
    sim.overrides[1029] = 0
    await fails("setting_not_applied", ups.action("shutdown", mode="return", delay=90))
    assert sim.commands == []


async def test_a_running_countdown_is_not_passed_off_as_a_longer_one(ups, sim):
    await ups.action("shutdown", mode="return", delay=30)
    await fails("shutdown_running", ups.action("shutdown", mode="return", delay=300))
    await ups.action("cancel_shutdown")
    await ups.action("shutdown", mode="return", delay=100)
    assert sim.commands == [AND_RETURN, (1538, 0x4301), AND_RETURN]
    assert await first_load_off(sim) > 99.5


async def test_a_lost_acknowledgement_is_not_made_up_for(ups, sim):
    ups.line.inject(faults.Lost(), when=lambda request: request.data.startswith((1540).to_bytes(2)))
    await fails("command_unconfirmed", ups.action("shutdown", mode="return", delay=30))
    await asyncio.sleep(60)
    assert sim.commands == [AND_RETURN]


async def test_off_to_stay_and_start(ups, sim):
    await ups.call("shutdown", "press")
    assert await first_load_off(sim) > 59.5
    await asyncio.sleep(60)
    assert ups.state("status") == "off"
    await ups.call("start", "press")
    await ups.reaches("status", "online", timeout=2)
    await ups.action("shutdown", delay=0)
    await ups.reaches("status", "off", timeout=2)
    assert sim.commands == [(1538, 0x4384), ON, OFF_NOW]


async def test_what_it_cannot_do(ups, sim):
    await fails("command_not_offered", ups.action("shutdown", mode="inverter"))
    await fails("command_not_offered", ups.action("start", delay=10))
    assert sim.writes == []
    sim.takes_outlet_commands = False
    await fails("refused", ups.action("cancel_shutdown"))
    sim.read_only = True
    await fails("refused", ups.action("shutdown", mode="return", delay=30))
    assert sim.commands == []


@pytest.mark.parametrize("model", ["ita2_ydn23", "huawei_ups5000"])
async def test_other_models_cannot_return(clock, add_ups, model):
    sim = create_ups(model)
    ups = await add_ups(sim, model=model, allow_power_control=True)
    await fails("cannot_return", ups.action("shutdown", mode="return", delay=30))
    assert sim.writes == sim.commands == []


async def test_without_power_control(clock, add_ups, sim):
    ups = await add_ups(sim, model=APC)
    await fails("power_control_off", ups.action("shutdown", mode="return", delay=30))
    assert not {"outlet_group_1", "shutdown", "upper_transfer_voltage"} & set(ups.entities)
    assert sim.writes == []


async def test_outlet_group(hass, ups, sim, add_server, hass_admin_user):
    assert ups.entities["outlet_group_1"].disabled
    await ups.enable("outlet_group_1")
    host = await (await add_server()).connect()
    await host.log_in()
    guest = await hass.auth.async_create_user("Guest", group_ids=["system-users"])
    data = {"entity_id": ups.entity_id("outlet_group_1")}
    for service in ("turn_off", "turn_on"):
        with pytest.raises(Unauthorized):
            await hass.services.async_call(
                "switch", service, data, blocking=True, context=Context(user_id=guest.id)
            )

    switching = asyncio.create_task(ups.call("outlet_group_1", "turn_off"))
    await asyncio.sleep(1)
    assert sim.commands == []
    assert await host.status() == FSD
    await switching
    await ups.call("outlet_group_1", "turn_off")
    assert (ups.state("outlet_group_1"), ups.state("status"), sim.outlets.is_on(0)) == ("off", "online", True)
    await ups.call("outlet_group_1", "turn_on")
    assert ups.state("outlet_group_1") == "on"
    assert sim.commands == [(1538, 0x4204), (1538, 0x4202)]


async def test_tests_and_beeper(ups, sim):
    await ups.call("start_battery_test", "press")
    await ups.reaches("status", "battery_test", timeout=2)
    await fails("test_declined", ups.action("start_battery_test", type="maintenance"))
    await ups.reaches("status", "online", timeout=25)
    await ups.action("start_battery_test", type="maintenance")
    await ups.reaches("status", "battery_test", timeout=2)
    await ups.action("stop_battery_test")
    await ups.reaches("status", "online", timeout=4)
    for key in ("mute_beeper", "unmute_beeper", "test_beeper"):
        await ups.call(key, "press")
    assert sim.commands == [
        (1541, 1),
        (1542, 1),
        (1542, 1),
        (1541, 2),
        (1542, 2),
        (1543, 4),
        (1543, 8),
        (1543, 1),
    ]

    sim.plant.test_fails = True
    await ups.call("start_battery_test", "press")
    await ups.reaches("battery_alarm", "on", timeout=30)


async def test_settings(ups, sim):
    await ups.enable("sensitivity", "upper_transfer_voltage", "outlet_group_1_stay_off_time")
    await asyncio.gather(
        ups.call("battery_test_interval", "select_option", option="14_days_after_last"),
        ups.call("sensitivity", "select_option", option="low"),
        ups.call("upper_transfer_voltage", "set_value", value=268),
        ups.call("outlet_group_1_stay_off_time", "set_value", value=30),
    )
    assert sorted(sim.writes) == [(1024, 32), (1026, 268), (1028, 4), (1036, 0), (1037, 30)]
    await fails("refused", ups.call("battery_test_interval", "select_option", option="every_7_days"))
    assert ups.state("battery_test_interval") == "14_days_after_last"


def test_only_the_safe_registers_can_be_written():
    rows = [row for row in all_rows(DRIVERS[APC]) if isinstance(row, Setting) and not isinstance(row, Outlet)]
    written = {cell.address for row in rows for cell in row.source.cells}
    assert written == {1024, *range(1026, 1049)}


async def test_nothing_is_written_to_a_unit_that_has_taken_its_place(ups, sim):
    sim.overrides |= enumerate(text_words("OTHER", 8), 564)
    await fails("not_connected", ups.action("shutdown", delay=0))
    await fails("not_connected", ups.call("battery_test_interval", "select_option", option="off"))
    assert sim.writes == []


async def test_nut_variables(ups, add_server):
    host = await (await add_server()).connect()
    await host.log_in()
    await asyncio.sleep(12)
    expected = {
        "ups.status": "OL",
        "ups.mfr": "APC",
        "ups.model": "Smart-UPS 1500",
        "ups.serial": "AS2041123456",
        "ups.power.nominal": "1440",
        "ups.realpower.nominal": "1000",
        "ups.realpower": "400",
        "battery.runtime": "1800",
    }
    served = await host.variables()
    assert {name: served.get(name) for name in expected} == expected


async def test_the_main_groups_usual_off_delay_of_0_is_not_relied_on(ups, sim):
    await ups.action("shutdown")
    assert (sim.writes[:2], sim.commands) == ([(1029, 60), (1034, 60)], [(1538, 0x4384)])
    assert await first_load_off(sim) > 59.5
