"""A unit that fails a check can be added anyway. It then writes nothing and stops no host until confirmed."""

import asyncio

import pytest
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from custom_components.ups_direct.const import DOMAIN
from tests.integration.harness import Installed, search, submit, where
from tests.integration.texts import flatten, load, placeholders
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"


def odd_unit(model):
    if model == "invt":
        sim = create_ups(model, modules=[1, 2])
        sim.overrides[3, 78] = 99
        return sim
    if model == YDN23:
        sim = create_ups(model)
        sim.overrides[0xE0, 2] = 0
        return sim
    return create_ups(model, vendor="Acme")


async def refused(hass, line, model, **how):
    form, answers = where(line)
    answers["model"] = model
    return await search(hass, form, answers, **how), answers


@pytest.fixture
def add_anyway(hass, open_line):
    async def add_anyway(model, sim=None):
        line = await open_line(sim or odd_unit(model))
        form, answers = await refused(hass, line, model)
        warning = await submit(hass, form["flow_id"], {**answers, "advanced": {}, "add_anyway": True})
        assert warning["step_id"] == "unverified"
        ups = Installed(hass, (await submit(hass, form["flow_id"], {"name": "UPS"}))["result"], line)
        await ups.settle()
        return ups

    return add_anyway


async def open_repair(hass):
    assert await async_setup_component(hass, "repairs", {})
    (issue,) = ir.async_get(hass).issues.values()
    return await repairs_flow_manager(hass).async_init(DOMAIN, context={"issue_id": issue.issue_id})


async def answer_repair(hass, form, matches):
    return await repairs_flow_manager(hass).async_configure(form["flow_id"], {"readings_match": matches})


async def test_the_form_names_the_check_and_shows_the_readings(hass, open_line):
    form, _ = await refused(hass, await open_line(odd_unit(MODBUS)), MODBUS)
    findings = form["description_placeholders"]["findings"]
    assert form["errors"] == {"base": "other_device"}
    assert "As **Vertiv ITA2 (Modbus)**: It names a maker" in findings
    assert "status **Online**, input **230 V**, load **40 %**, battery **100 %**" in findings
    assert "add_anyway" in form["data_schema"].schema


@pytest.mark.parametrize(
    ("device", "model", "error", "says"),
    [
        (lambda: odd_unit(MODBUS), "auto", "other_device", "choose its model"),
        (lambda: create_ups("liebert_gxe"), YDN23, "other_device_named", "cannot be used safely"),
        (lambda: create_ups("energy_meter"), MODBUS, "other_device", "refuses the registers"),
    ],
)
async def test_what_cannot_be_added_anyway(hass, open_line, device, model, error, says):
    form, _ = await refused(hass, await open_line(device()), model)
    assert form["errors"] == {"base": error}
    assert says in form["description_placeholders"]["findings"]
    assert "add_anyway" not in form["data_schema"].schema


async def test_changed_answers_are_searched_for_and_not_added(hass, open_line):
    form, answers = await refused(hass, await open_line(odd_unit(MODBUS)), MODBUS)
    again = await submit(hass, form["flow_id"], {**answers, "advanced": {"address": 2}, "add_anyway": True})
    assert again["errors"] == {"base": "no_reply"}
    assert "add_anyway" not in again["data_schema"].schema


@pytest.mark.parametrize("model", [MODBUS, YDN23, "invt"])
async def test_an_outage_is_shown_and_nothing_acts_on_it(hass, add_anyway, add_server, model):
    ups, server = await add_anyway(model), await add_server()
    await ups.enable()
    await server.set_options(allow_client_shutdown=True)
    sim, served = ups.line.units[0], server.entry.runtime_data.served[ups.entry.entry_id]
    sim.plant.mains, sim.plant.charge = False, 12
    await ups.reaches("status", "on_battery")
    await asyncio.sleep(20)

    assert ups.number("battery_charge") <= 12
    assert (ups.state("on_battery"), ups.state("low_battery")) == ("unknown", "unavailable")
    assert ups.state("outage_count") == "0"
    status = await ups.action("get_status", response=True)
    assert (status["outage"], status["status"], status["mains"]) == (None, None, None)
    with pytest.raises(HomeAssistantError, match="UPS is unverified"):
        await ups.action("shut_down_clients")
    assert (served.variables(), served.order) == (None, None)
    await ups.entry.runtime_data.ups.capture()
    assert sim.writes == sim.commands == []


