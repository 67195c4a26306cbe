"""What the protection plan does beyond the outages that it shares with the blueprint."""

import asyncio
from datetime import datetime, timedelta

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util

from tests.clock import pause_host
from tests.integration.automations import note
from tests.integration.plans import PHONE, add_phone, add_plan, add_supervisor
from tests.nut.installed import add_server_fixture  # noqa: F401

pytest_plugins = ["tests.integration.outage_fixtures"]

DOWN = ["shutdown", "last", "halt"]


async def protect(rig, **fields):
    """Returns the phone's messages."""
    messages = add_phone(rig.hass)
    add_supervisor(rig)
    actions = {f"{name}_actions": [note(name)] for name in ("shutdown", "last", "wake")}
    usual = {"notify": [PHONE], "halt_home_assistant": True, "host_seconds": 20, "stable_minutes": 1}
    await add_plan(rig.ups, **(actions | usual | fields))
    return messages


async def run_low(rig, seconds=20):
    rig.plant.charge = 15
    await rig.mains(False, seconds)


async def recover(rig, seconds=70):
    rig.plant.charge = 90
    await rig.mains(True, seconds)


def titles(messages):
    return [message["title"].removeprefix("UPS: ") for message in messages]


def problems(messages):
    return [message["message"] for message in messages if "problem" in message["title"]]


def repairs(hass):
    return {issue.translation_key for issue in ir.async_get(hass).issues.values()}


def stored(rig):
    return rig.storage[f"{rig.store_key}.plan"]


def age_the_store(rig, **age):
    stored(rig)["data"]["saved_at"] = (dt_util.utcnow() - timedelta(**age)).isoformat()


async def test_an_outage_from_start_to_end(rig):
    messages = await protect(rig, shed_minutes=1, shed_actions=[note("shed")], shutdown_minutes=2)
    assert rig.ups.state("protection") == "ready"
    await rig.mains(False, 20)
    shown = rig.ups.attributes("protection")
    assert (rig.ups.state("protection"), shown["next_step"]) == ("on_battery", "shed")
    # The virtual clock leaves the wall clock where it was when the time was worked out.
    assert 50 < (datetime.fromisoformat(shown["next_step_at"]) - dt_util.utcnow()).total_seconds() <= 60
    await asyncio.sleep(95)
    assert (rig.ups.state("protection"), rig.names) == ("loads_shed", ["shed"])
    await asyncio.sleep(15)
    assert (rig.ups.state("protection"), rig.names) == ("stopping_hosts", ["shed", "shutdown"])
    assert rig.ups.attributes("protection")["next_step"] == "last_actions"
    await asyncio.sleep(15)
    assert (rig.ups.state("protection"), rig.names) == ("hosts_stopped", ["shed", *DOWN])
    async with rig.restart(crash=True):
        await recover(rig, 1)
    assert rig.ups.state("protection") == "recovering"
    await asyncio.sleep(50)
    assert (rig.ups.state("protection"), rig.names) == ("ready", ["shed", *DOWN, "wake"])

    assert titles(messages) == ["on battery", "stopping hosts", "mains is back", "power is stable again"]
    assert all(
        " %, runtime " in each["message"] and "unknown" not in each["message"] for each in messages[:2]
    )
    assert "Next: Shed loads in about 5" in messages[0]["message"]
    assert "Halt Home Assistant in about 20 s. After that no message can follow" in messages[1]["message"]
    assert "Next: Wake hosts once mains has been back for 60 s" in messages[2]["message"]
    assert repairs(rig.hass) == set()


async def test_an_output_that_dies_is_told_within_four_messages(rig):
    messages = await protect(rig, halt_home_assistant=False)
    await rig.mains(False, 20)
    await run_low(rig, 40)
    rig.plant.charge = 0
    await asyncio.sleep(15)
    await recover(rig, 90)
    assert rig.names == ["shutdown", "last", "wake"]
    assert titles(messages) == ["on battery", "stopping hosts", "the output is off", "mains is back"]


async def test_messages_in_chinese(hass, rig):
    hass.config.language = "zh-Hans"
    messages = await protect(rig)
    await run_low(rig)
    assert messages[-1]["title"] == "UPS：正在关闭主机"
    assert "秒后执行最后动作" in messages[-1]["message"]


async def test_an_action_that_fails_or_hangs_costs_only_itself(hass, rig):
    async def hang(call):
        await asyncio.Event().wait()

    async def fail(call):
        raise RuntimeError("no route")

    hass.services.async_register("test", "hang", hang)
    hass.services.async_register("test", "fail", fail)
    actions = [
        {"action": "test.hang"},
        {"action": "test.fail", "alias": "NAS"},
        {"action": "test.gone"},
        note("vm"),
    ]
    messages = await protect(rig, shutdown_actions=actions, shutdown_minutes=1)
    await rig.mains(False, 65)
    assert rig.names == ["vm"]
    await asyncio.sleep(60)
    assert rig.names == ["vm", "last", "halt"]
    failed, gone, hung = problems(messages)
    assert failed == 'Action 2 of "Stop hosts", NAS, failed: no route'
    assert gone.startswith('Action 3 of "Stop hosts", test.gone, failed')
    assert hung.startswith('Action 1 of "Stop hosts", test.hang, has not finished')
    assert repairs(hass) == {"plan_problem"}


