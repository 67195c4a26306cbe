"""The outage log, its sensors, the event entity and the logbook."""

import asyncio
from datetime import datetime

import pytest
from homeassistant.helpers.translation import async_get_translations
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.ups_direct import logbook
from tests.integration.automations import FAN_FAULT, RAISED

pytest_plugins = ["tests.integration.outage_fixtures"]

SENSORS = ("last_outage", "last_outage_duration", "outage_count")


async def outages(rig):
    return await rig.ups.action("get_outages", response=True)


async def test_log_and_sensors(rig):
    assert await outages(rig) == {"count": 0, "current": None, "outages": []}
    assert [rig.ups.state(key) for key in SENSORS] == ["unknown", "unknown", "0"]
    await rig.mains(False, 90)
    assert (await outages(rig))["current"]["duration"] == pytest.approx(90, abs=1.1)
    assert [rig.ups.state(key) for key in SENSORS[1:]] == ["unknown", "1"]
    await rig.mains(True, 5)
    async with rig.restart(crash=True):
        rig.sim.silent = True

    (outage,) = (await outages(rig))["outages"]
    start = datetime.fromisoformat(outage.pop("start"))
    assert outage == {
        "duration": pytest.approx(90, abs=1.1),
        # 90 s of 30 minutes' autonomy, at 40 % of 18 kW.
        "lowest_charge": 95,
        "energy": pytest.approx(7.2 * 90 / 3600, rel=0.05),
        "partly_unobserved": False,
        "battery_low": False,
        "output_lost": False,
    }
    assert datetime.fromisoformat(rig.ups.state("last_outage")) == start.replace(microsecond=0)
    assert [rig.ups.number(key) for key in SENSORS[1:]] == [outage["duration"], 1]


async def test_unobserved_part_adds_time_but_no_energy(rig):
    await rig.mains(False, 30)
    await rig.unplug(120)
    await rig.replug(30)
    await rig.mains(True, 3)
    (outage,) = (await outages(rig))["outages"]
    assert (outage["duration"], outage["partly_unobserved"]) == (pytest.approx(180, abs=1.1), True)
    assert outage["energy"] == pytest.approx(7.2 * 60 / 3600, rel=0.15)


async def test_missing_readings_are_not_logged_as_zero(rig):
    rig.sim.refused.update((0xE1, 0xE3))
    await asyncio.sleep(40)
    await rig.mains(False, 5)
    await rig.mains(True, 3)
    (outage,) = (await outages(rig))["outages"]
    assert (outage["lowest_charge"], outage["energy"]) == (None, None)


async def test_log_is_bounded_and_the_count_is_not(rig):
    await rig.mains(False, 3)
    await rig.mains(True, 3)
    async with rig.restart():
        stored = rig.storage[rig.store_key]["data"]
        stored["log"] = [{**stored["log"][0], "duration": 1000 + n} for n in range(100)]
        stored["count"] = 250
    await rig.mains(False, 3)
    await rig.mains(True, 3)
    log = await outages(rig)
    assert (log["count"], len(log["outages"]), log["outages"][-1]["duration"]) == (251, 100, 1098)
    assert log["outages"][0]["duration"] < 5


async def test_clock_that_went_back_does_not_shorten_an_outage(rig):
    await rig.mains(False, 30)
    async with rig.restart():
        rig.storage[rig.store_key]["data"]["saved_at"] = "2999-01-01T00:00:00+00:00"
    assert (await outages(rig))["current"]["duration"] == pytest.approx(50, abs=1.1)


async def test_status_says_none_for_what_is_not_known(rig):
    status = await rig.ups.action("get_status", response=True)
    assert status.items() >= {"status": "online", "mains": True, "battery_charge": 100, "alarms": []}.items()
    await rig.unplug(20)
    status = await rig.ups.action("get_status", response=True)
    assert {key: value for key, value in status.items() if value is not None} == {
        "connected": False,
        "has_answered": True,
        "outage_count": 0,
        "unobserved_for": pytest.approx(15, abs=2),
    }


async def test_event_entity(hass, rig):
    changes = async_capture_events(hass, "state_changed")
    await rig.mains(False, 6)
    await rig.mains(True, 6)
    await rig.unplug()
    await rig.replug()
    shown = [
        (state.attributes["event_type"], state.attributes.get("alarm"))
        for change in changes
        if (state := change.data["new_state"]).entity_id == rig.ups.entity_id("event")
    ]
    assert shown == [
        ("power_lost", None),
        ("alarm_raised", "Input abnormal"),
        ("alarm_raised", "Bypass abnormal"),
        ("power_restored", None),
        ("alarm_cleared", "Input abnormal"),
        ("alarm_cleared", "Bypass abnormal"),
        ("connection_lost", None),
        ("connection_restored", None),
    ]


@pytest.mark.parametrize(
    ("language", "message"),
    [("en", "Alarm raised: Fan fault (Warning)"), ("zh-Hans", "告警产生: 风扇故障 (次要)")],
)
async def test_logbook_names_the_alarm(hass, rig, language, message):
    hass.config.language = language
    await async_get_translations(hass, language, "entity", ["ups_direct"])
    describers = {}
    logbook.async_describe_events(hass, lambda domain, event, describe: describers.update({event: describe}))
    events = async_capture_events(hass, "ups_direct_alarm")
    rig.sim.overrides[FAN_FAULT] = RAISED
    await asyncio.sleep(7)
    assert [describers[event.event_type](event) for event in events] == [
        {"name": "UPS", "message": message, "entity_id": rig.ups.entity_id("event")}
    ]
