"""Where the plan meets outlet groups, a shutdown with return, and users who are no admins."""

import asyncio

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized

from tests.integration.test_diagnostics import download
from tests.integration.test_plan import DOWN, age_the_store, problems, protect, recover, run_low
from tests.nut.installed import add_server_fixture  # noqa: F401

pytest_plugins = ["tests.integration.outage_fixtures"]

APC, UPS2000 = "apc_smart_ups", "huawei_ups2000"
AND_RETURN = (1540, 1)


async def as_guest(ups, key, service, **data):
    """The first user is the owner, so the test needs an admin as well."""
    guest = await ups.hass.auth.async_create_user("Guest", group_ids=["system-users"])
    entity_id = ups.entity_id(key)
    await ups.hass.services.async_call(
        entity_id.partition(".")[0],
        service,
        {"entity_id": entity_id, **data},
        blocking=True,
        context=Context(user_id=guest.id),
    )


async def test_only_an_admin_pauses_or_resumes(rig, hass_admin_user):
    await protect(rig)
    for service, before in (("turn_on", "off"), ("turn_off", "on")):
        with pytest.raises(Unauthorized):
            await as_guest(rig.ups, "pause_protection", service)
        assert rig.ups.state("pause_protection") == before
        await rig.ups.call("pause_protection", service)


@pytest.mark.parametrize(
    ("model", "key", "service", "data"),
    [
        (UPS2000, "bypass_when_stopped", "turn_off", {}),
        (APC, "upper_transfer_voltage", "set_value", {"value": 260}),
    ],
)
async def test_a_setting_that_can_cost_the_load_is_for_admins(
    new_rig, hass_admin_user, model, key, service, data
):
    rig = await new_rig(model, allow_power_control=True)
    await rig.ups.enable(key)
    with pytest.raises(Unauthorized):
        await as_guest(rig.ups, key, service, **data)


@pytest.mark.parametrize("has_client", [True, False])
async def test_shedding_an_outlet_group_stops_no_client_untold(new_rig, add_server, has_client):
    rig = await new_rig(APC, variant={"series": "smt"}, allow_power_control=True)
    await rig.ups.enable("outlet_group_1")
    server = await add_server()
    if has_client:
        await (await server.connect()).log_in()
    shed = {"action": "switch.turn_off", "target": {"entity_id": rig.ups.entity_id("outlet_group_1")}}
    messages = await protect(rig, shed_minutes=0, shed_actions=[shed])
    warnings = (await rig.ups.action("rehearse", response=True))["warnings"]
    assert ("shedding_stops_clients" in {each["key"] for each in warnings}) == has_client
    await rig.mains(False, 12)
    assert not rig.sim.outlets.is_on(1)
    assert ["all NUT clients" in text for text in problems(messages)] == [True] * has_client


async def test_cancel_leaves_a_group_that_waits_to_come_on(new_rig):
    rig = await new_rig(APC, variant={"series": "smt"}, allow_power_control=True)
    rig.sim.settings[1035] = 30
    await rig.ups.action("shutdown", mode="return", delay=2)
    await asyncio.sleep(20)
    assert (rig.plant.output_on, rig.sim.outlets.is_on(1)) == (True, False)
    await rig.ups.call("cancel_shutdown", "press")
    await asyncio.sleep(30)
    assert (rig.sim.outlets.is_on(1), rig.sim.commands) == (True, [AND_RETURN])


async def test_a_countdown_that_has_run_out_is_not_cancelled_after_the_boot(new_rig):
    rig = await new_rig(APC, variant={"takes_outlet_commands": False}, allow_power_control=True)
    messages = await protect(rig, switch_off=True, switch_off_seconds=10)
    await run_low(rig, 45)
    async with rig.restart(crash=True):
        await asyncio.sleep(15)
        await recover(rig, 30)
        age_the_store(rig, minutes=5)
    await asyncio.sleep(70)
    assert (rig.names, problems(messages)) == ([*DOWN, "wake"], [])


async def test_a_slow_card_has_time_for_the_switch_off(new_rig):
    rig = await new_rig(
        APC, variant={"series": "smx", "port": "card"}, framing="tcp", allow_power_control=True
    )
    rig.sim.tcp_reply_delay = 0.7
    messages = await protect(rig, switch_off=True, switch_off_seconds=200, host_seconds=0)
    await run_low(rig, 60)
    assert (rig.sim.commands, problems(messages)) == ([AND_RETURN], [])


async def test_a_ups2000_that_stays_off_on_mains_is_started_once(new_rig):
    rig = await new_rig(UPS2000, allow_power_control=True)
    await protect(rig, switch_off=True, switch_off_seconds=30, halt_home_assistant=False)
    await run_low(rig, 45)
    assert rig.sim.commands == [(11049, 5)]
    # As if the cancellation had done nothing, and mains had come too early to start it.
    await recover(rig, 5)
    rig.plant.shut_down()
    await asyncio.sleep(100)
    assert rig.sim.commands == [(11049, 5), (11050, 1), (11029, 1)]
    assert (rig.plant.output_on, rig.names) == (True, ["shutdown", "last", "wake"])


async def test_diagnostics_show_the_stage_and_no_action_or_phone(rig):
    await protect(rig)
    await run_low(rig)
    protection = (await download(rig.ups))["protection"]
    (plan,) = protection["plans"]
    assert (plan["phase"], plan["next_step"], plan["stage"]["owed"]) == (
        "stopping_hosts",
        "last_actions",
        ["wake"],
    )
    assert 0 <= plan["stage"]["taken"]["stop_hosts"] < 20
    assert (plan["settings"]["shutdown_actions"], plan["settings"]["notify"]) == (1, 1)
    assert plan["settings"]["host_seconds"] == 20
    assert protection["paused"] is False
