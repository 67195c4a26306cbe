"""Simulated UPSes, through Home Assistant, as NUT clients see them."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events, async_mock_service

from custom_components.ups_direct.const import DOMAIN
from tests.clock import until
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

STALE = "ERR DATA-STALE"


@pytest.mark.parametrize(
    ("model", "maker", "volts"),
    [
        ("ita2_modbus", "Vertiv", "216.0"),
        ("ita2_ydn23", "Vertiv", "216.0"),
        ("huawei_ups5000", "Huawei", "539.5"),
        ("invt", "INVT", "270.0"),
    ],
)
async def test_outage_from_start_to_empty(add_ups, add_server, model, maker, volts):
    sim = create_ups(model)
    server = await add_server()
    await add_ups(sim, model=model)
    client = await server.connect()
    expected = {
        "ups.status": "OL",
        "ups.mfr": maker,
        "ups.load": "40",
        "battery.charge": "100",
        "battery.runtime": "1800",
        "battery.voltage": volts,
        "input.phases": "3",
        "input.voltage": "230.0",
        "input.L3-N.voltage": "229.0",
        "input.frequency": "50.00",
        "output.voltage": "220.0",
        "output.L1.power.percent": "40",
        "output.current": None,
    }
    variables = await client.variables()
    assert {key: variables.get(key) for key in expected} == expected

    sim.plant.start_test("quick")
    assert set(await client.sees("OL DISCHRG")) <= {"OL"}
    assert (await client.variables())["ups.test.result"] == "In progress"
    sim.plant.mains = False
    await client.sees("OB DISCHRG")
    await asyncio.sleep(12)
    in_outage = await client.variables()
    assert in_outage["input.voltage"] == "0.0"
    decimals = [
        {key: len(each[key].partition(".")[2]) for key in variables.keys() & in_outage.keys()}
        for each in (variables, in_outage)
    ]
    assert decimals[0] == decimals[1]
    sim.plant.charge = 19
    assert set(await client.sees("OB DISCHRG LB")) == {"OB DISCHRG"}
    sim.plant.charge = 0
    assert set(await client.sees("OB LB OFF", timeout=40)) <= {"OB DISCHRG LB", "OB LB"}


async def test_reads_what_it_serves_though_no_entity_wants_it(hass, add_ups, add_server):
    ups = await add_ups(create_ups("ita2_modbus", phases=(1, 1)), options={"low_battery_runtime": 0})
    for entity in ups.entities.values():
        er.async_get(hass).async_update_entity(entity.entity_id, disabled_by=er.RegistryEntryDisabler.USER)
    await asyncio.sleep(45)
    assert "load" not in ups.entry.runtime_data.data.values
    server = await add_server()
    await asyncio.sleep(11)

    variables = await (await server.connect()).variables()
    expected = {"ups.load": "40", "ups.power": "2400", "output.current": "10.9", "output.phases": "1"}
    assert {key: variables.get(key) for key in expected} == expected
    assert not [key for key in variables if ".L" in key or key == "battery.runtime.low"]

    await hass.config_entries.async_unload(server.entry.entry_id)
    await asyncio.sleep(2)
    assert "load" not in ups.entry.runtime_data.data.values


async def test_silent_ups_is_stale_also_from_the_start(hass, add_ups, add_server):
    sim = create_ups("ita2_modbus")
    ups, server = await add_ups(sim), await add_server()
    client = await server.connect()
    sim.silent = True
    await client.sees(STALE, timeout=10)

    await hass.config_entries.async_reload(server.entry.entry_id)
    await hass.config_entries.async_reload(ups.entry.entry_id)
    client = await server.connect()
    assert await client.status() == STALE
    sim.plant.mains, sim.silent = False, False
    assert set(await client.sees("OB DISCHRG")) == {STALE}


async def test_reload_in_an_outage_goes_unnoticed(hass, add_ups, add_server):
    sim = create_ups("ita2_ydn23")
    ups, server = await add_ups(sim, transport="pty", paced=True), await add_server()
    client = await server.connect()
    await client.log_in()
    sim.plant.mains, sim.plant.charge = False, 19
    await client.sees("OB DISCHRG LB")

    reload = asyncio.create_task(ups.reload())
    for _ in range(400):
        assert await client.status() == "OB DISCHRG LB"
        await asyncio.sleep(0.1)
    await reload
    assert server.sensor.state == "1"
    sim.plant.mains = True
    await client.sees("OL CHRG")


async def test_names_survive_renames_and_restarts(hass, add_ups, add_server):
    first = await add_ups(create_ups("ita2_modbus"), name="机房")
    server = await add_server()
    await add_ups(create_ups("ita2_modbus"), name="机房")
    hass.config_entries.async_update_entry(first.entry, title="Cellar")
    expected = ['UPS ji_fang "Cellar"', 'UPS ji_fang_2 "ji fang"']
    assert await (await server.connect()).list("UPS") == expected
    await hass.config_entries.async_reload(server.entry.entry_id)
    assert await (await server.connect()).list("UPS") == expected


async def test_only_the_user_moves_the_alias(hass, add_ups, add_server):
    first = await add_ups(create_ups("ita2_modbus"), name="A")
    other = create_ups("ita2_modbus")
    other.plant.mains = False
    second = await add_ups(other, name="B")
    server = await add_server()

    async def statuses():
        client = await server.connect()
        return [await client.status(name) for name in ("ups", "qnapups", "a", "b")]

    assert await statuses() == ["OL", "OL", "OL", "OB DISCHRG"]
    await hass.config_entries.async_set_disabled_by(first.entry.entry_id, ConfigEntryDisabler.USER)
    assert await statuses() == [STALE, STALE, STALE, "OB DISCHRG"]
    await hass.config_entries.async_reload(server.entry.entry_id)
    assert await statuses() == [STALE, STALE, STALE, "OB DISCHRG"]
    assert not ir.async_get(hass).async_get_issue(DOMAIN, "nut_alias_removed")

    await hass.config_entries.async_remove(first.entry.entry_id)
    assert await statuses() == ["ERR UNKNOWN-UPS"] * 3 + ["OB DISCHRG"]
    assert ir.async_get(hass).async_get_issue(DOMAIN, "nut_alias_removed")

    await server.set_options(alias_ups=second.entry.entry_id)
    assert await statuses() == ["OB DISCHRG", "OB DISCHRG", "ERR UNKNOWN-UPS", "OB DISCHRG"]
    assert not ir.async_get(hass).async_get_issue(DOMAIN, "nut_alias_removed")


async def test_only_ups_deleted_and_added_again(hass, add_ups, add_server):
    server = await add_server()
    ups = await add_ups(create_ups("ita2_modbus"), name="Rack")
    client = await server.connect()
    await client.log_in()
    await hass.config_entries.async_remove(ups.entry.entry_id)
    await add_ups(create_ups("ita2_modbus"), name="Rack")
    assert [await client.status(name) for name in ("ups", "rack")] == ["OL", "OL"]
    assert await client.ask("GET NUMLOGINS rack") == "NUMLOGINS rack 1"


async def test_sensor_shows_who_is_logged_in(add_ups, add_server):
    await add_ups(create_ups("ita2_modbus"), name="Rack")
    server = await add_server()
    reader, nas, host = [await server.connect(f"127.0.0.{number}") for number in (2, 3, 4)]
    await reader.status()
    assert server.sensor.state == "0"
    await nas.log_in("qnapups")
    await host.log_in("rack")
    assert server.sensor.state == "2"
    assert server.sensor.attributes["clients"] == [
        {"address": "127.0.0.3", "ups": "rack"},
        {"address": "127.0.0.4", "ups": "rack"},
    ]
    await nas.ask("LOGOUT")
    await host.close()
    await until(lambda: server.sensor.state == "0", 1)


async def test_restart_does_not_pass_for_the_hosts_having_gone(hass, add_ups, add_server):
    await add_ups(create_ups("ita2_modbus"))
    server = await add_server()
    await (await server.connect()).log_in()
    changes = async_capture_events(hass, "state_changed")

    await hass.config_entries.async_reload(server.entry.entry_id)
    await asyncio.sleep(14)
    states = [
        each.data["new_state"].state for each in changes if each.data["entity_id"] == server.sensor.entity_id
    ]
    assert states == ["unavailable", "unknown"]
    await until(lambda: server.sensor.state == "0", 2)


async def test_trigger_on_an_area_passes_over_the_server(hass, add_ups, add_server, area_registry):
    sim = create_ups("ita2_modbus")
    await add_ups(sim)
    await add_server()
    area, devices = area_registry.async_create("Cellar"), dr.async_get(hass)
    for entry in hass.config_entries.async_entries(DOMAIN):
        for device in dr.async_entries_for_config_entry(devices, entry.entry_id):
            devices.async_update_device(device.id, area_id=area.id)
    calls = async_mock_service(hass, "test", "note")
    automation = {
        "triggers": {"trigger": "ups_direct.power_lost", "target": {"area_id": area.id}},
        "conditions": {
            "condition": "ups_direct.is_on_battery",
            "target": {"area_id": area.id},
            "options": {"behavior": "all"},
        },
        "actions": {"action": "test.note"},
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    sim.plant.mains = False
    await asyncio.sleep(5)
    assert len(calls) == 1


async def test_action_tells_one_upss_clients_and_sends_it_nothing(add_ups, add_server):
    sim = create_ups("ita2_ydn23")
    ups = await add_ups(sim, name="A", allow_power_control=True)
    await add_ups(create_ups("ita2_modbus"), name="B")
    client = await (await add_server()).connect()

    await ups.action("shut_down_clients")
    await ups.reload()
    assert [await client.status(name) for name in ("a", "ups", "b")] == ["FSD OB LB", "FSD OB LB", "OL"]
    await client.sees("OL", timeout=60)
    assert (sim.commands, sim.writes, ups.state("on_battery")) == ([], [], "off")


async def test_action_needs_a_server_an_admin_a_ups_and_consent(
    hass, add_ups, add_server, hass_read_only_user
):
    ups = await add_ups(create_ups("invt"), model="invt")

    async def refusal(**data):
        with pytest.raises(ServiceValidationError) as refused:
            await ups.action("shut_down_clients", **data)
        return refused.value.translation_key

    assert await refusal() == "nut_not_running"
    server = await add_server()
    client = await server.connect()
    assert await refusal() == "nut_shutdown_not_allowed"
    await server.set_options(allow_client_shutdown=True)
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), server.entry.entry_id)
    assert await refusal(device_id=device.id) == "not_a_ups"
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            DOMAIN,
            "shut_down_clients",
            {"device_id": ups.device_id},
            blocking=True,
            context=Context(user_id=hass_read_only_user.id),
        )
    assert await client.status() == "OL"

    await ups.action("shut_down_clients")
    assert await client.status() == "FSD OB LB"