async def test_delays_variables_and_conditions_keep_their_meaning(rig):
    actions = [
        {"variables": {"host": "nas"}},
        note("vm"),
        {"delay": 100},
        note("{{ host }}"),
        {"condition": "template", "value_template": "{{ false }}"},
        note("never"),
    ]
    messages = await protect(rig, shutdown_actions=actions, shutdown_minutes=1)
    await rig.mains(False, 100)
    await rig.reload()
    await asyncio.sleep(45)
    assert rig.names == ["vm"]
    await asyncio.sleep(10)
    assert (rig.names, problems(messages)) == (["vm", "nas", "last", "halt"], [])


async def test_waits_are_cut_short_when_the_runtime_is_nearly_gone(rig):
    await protect(rig, shutdown_actions=[{"delay": 3000}, note("shutdown")], host_seconds=3000)
    await run_low(rig, 30)
    assert rig.names == []
    rig.plant.charge *= 1.2 / rig.plant.runtime
    await asyncio.sleep(20)
    assert (rig.names, rig.plant.output_on) == (DOWN, True)


@pytest.mark.parametrize("wakes", [True, False])
async def test_mains_returns_in_mid_sequence(rig, wakes):
    messages = await protect(rig, host_seconds=120, **({} if wakes else {"wake_actions": []}))
    await run_low(rig)
    await recover(rig, 100)
    # The hosts are still going down.
    assert rig.names == ["shutdown"]
    await asyncio.sleep(30)
    assert rig.names == ["shutdown", "wake"][: 1 + wakes]
    (back,) = (each["message"] for each in messages if each["title"] == "UPS: mains is back")
    assert "The hosts were stopped." in back
    assert ("start by hand" in back) != wakes


async def test_a_flicker_that_reboots_the_gateway_halts_nothing(rig):
    messages = await protect(rig)
    await rig.mains(False, 3)
    rig.sim.silent = rig.plant.mains = True
    await asyncio.sleep(150)
    assert (rig.names, rig.ups.state("protection")) == (["shutdown"], "hosts_stopped")
    assert "no longer answers" in messages[-1]["message"]
    rig.sim.silent = False
    await asyncio.sleep(90)
    assert rig.names == ["shutdown", "wake"]


@pytest.mark.parametrize("between", [70, 140], ids=["before the wake-up", "during the wake-up"])
async def test_a_second_outage_is_protected_like_the_first(rig, between):
    wake = [{"delay": 100}, note("wake")]
    await protect(rig, stable_minutes=2, wake_actions=wake, halt_home_assistant=False)
    await run_low(rig, 40)
    await recover(rig, between)
    await run_low(rig, 120)
    assert rig.names == ["shutdown", "last"] * 2


async def test_a_cancelled_switch_off_is_ordered_again_in_the_next_outage(new_rig):
    rig = await new_rig(allow_power_control=True)
    await protect(rig, switch_off=True, halt_home_assistant=False)
    for _ in range(2):
        await run_low(rig, 40)
        assert rig.plant.shutdown_pending
        await rig.mains(True, 10)
        assert not rig.plant.shutdown_pending


async def test_the_switch_off_stands_once_home_assistant_is_halting(new_rig):
    rig = await new_rig(allow_power_control=True)
    messages = await protect(rig, switch_off=True)
    await run_low(rig, 40)
    await rig.mains(True, 10)
    assert (rig.names, rig.plant.shutdown_pending) == (DOWN, True)
    assert "already halting" in messages[-1]["message"]


async def test_clients_are_ordered_once_their_server_listens_and_spared_when_mains_returns(
    hass, rig, add_server
):
    server = (await add_server()).entry
    await protect(rig, shutdown_minutes=1)
    await hass.config_entries.async_unload(server.entry_id)
    await rig.mains(False, 65)
    await hass.config_entries.async_setup(server.entry_id)
    await asyncio.sleep(2)
    served = server.runtime_data.served[rig.ups.entry.entry_id]
    assert served.order
    await rig.mains(True, 5)
    assert not served.order


async def test_time_on_bypass_does_not_count(rig):
    await protect(rig, shutdown_minutes=2)
    await rig.mains(False, 30)
    rig.plant.visit_bypass(200)
    await asyncio.sleep(100)
    async with rig.restart():
        pass
    await asyncio.sleep(135)
    assert rig.names == []
    await asyncio.sleep(60)
    assert rig.names[0] == "shutdown"


async def test_a_pause_of_the_host_is_no_lost_link(rig):
    await protect(rig)
    await rig.mains(False, 5)
    await rig.unplug(12)
    pause_host(60)
    await asyncio.sleep(4)
    await rig.replug(20)
    assert rig.names == []


