"""Who may switch the output off, who is warned first, and the countdown."""

import asyncio
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest
from homeassistant.const import EntityCategory
from homeassistant.core import Context, State
from homeassistant.exceptions import HomeAssistantError, Unauthorized, UnknownUser
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed, mock_restore_cache

from custom_components.ups_direct import commands
from tests.integration.test_commands import (
    CANCEL,
    INVERTER_OFF,
    OUTPUT_OFF,
    OUTPUT_OFF_DELAYED,
    SHUTDOWN_DELAY_60,
    START,
    is_command,
    orders,
)
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups, faults

FSD = "FSD OB LB"


@pytest.fixture
def sim():
    """Its stored delay is the factory's 0."""
    return create_ups("ita2_ydn23")


@pytest.fixture
async def ups(clock, add_ups, sim):
    return await add_ups(sim, model="ita2_ydn23", allow_power_control=True)


@pytest.fixture
async def host(ups, add_server):
    client = await (await add_server()).connect()
    await client.log_in()
    return client


def seconds_left(ups):
    deadline = ups.attributes("cancel_shutdown")["shutdown_at"]
    return deadline and (datetime.fromisoformat(deadline) - dt_util.utcnow()).total_seconds()


async def test_start_and_shut_down_are_for_admins_and_automations(hass, ups, hass_admin_user):
    user = await hass.auth.async_create_user("Guest", group_ids=["system-users"])
    assert not user.is_admin

    async def press(key, user_id):
        data, context = {"entity_id": ups.entity_id(key)}, Context(user_id=user_id)
        await hass.services.async_call("button", "press", data, blocking=True, context=context)

    for key in ("start", "shutdown"):
        assert ups.entities[key].entity_category is EntityCategory.CONFIG
        with pytest.raises(Unauthorized):
            await press(key, user.id)
        with pytest.raises(UnknownUser):
            await press(key, "deleted")
    assert orders(ups) == []
    await press("start", hass_admin_user.id)
    await press("shutdown", None)
    assert orders(ups) == [START, SHUTDOWN_DELAY_60, OUTPUT_OFF_DELAYED]


async def test_button_keeps_a_longer_delay(ups, sim):
    sim.overrides[0x47, 7] = 300
    await ups.call("shutdown", "press")
    assert orders(ups) == [OUTPUT_OFF_DELAYED]
    assert 290 < seconds_left(ups) <= 300


async def test_entry_of_the_first_release_keeps_its_timing(hass, ups):
    hass.config_entries.async_update_entry(ups.entry, minor_version=1)
    await ups.reload()
    await ups.call("shutdown", "press")
    await ups.reaches("status", "off", timeout=3)
    assert (orders(ups), seconds_left(ups)) == ([OUTPUT_OFF_DELAYED], None)


async def test_cancel_withdraws_the_order_and_the_deadline(ups, host):
    await ups.call("shutdown", "press")
    await ups.reload()
    assert await host.status() == FSD
    assert 50 < seconds_left(ups) <= 60
    await ups.call("cancel_shutdown", "press")
    assert (await host.status(), seconds_left(ups), orders(ups)[-1]) == ("OL", None, CANCEL)
    await ups.reload()
    assert seconds_left(ups) is None


async def test_deadline_outlives_a_restart_and_then_passes(hass, ups):
    deadline = dt_util.utcnow() + timedelta(seconds=500)
    state = State(ups.entity_id("cancel_shutdown"), "unknown", {"shutdown_at": deadline.isoformat()})
    await hass.config_entries.async_unload(ups.entry.entry_id)
    mock_restore_cache(hass, [state])
    await ups.reload()
    assert 490 < seconds_left(ups) <= 500
    later = deadline + timedelta(seconds=1)
    with patch("homeassistant.util.dt.utcnow", return_value=later):
        async_fire_time_changed(hass, later)
    assert seconds_left(ups) is None


@pytest.mark.parametrize(
    ("data", "frame"),
    [({"delay": 0}, OUTPUT_OFF), ({}, OUTPUT_OFF_DELAYED), ({"mode": "inverter"}, INVERTER_OFF)],
)
async def test_clients_read_the_order_before_a_cut_at_once(ups, sim, host, data, frame):
    sim.plant.mains = False
    await ups.reaches("status", "on_battery")
    shutdown = asyncio.create_task(ups.action("shutdown", **data))
    await asyncio.sleep(4)
    assert orders(ups) == []
    assert await host.status() == FSD
    await asyncio.wait_for(shutdown, 1.5)
    assert orders(ups) == [frame]


async def test_client_that_does_not_ask_holds_the_cut_up_briefly(ups, host):
    await asyncio.wait_for(ups.action("shutdown", delay=0), 8)
    assert orders(ups) == [OUTPUT_OFF]


async def test_inverter_off_with_mains_stops_nobody(ups, host):
    await ups.action("shutdown", mode="inverter")
    assert await host.status() == "OL"


async def test_shutdown_that_is_not_sent_stops_nobody(ups, sim, host):
    sim.overrides[0x47, 7] = 0
    shutdown = asyncio.create_task(ups.action("shutdown", delay=60))
    while not shutdown.done():
        assert await host.status() == "OL"
        await asyncio.sleep(0.1)
    assert "did not take the setting" in str(shutdown.exception())


@pytest.mark.parametrize(("fault", "pending"), [(faults.Busy(), False), (faults.Lost(), True)])
async def test_order_stands_only_if_the_ups_may_be_counting(ups, host, fault, pending):
    ups.line.inject(fault, when=is_command)
    with pytest.raises(HomeAssistantError):
        await ups.action("shutdown", delay=60)
    assert (await host.status() == FSD, bool(seconds_left(ups))) == (pending, pending)


async def test_switch_off_at_the_end_of_a_sequence(ups, host):
    assert commands.async_can_switch_off(ups.entry.runtime_data.coordinator)
    await commands.async_switch_off(ups.entry.runtime_data.coordinator, 60)
    assert (orders(ups), await host.status()) == ([SHUTDOWN_DELAY_60, OUTPUT_OFF_DELAYED], FSD)


async def test_unverified_ups_stops_nobody(hass, ups, host):
    hass.config_entries.async_update_entry(ups.entry, data={**ups.entry.data, "unverified": True})
    await ups.reload()
    for data in ({}, {"delay": 0}, {"mode": "inverter"}):
        with pytest.raises(HomeAssistantError) as refused:
            await ups.action("shutdown", **data)
        assert refused.value.translation_key == "unverified"
    assert not commands.async_can_switch_off(ups.entry.runtime_data.coordinator)
    assert (orders(ups), await host.status()) == ([], "ERR DATA-STALE")
