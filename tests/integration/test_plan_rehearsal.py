"""The action `rehearse`, and the plan's dialog, which ends with one."""

import asyncio
import copy

import pytest
from homeassistant.core import Context
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.exceptions import ServiceValidationError, Unauthorized

from custom_components.ups_direct.const import DOMAIN
from tests.integration.automations import note
from tests.integration.harness import search, submit, where
from tests.integration.plans import PHONE, add_phone, add_plan, add_supervisor, answer, open_dialog
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

pytest_plugins = ["tests.integration.outage_fixtures"]

ACTIONS = {f"{name}_actions": [note(name)] for name in ("shed", "shutdown", "last", "restore", "wake")}


async def rehearse(rig, **data):
    return await rig.ups.action("rehearse", response=True, **data)


async def warnings(rig):
    return {each["key"]: each["text"] for each in (await rehearse(rig))["warnings"]}


@pytest.fixture
async def full(new_rig):
    """A plan with every step."""
    rig = await new_rig(allow_power_control=True)
    rig.messages = add_phone(rig.hass)
    add_supervisor(rig)
    settings = {"shutdown_minutes": 10, "host_seconds": 45, "stable_minutes": 1}
    await add_plan(rig.ups, notify=[PHONE], switch_off=True, halt_home_assistant=True, **settings, **ACTIONS)
    return rig


async def test_a_rehearsal_gives_a_timeline_and_changes_nothing(full):
    before = copy.deepcopy(full.storage.get(f"{full.store_key}.plan"))
    report = await rehearse(full)
    await asyncio.sleep(20)
    assert [(step["key"], step["seconds"]) for step in report["steps"]] == [
        *(("notify", 0), ("shed", 300), ("stop_hosts", 600), ("wait", 600)),
        *(("switch_off", 645), ("last_actions", 645), ("halt_home_assistant", 645)),
        *(("start", None), ("restore", None), ("wake", None)),
    ]
    assert report["steps"][1] == {
        "key": "shed",
        "seconds": 300,
        "when": "after 5 min",
        "text": "Shed loads",
        "actions": ["test.note"],
    }
    assert [each["key"] for each in report["warnings"]] == ["no_nut_client", "ups_must_restart"]
    assert (full.names, full.sim.commands, full.messages) == ([], [], [])
    assert full.storage.get(f"{full.store_key}.plan") == before


async def test_the_timeline_is_what_then_happens(rig):
    rig.plant.charge = 30
    await asyncio.sleep(12)
    await add_plan(rig.ups, shutdown_actions=[note("shutdown")])
    (foretold,) = (step["seconds"] for step in (await rehearse(rig))["steps"] if step["key"] == "stop_hosts")
    assert foretold > 100
    await rig.mains(False, foretold * 0.8)
    assert rig.names == []
    await asyncio.sleep(foretold * 0.4)
    assert rig.names == ["shutdown"]


async def test_warnings(hass, full):
    gone = [
        {"action": "test.gone"},
        {
            "if": [],
            "then": [{"action": "test.note", "target": {"entity_id": "switch.nas", "area_id": "attic"}}],
        },
        {"action": "test.note", "target": {"entity_id": ["{{ any }}", full.ups.entity_id("status")]}},
        {"action": "test.off", "enabled": False},
    ]
    await add_plan(
        full.ups, shutdown_minutes=0, halt_home_assistant=False, shutdown_actions=gone, host_seconds=3600
    )
    hass.services.async_remove(*PHONE.split("."))
    await full.ups.set_options(allow_power_control=False)
    await full.ups.call("pause_protection", "turn_on")
    found = [(each["key"], each["text"]) for each in (await rehearse(full))["warnings"]]
    assert [key for key, _ in found] == [
        *("too_slow", "missing_action", "missing_target", "missing_target"),
        *("paused", "no_nut_client", "cannot_switch_off", "missing_phone"),
    ]
    assert found[0][1].startswith("The steps need 60 min, but the battery gives only")
    assert found[2][1] == 'Action 2 of "Stop hosts" targets switch.nas, which does not exist.'


async def test_warns_when_nothing_would_wake_the_hosts(hass, rig):
    add_supervisor(rig)
    await add_plan(rig.ups, shutdown_actions=[note("shutdown")])
    assert "nothing_wakes" in await warnings(rig)
    await add_plan(rig.ups, wake_actions=[note("wake")])
    assert set(await warnings(rig)) == {"no_nut_client"}
    await add_plan(rig.ups, halt_home_assistant=True)
    hass.services.async_remove("hassio", "host_shutdown")
    await rig.unplug()
    assert set(await warnings(rig)) == {
        "no_nut_client",
        "nothing_wakes_home_assistant",
        "cannot_halt",
        "runtime_unknown",
    }


async def test_a_live_rehearsal_takes_the_steps_and_leaves_the_power_alone(full):
    report = await rehearse(full, live=True)
    assert [step["key"] for step in report["steps"]][1:] == [
        "shed",
        "stop_hosts",
        "wait",
        "last_actions",
        "restore",
        "wake",
    ]
    await asyncio.sleep(40)
    assert (full.names, full.ups.attributes("protection")["rehearsal"]) == (["shed", "shutdown"], True)
    with pytest.raises(ServiceValidationError, match="at rest"):
        await rehearse(full, live=True)
    await asyncio.sleep(60)
    assert full.names == ["shed", "shutdown", "last"]
    await asyncio.sleep(20)
    assert (full.names[3:], full.sim.commands, full.ups.state("protection")) == (
        ["restore", "wake"],
        [],
        "ready",
    )
    assert {each["title"][:10] for each in full.messages} == {"Rehearsal."}