async def test_commands_and_settings_are_refused(add_anyway):
    ups = await add_anyway(YDN23)
    await ups.set_options(allow_power_control=True)
    await ups.enable()
    for action in ("start", "shutdown", "cancel_shutdown", "start_battery_test", "stop_battery_test"):
        with pytest.raises(HomeAssistantError, match="UPS is unverified"):
            await ups.action(action)
    number = next(key for key, entity in ups.entities.items() if entity.domain == "number")
    with pytest.raises(HomeAssistantError, match="UPS is unverified"):
        await ups.call(number, "set_value", value=ups.number(number))
    assert ups.line.units[0].writes == ups.line.units[0].commands == []


async def test_confirming_the_readings_lifts_the_guard(hass, add_anyway):
    ups = await add_anyway(YDN23)
    await ups.reload()
    sim = ups.line.units[0]
    sim.plant.mains = False
    await ups.reaches("status", "on_battery")

    form = await open_repair(hass)
    shown = form["description_placeholders"]
    assert (shown["status"], shown["load"]) == ("On battery", "40 %")
    texts = flatten(load("translations/en.json")["issues"]["unverified"]["fix_flow"])
    assert {name for text in texts.values() for name in placeholders(text)} == set(shown)
    assert (await answer_repair(hass, form, False))["errors"] == {"readings_match": "not_confirmed"}
    assert not ups.entry.runtime_data.ups.verified

    await answer_repair(hass, form, True)
    await ups.settle()
    assert (ups.state("on_battery"), ups.state("outage_count")) == ("on", "1")
    assert ("unverified" in ups.entry.data, ir.async_get(hass).issues) == (False, {})
    await ups.action("start")
    assert sim.commands == [(0x20, 0x01)]


async def test_nothing_can_be_confirmed_while_the_ups_is_away(hass, add_anyway):
    ups = await add_anyway(MODBUS)
    form = await open_repair(hass)
    ups.line.units[0].silent = True
    await ups.reaches("connection", "off")
    assert (await answer_repair(hass, form, True))["reason"] == "no_readings"
    assert ups.entry.data["unverified"]
    await hass.config_entries.async_remove(ups.entry.entry_id)
    assert ir.async_get(hass).issues == {}


async def test_moving_to_an_unverified_unit_ends_the_old_outage(hass, add_ups, open_line):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim)
    sim.plant.mains = False
    await ups.reaches("on_battery", "on")

    form, answers = await refused(hass, await open_line(odd_unit(MODBUS)), MODBUS, reconfigure=ups.entry)
    await submit(hass, form["flow_id"], {**answers, "add_anyway": True})
    assert (await submit(hass, form["flow_id"], {}))["reason"] == "reconfigure_successful"
    await ups.settle()
    assert not ups.entry.runtime_data.ups.verified
    assert (await ups.action("get_status", response=True))["outage"] is None


async def test_not_moved_onto_a_unit_that_was_added_meanwhile(hass, add_ups, open_line):
    ups, line = await add_ups(create_ups(MODBUS)), await open_line(odd_unit(MODBUS))
    results = []
    for form, answers in [
        await refused(hass, line, MODBUS, reconfigure=entry) for entry in (None, ups.entry)
    ]:
        await submit(hass, form["flow_id"], {**answers, "add_anyway": True})
        results.append(await submit(hass, form["flow_id"], {}))
    assert results[1]["reason"] == "already_configured"
