"""Moving a UPS. Whatever happens, it stays watched and keeps its entities."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryState

from tests.integration.harness import search, submit, where
from tests.integration.test_config_flow import suggested
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"


async def move(ups, line, **answers):
    form, place = where(line)
    return await search(ups.hass, form, {**place, **answers}, reconfigure=ups.entry)


async def open_form(ups, form):
    context = {"source": "reconfigure", "entry_id": ups.entry.entry_id}
    menu = await ups.hass.config_entries.flow.async_init("ups_direct", context=context)
    return await submit(ups.hass, menu["flow_id"], {"next_step_id": form})


def entity_ids(ups):
    return {key: entity.entity_id for key, entity in ups.entities.items()}


async def assert_watched(ups, sim):
    await ups.settle()
    assert ups.entry.state is ConfigEntryState.LOADED
    assert ups.state("on_battery") == "off"
    sim.plant.mains = False
    await ups.reaches("on_battery", "on", timeout=1.5)


async def test_the_form_starts_from_what_is_stored(add_ups):
    ups = await add_ups(create_ups(MODBUS, address=5), advanced={"address": 5})
    form = await open_form(ups, "network")
    advanced = {"address": 5, "local_echo": False}
    assert suggested(form["data_schema"]) == {
        "host": "127.0.0.1",
        "port": ups.line.port,
        "advanced": advanced,
    }
    result = await submit(ups.hass, form["flow_id"], suggested(form["data_schema"]))
    assert result["reason"] == "reconfigure_successful"
    await ups.settle()
    assert (ups.entry.data["address"], ups.state("status")) == (5, "online")


async def test_from_a_port_to_a_gateway(add_ups, open_line):
    sim = create_ups(YDN23)
    ups = await add_ups(sim, transport="pty", model=YDN23, name="Rack", allow_power_control=True)
    before, device_id = entity_ids(ups), ups.device_id

    assert (await move(ups, await open_line(sim)))["reason"] == "reconfigure_successful"
    await ups.settle()
    ups.line.requests.clear()
    await assert_watched(ups, sim)
    assert ups.line.requests == []
    assert (entity_ids(ups), ups.device_id, ups.entry.title) == (before, device_id, "Rack")
    assert "device" not in ups.entry.data


async def test_to_the_other_protocol(add_ups, open_line):
    ups = await add_ups(create_ups(MODBUS))
    before, sim = entity_ids(ups), create_ups(YDN23)

    assert (await move(ups, await open_line(sim)))["reason"] == "reconfigure_successful"
    await assert_watched(ups, sim)
    assert entity_ids(ups).items() >= before.items()
    await ups.call("start", "press")
    assert sim.commands == [(0x20, 0x01)]


@pytest.mark.parametrize("noticed", [False, True])
async def test_a_changed_baud_rate(add_ups, noticed):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, transport="pty")
    ups.line.baudrate = 19200
    if noticed:
        await ups.reaches("connection", "off")

    assert (await move(ups, ups.line, advanced={"baudrate": 19200}))["reason"] == "reconfigure_successful"
    await assert_watched(ups, sim)
    assert ups.entry.data["baudrate"] == 19200


@pytest.mark.parametrize("advanced", [{"address": 9}, {"baudrate": 19200}])
async def test_a_failed_search_leaves_the_old_entry_running(add_ups, advanced):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, transport="pty")
    before = dict(ups.entry.data)

    assert (await move(ups, ups.line, model=MODBUS, advanced=advanced))["errors"] == {"base": "no_reply"}
    await assert_watched(ups, sim)
    assert ups.entry.data == before


async def test_a_closed_dialog_leaves_the_old_entry_running(hass, add_ups):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, transport="pty")
    flow_id = (await open_form(ups, "serial"))["flow_id"]
    answers = {"device": ups.line.device, "advanced": {"baudrate": 19200}}
    await hass.config_entries.flow.async_configure(flow_id, answers)
    await asyncio.sleep(0.5)
    assert ups.entry.state is ConfigEntryState.NOT_LOADED

    hass.config_entries.flow.async_abort(flow_id)
    await assert_watched(ups, sim)
    assert ups.entry.data["baudrate"] == 9600


async def test_not_onto_another_entry(add_ups):
    first, second = await add_ups(create_ups(MODBUS), name="A"), await add_ups(create_ups(MODBUS), name="B")
    assert (await move(first, second.line))["errors"] == {"base": "already_configured"}


async def test_another_make_takes_its_place_only_when_confirmed(hass, add_ups, open_line):
    ups = await add_ups(create_ups(MODBUS))
    on_battery, sim = ups.entity_id("on_battery"), create_ups("invt")

    question = await move(ups, await open_line(sim), model="invt")
    assert (question["step_id"], ups.entry.data["model"]) == ("replace", MODBUS)
    assert (await submit(hass, question["flow_id"], {}))["reason"] == "reconfigure_successful"
    await assert_watched(ups, sim)
    assert (ups.entry.data["model"], ups.entity_id("on_battery")) == ("invt", on_battery)