async def test_a_real_outage_takes_over_from_a_live_rehearsal(full):
    await full.ups.action("rehearse", live=True)
    await asyncio.sleep(10)
    await full.mains(False, 60)
    assert (full.names, full.sim.commands) == (["shed", "shutdown"], [])
    full.plant.charge = 15
    await asyncio.sleep(60)
    assert (full.names[2:], full.plant.shutdown_pending) == (["shed", "shutdown", "last", "halt"], True)


async def test_who_may_rehearse_and_when(hass, rig, hass_read_only_user):
    with pytest.raises(ServiceValidationError, match="has no protection plan"):
        await rehearse(rig)
    await add_plan(rig.ups, **ACTIONS)

    async def as_a_guest(**data):
        data, context = {"device_id": rig.ups.device_id, **data}, Context(user_id=hass_read_only_user.id)
        return await hass.services.async_call(DOMAIN, "rehearse", data, True, context, return_response=True)

    assert (await as_a_guest())["steps"]
    with pytest.raises(Unauthorized):
        await as_a_guest(live=True)
    await rig.ups.call("pause_protection", "turn_on")
    with pytest.raises(ServiceValidationError, match="is paused"):
        await rehearse(rig, live=True)
    hass.config_entries.async_update_entry(rig.ups.entry, data={**rig.ups.entry.data, "unverified": True})
    await rig.reload()
    with pytest.raises(ServiceValidationError, check=lambda error: error.translation_key == "unverified"):
        await rehearse(rig, live=True)
    assert rig.names == []


def first_screen(form):
    return [str(name) for name, kind in form["data_schema"].schema.items() if not isinstance(kind, section)]


async def test_a_new_ups_leads_to_a_plan_that_needs_no_typing(clock, hass, open_line):
    add_phone(hass)
    hass.states.async_set("notify.kitchen", "unknown", {"friendly_name": "Kitchen display"})
    hass.services.async_register("hassio", "host_shutdown", lambda call: None)
    found = await search(hass, *where(await open_line(create_ups("ita2_ydn23"))))
    added = await submit(hass, found["flow_id"], {"name": "UPS"})
    kind, flow_id = added["next_flow"]
    form = await hass.config_entries.subentries.async_configure(flow_id)
    assert (kind, first_screen(form)) == (
        "config_subentries_flow",
        ["notify", "shutdown_minutes", "halt_home_assistant"],
    )
    assert form["data_schema"].schema["notify"].config["options"] == [
        {"value": PHONE, "label": "Pixel"},
        {"value": "notify.kitchen", "label": "Kitchen display"},
    ]
    await asyncio.sleep(5)
    saved = await answer(hass, form)
    assert saved["type"] is FlowResultType.CREATE_ENTRY
    assert saved["description_placeholders"]["rehearsal"].startswith(
        "1. **Tell the phones** at once\n1. **Stop hosts** after "
    )


async def test_a_notify_entity_is_told(hass, rig):
    hass.states.async_set("notify.kitchen", "unknown")
    messages = add_phone(hass, "notify.send_message")
    await add_plan(rig.ups, notify=["notify.kitchen"])
    await rig.mains(False, 12)
    assert [(each["entity_id"], each["title"]) for each in messages] == [
        ("notify.kitchen", "UPS: on battery")
    ]


async def test_the_dialog_offers_only_what_can_be_done_and_only_once(hass, new_rig, add_server):
    rig, server = await new_rig("invt"), await add_server()
    first, second = await open_dialog(rig.ups), await open_dialog(rig.ups)
    assert first_screen(first) == ["shutdown_minutes"]
    assert list(first["data_schema"].schema["ending"].schema.schema) == ["last_actions"]
    await answer(hass, first)
    assert (await answer(hass, second))["reason"] == "plan_exists"
    assert (set(rig.ups.entry.supported_subentry_types), server.entry.supported_subentry_types) == (
        {"plan"},
        {},
    )


async def test_mistakes_are_named_and_nothing_typed_is_lost(hass, rig):
    form = await answer(
        hass, await open_dialog(rig.ups), host_seconds=7, wake_actions=[note("a"), {"acton": "b"}]
    )
    blanks = form["description_placeholders"]
    assert (form["errors"], blanks["step"], blanks["position"]) == (
        {"base": "invalid_action"},
        "Wake hosts",
        "2",
    )
    assert form["data_schema"]({"hosts": {}})["hosts"]["host_seconds"] == 7
    form = await answer(hass, form, wake_actions=note("a"), switch_off=True)
    assert form["errors"] == {"base": "power_control_off"}
    await answer(hass, form, wake_actions=note("a"), switch_off=False)
    (subentry,) = rig.ups.entry.subentries.values()
    assert subentry.data["wake_actions"] == [note("a")]

    await hass.config_entries.async_unload(rig.ups.entry.entry_id)
    changed = await add_plan(rig.ups, wake_actions=[])
    assert (changed["reason"], subentry.data["wake_actions"]) == ("reconfigure_successful", [])
    assert "not loaded" in changed["description_placeholders"]["rehearsal"]
