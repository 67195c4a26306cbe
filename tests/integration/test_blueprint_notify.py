"""The notification blueprint, driven by a simulated UPS."""

import asyncio

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.integration.automations import FAN_FAULT, RAISED, note

pytest_plugins = ["tests.integration.outage_fixtures"]

LOST, LOW, RESTORED = "UPS: power lost", "UPS: battery low", "UPS: power restored"
AWAY = "UPS: connection lost"


async def install(rig):
    await rig.use_blueprint("notify", notify_actions=[note("{{ title }}", message="{{ message }}")])


def messages(rig):
    return [entry["message"] for entry in rig.notes]


def power_news(rig):
    return [name for name in rig.names if "alarm" not in name]


@pytest.mark.parametrize("model", DRIVERS)
async def test_short_outage(new_rig, model):
    rig = await new_rig(model)
    await install(rig)
    await rig.mains(False, 2)
    await rig.mains(True, 15)
    assert rig.names == [LOST, RESTORED], messages(rig)
    assert messages(rig) == [
        "Mains has failed and the load is on battery. Battery at 100 %. About 30 min left.",
        "Mains is back after 0:00:02.",
    ]


async def test_long_outage(rig):
    await install(rig)
    rig.plant.charge = 21
    await rig.mains(False, 60)
    assert messages(rig)[1] == "The battery is running out. Battery at 19 %. About 6 min left."
    rig.plant.charge = 0
    await asyncio.sleep(10)
    await rig.mains(True, 20)
    assert power_news(rig) == [LOST, LOW, RESTORED]
    assert "Mains is back after 0:01:10. The output went off meanwhile." in messages(rig)


async def test_flapping_mains(rig):
    await install(rig)
    for _ in range(3):
        await rig.mains(False, 3)
        await rig.mains(True, 3)
    assert rig.names == [LOST, RESTORED] * 3


async def test_mains_fails_during_a_battery_test(rig):
    await install(rig)
    rig.plant.start_test("maintenance")
    await asyncio.sleep(20)
    assert rig.names == []
    await rig.mains(False, 10)
    assert rig.names == [LOST]


async def test_link_drops(rig):
    await install(rig)
    await rig.unplug()
    await rig.mains(False, 1)
    await rig.replug()
    await rig.unplug()
    await rig.replug()
    assert rig.names == [AWAY, LOST, AWAY]
    assert messages(rig) == [
        "The UPS has stopped answering.",
        "Mains has failed and the load is on battery.",
        "The UPS has stopped answering during an outage.",
    ]


async def test_restart_in_an_outage(rig):
    await install(rig)
    await rig.mains(False, 10)
    async with rig.restart():
        pass
    async with rig.restart(crash=True):
        rig.plant.mains = True
    assert rig.names == [LOST, RESTORED]
    assert messages(rig)[1].endswith("Part of the outage was not observed.")


async def test_alarm_with_the_default_action(hass, rig):
    await rig.use_blueprint("notify")
    rig.sim.overrides[FAN_FAULT] = RAISED
    await asyncio.sleep(7)
    del rig.sim.overrides[FAN_FAULT]
    await asyncio.sleep(7)
    await hass.services.async_call("automation", "trigger", {"entity_id": "automation.a0"}, blocking=True)
    assert [(one["title"], one["message"]) for one in _async_get_or_create_notifications(hass).values()] == [
        ("UPS: alarm raised", "Fan fault (warning)."),
        ("UPS: alarm cleared", "Fan fault is over."),
        ("UPS: test", "This automation was run by hand."),
    ]