async def test_an_outage_that_ended_in_a_pause_of_the_host_stops_nobody(rig):
    await protect(rig, shutdown_minutes=1)
    await rig.mains(False, 10)
    rig.plant.mains = True
    pause_host(120)
    await asyncio.sleep(20)
    assert rig.names == []


@pytest.mark.parametrize("days", [1, 30])
async def test_an_old_stage_stops_nobody_and_hinders_nothing(rig, days):
    messages = await protect(rig, shutdown_minutes=1, host_seconds=30)
    await rig.mains(False, 65)
    async with rig.restart(crash=True):
        age_the_store(rig, days=days)
        rig.storage[rig.store_key]["data"]["saved_at"] = stored(rig)["data"]["saved_at"]
    await asyncio.sleep(20)
    assert rig.names == ["shutdown"]
    assert len(problems(messages)) == (days == 30)
    await asyncio.sleep(70)
    assert rig.names == ["shutdown", *DOWN]


async def test_a_list_that_a_crash_cut_short_is_reported(hass, rig):
    messages = await protect(rig, shutdown_actions=[note("vm"), {"delay": 50}, note("nas")], host_seconds=200)
    await run_low(rig)
    async with rig.restart(crash=True):
        for runs in hass.data.pop("ups_direct_action_runs").values():
            runs["stop_hosts"].async_cancel()
    assert rig.names == ["vm"]
    assert [text[:48] for text in problems(messages)] == ['The step "Stop hosts" was cut short by a restart']


async def test_a_phone_that_cannot_be_reached_holds_nothing_up_and_is_told_later(hass, rig):
    async def unreachable(call):
        await asyncio.sleep(60)
        raise HomeAssistantError("no internet")

    await protect(rig, host_seconds=0)
    hass.services.async_register(*PHONE.split("."), unreachable)
    await run_low(rig, 30)
    assert rig.names == DOWN
    async with rig.restart(crash=True):
        messages = add_phone(hass)
    assert titles(messages) == ["stopping hosts"]


@pytest.mark.parametrize("what", ["UPS", "plan"])
async def test_deleting_ends_the_plan(hass, rig, what):
    await protect(rig, shutdown_actions=[note("vm"), {"delay": 30}, note("nas")])
    await run_low(rig)
    if what == "UPS":
        await hass.config_entries.async_remove(rig.ups.entry.entry_id)
        assert f"{rig.store_key}.plan" not in rig.storage
    else:
        hass.config_entries.async_remove_subentry(rig.ups.entry, *rig.ups.entry.subentries)
    await asyncio.sleep(60)
    await recover(rig)
    assert rig.names == ["vm"]
    assert not {"protection", "pause_protection"} & rig.ups.entities.keys()
    assert any(
        "by hand" in each["message"] and "deleted" in each["message"]
        for each in _async_get_or_create_notifications(hass).values()
    )


async def test_a_pause_holds_across_a_restart_and_raises_a_repair(hass, rig):
    messages = await protect(rig)
    await rig.ups.call("pause_protection", "turn_on")
    await run_low(rig, 30)
    assert (rig.names, rig.ups.state("protection"), repairs(hass)) == ([], "paused", set())
    assert "Protection is paused" in messages[0]["message"]
    async with rig.restart(crash=True):
        stored(rig)["data"]["paused_at"] = (dt_util.utcnow() - timedelta(minutes=59)).isoformat()
        rig.plant.mains = True
    assert (rig.ups.state("pause_protection"), repairs(hass)) == ("on", set())
    await asyncio.sleep(60)
    assert repairs(hass) == {"protection_paused"}
    await run_low(rig)
    await rig.ups.call("pause_protection", "turn_off")
    await asyncio.sleep(1)
    assert (rig.names, repairs(hass)) == (["shutdown"], set())


async def test_an_unverified_ups_stops_nobody(hass, rig):
    await protect(rig, shutdown_minutes=1)
    hass.config_entries.async_update_entry(rig.ups.entry, data={**rig.ups.entry.data, "unverified": True})
    await rig.reload()
    await run_low(rig, 90)
    assert (rig.names, rig.ups.state("protection")) == ([], "unverified")


@pytest.mark.parametrize("damage", [{"data": {"stages": 3}}, {"version": 2}, {"minor_version": 2}])
async def test_a_damaged_store_is_reported_and_protection_goes_on(rig, damage):
    messages = await protect(rig)
    await rig.mains(False, 15)
    async with rig.restart():
        stored(rig).update(damage)
    await run_low(rig, 50)
    assert rig.names == DOWN
    assert [text[:41] for text in problems(messages)] == ["The plan's stored stage could not be read"]


async def test_a_failing_disk_keeps_no_host_running(rig, monkeypatch):
    async def full(*args):
        raise OSError("No space left on device")

    await protect(rig)
    monkeypatch.setattr("custom_components.ups_direct.plan.store.PlanStore.async_save", full)
    await run_low(rig, 50)
    assert rig.names == DOWN
