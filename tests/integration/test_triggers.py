"""Each trigger fires once for each real change, whatever happens to the link or to Home Assistant."""

import asyncio

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import label_registry as lr
from homeassistant.helpers.trigger import async_get_all_descriptions
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.clock import until
from tests.integration.automations import BATTERY_MODE, END_OF_DISCHARGE, FAN_FAULT, POWER_TRIGGERS, RAISED
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

pytest_plugins = ["tests.integration.outage_fixtures"]

every_model = pytest.mark.parametrize("model", DRIVERS)


@every_model
async def test_short_outage(new_rig, model):
    rig = await new_rig(model)
    await rig.listen(*POWER_TRIGGERS)
    await rig.mains(False, 2)
    await rig.mains(True, 10)

    assert rig.names == ["power_lost", "power_restored"]
    lost, restored = rig.data("power_lost"), rig.data("power_restored")
    assert (lost["device_id"], lost["name"], lost["status"]) == (rig.ups.device_id, "UPS", "on_battery")
    assert (lost["battery_charge"], lost["battery_runtime"]) == (100, 30)
    assert restored["duration"] == pytest.approx(2, abs=1)
    assert (restored["start"], restored["partly_unobserved"]) == (lost["start"], False)
    assert rig.ups.attributes("event")["event_type"] in ("power_restored", "alarm_cleared")


@every_model
async def test_empty_battery_is_not_the_end_of_the_outage(new_rig, model):
    rig = await new_rig(model, options={"low_battery_runtime": 0})
    await rig.listen(*POWER_TRIGGERS)
    rig.plant.autonomy = 60
    await rig.mains(False, 40)
    assert rig.names == ["power_lost"]
    await asyncio.sleep(40)
    assert rig.ups.state("status") == "off"
    assert rig.names == ["power_lost", "battery_low"]
    assert 5 < rig.data("battery_low")["battery_charge"] < 20

    await rig.mains(True, 20)
    assert rig.names == ["power_lost", "battery_low", "power_restored"]
    assert rig.data("power_restored")["output_lost"]


async def test_shutdown_is_not_the_end_of_the_outage(rig):
    await rig.listen(*POWER_TRIGGERS)
    await rig.mains(False, 5)
    rig.plant.shut_down()
    await asyncio.sleep(20)
    assert rig.names == ["power_lost"]
    await rig.mains(True, 10)
    assert rig.data("power_restored")["status"] == "off"


@every_model
async def test_battery_test_fires_nothing_until_mains_fails(new_rig, model):
    rig = await new_rig(model)
    await rig.listen(*POWER_TRIGGERS)
    rig.plant.start_test("quick")
    await asyncio.sleep(40)
    rig.plant.start_test("maintenance")
    rig.plant.charge = 9
    await asyncio.sleep(15)
    assert (rig.ups.state("status"), rig.ups.state("low_battery")) == ("battery_test", "on")
    assert rig.names == []

    await rig.mains(False, 5)
    assert rig.names == ["power_lost", "battery_low"]


async def test_peak_shaving_fires_nothing(new_rig):
    rig = await new_rig("huawei_ups5000")
    await rig.listen(*POWER_TRIGGERS)
    rig.sim.start_grid_support("peak_shaving")
    await rig.ups.reaches("status", "grid_support")
    await asyncio.sleep(10)
    rig.sim.stop_grid_support()
    await asyncio.sleep(10)
    assert rig.names == []


@every_model
async def test_link_drops(new_rig, model):
    rig = await new_rig(model)
    await rig.listen(*POWER_TRIGGERS)
    await rig.unplug()
    await rig.replug()
    await rig.unplug()
    await rig.mains(False, 1)
    await rig.replug()
    await rig.unplug()
    await rig.replug()
    await rig.unplug()
    await rig.mains(True, 1)
    await rig.replug()

    assert [(entry["note"], entry["trigger"].get("on_battery")) for entry in rig.notes] == [
        ("connection_lost", False),
        ("connection_lost", False),
        ("power_lost", None),
        ("connection_lost", True),
        ("connection_lost", True),
        ("power_restored", None),
    ]
    assert [rig.notes[3]["trigger"][key] for key in ("battery_charge", "battery_runtime")] == [None, None]
    assert rig.data("power_restored")["partly_unobserved"]


async def test_reload_repeats_nothing_and_keeps_triggers(rig):
    await rig.listen(*POWER_TRIGGERS)
    rig.plant.charge = 9
    await rig.mains(False, 10)
    await rig.reload()
    await rig.unplug()
    await rig.reload()
    await rig.replug()
    await rig.mains(True, 5)
    assert rig.names == ["power_lost", "battery_low", "connection_lost", "power_restored"]


@every_model
async def test_restarts(new_rig, model):
    rig = await new_rig(model)
    await rig.listen(*POWER_TRIGGERS)
    async with rig.restart(start=False):
        rig.plant.mains = False
    assert (rig.ups.state("status"), rig.names) == ("on_battery", [])
    await rig.finish_starting()
    assert rig.data("power_lost")["battery_charge"] > 90

    async with rig.restart(crash=True):
        pass
    assert rig.names == ["power_lost"]

    async with rig.restart(crash=True):
        rig.plant.mains = True
    assert rig.names == ["power_lost", "power_restored"]


async def test_crash_just_after_mains_fails(rig):
    await rig.listen(*POWER_TRIGGERS)
    rig.plant.mains = False
    await rig.ups.reaches("status", "on_battery")
    async with rig.restart(crash=True, down_for=60):
        rig.plant.mains = True
    assert rig.names == ["power_lost", "power_restored"]
    assert rig.data("power_restored")["duration"] == pytest.approx(62, abs=3)


async def test_news_that_waits_for_the_start_survives_a_crash(rig):
    await rig.listen(*POWER_TRIGGERS)
    async with rig.restart(start=False):
        rig.plant.mains = False
    async with rig.restart(crash=True):
        pass
    assert rig.names == ["power_lost"]


async def test_danger_that_passed_during_the_start_is_not_announced(rig):
    await rig.listen(*POWER_TRIGGERS)
    async with rig.restart(start=False):
        rig.plant.charge, rig.plant.mains = 9, False
    assert rig.ups.state("low_battery") == "on"
    await rig.unplug()
    await rig.mains(True, 1)
    await rig.replug()
    await rig.finish_starting()
    assert rig.names == ["power_lost", "power_restored"]


async def test_away_at_start_in_a_stored_outage(rig):
    await rig.listen(*POWER_TRIGGERS)
    await rig.mains(False, 5)
    async with rig.restart(crash=True):
        rig.sim.silent = True
    assert rig.data("connection_lost")["on_battery"] is True


async def test_readings_come_back_after_a_long_absence_at_start(rig):
    async with rig.restart():
        await rig.ups.line.stop()
    await asyncio.sleep(660)
    await rig.ups.line.start()
    await until(lambda: rig.ups.state("battery_charge") != "unavailable", timeout=10)
    assert rig.ups.number("battery_charge") == 100


async def test_duration(rig):
    await rig.listen(rig.on("power_lost", **{"for": {"seconds": 30}}))
    for _ in range(2):
        await rig.mains(False, 27)
        await rig.mains(True, 5)
    assert rig.names == []
    await rig.mains(False, 70)
    assert rig.data("power_lost")["duration"] == pytest.approx(30, abs=0.1)
    await rig.mains(True, 5)
    await rig.mains(False, 35)
    assert rig.names == ["power_lost"] * 2


async def test_duration_counts_through_reloads_and_restarts(rig):
    await rig.listen(*(rig.on("power_lost", name=f"for {n} s", **{"for": n}) for n in (25, 60, 150)))
    await rig.mains(False, 10)
    await rig.reload()
    await asyncio.sleep(10)
    assert rig.data("for 25 s")["duration"] == pytest.approx(25, abs=0.1)
    async with rig.restart(crash=True, down_for=50):
        pass
    assert rig.names == ["for 25 s", "for 60 s"]
    async with rig.restart(crash=True):
        pass
    await asyncio.sleep(90)
    assert rig.names == ["for 25 s", "for 60 s", "for 150 s"]


@pytest.mark.parametrize(("mains", "fired"), [(False, ["power_lost"]), (True, [])])
async def test_duration_waits_while_unobserved(rig, mains, fired):
    await rig.listen(rig.on("power_lost", **{"for": 30}))
    await rig.mains(False, 5)
    await rig.unplug(40)
    assert rig.names == []
    rig.plant.mains = mains
    await rig.replug()
    assert rig.names == fired


async def test_standing_alarm_fires_once(rig):
    await rig.listen("alarm_raised", "alarm_cleared")
    rig.sim.overrides[FAN_FAULT] = RAISED
    await asyncio.sleep(10)
    await rig.unplug()
    await rig.replug()
    await rig.reload()
    async with rig.restart(crash=True):
        pass
    # Spaces: the UPS has no valid value for it.
    rig.sim.overrides[FAN_FAULT] = None
    await asyncio.sleep(10)
    assert rig.ups.state("fan_alarm") != "on"
    assert rig.names == ["alarm_raised"]

    async with rig.restart():
        del rig.sim.overrides[FAN_FAULT]
    assert rig.names == ["alarm_raised", "alarm_cleared"]
    expected = {"alarm": "Fan fault", "alarm_key": "fan_fault", "kind": "fan", "severity": "warning"}
    for name in rig.names:
        assert rig.data(name).items() >= expected.items()


async def test_minimum_severity(rig):
    await rig.listen(
        rig.on("alarm_raised", name="default"),
        *(rig.on("alarm_raised", name=level, severity=level) for level in ("information", "major")),
    )
    rig.sim.overrides.update(dict.fromkeys((BATTERY_MODE, FAN_FAULT, END_OF_DISCHARGE), RAISED))
    await asyncio.sleep(10)
    assert sorted((entry["note"], entry["trigger"]["severity"]) for entry in rig.notes) == [
        ("default", "critical"),
        ("default", "warning"),
        ("information", "critical"),
        ("information", "information"),
        ("information", "warning"),
        ("major", "critical"),
    ]


async def test_targets(hass, rig, add_ups, caplog):
    other = await add_ups(create_ups("ita2_modbus"), model="ita2_modbus", name="Other")
    area, label = ar.async_get(hass).async_create("Rack"), lr.async_get(hass).async_create("Vital")
    targets = {
        "area": {"area_id": area.id},
        "label": {"label_id": label.label_id},
        "entities": {"entity_id": [rig.ups.entity_id("status"), rig.ups.entity_id("connection")]},
        "one deleted": {"device_id": ["gone", rig.ups.device_id]},
        "other": {"device_id": other.device_id},
    }
    await rig.listen(*(rig.on("power_lost", name=name, target=target) for name, target in targets.items()))
    assert "holds no UPS at present: {'area_id': ['rack']}" in caplog.text
    assert "ignored: device 'gone' does not exist" in caplog.text

    dr.async_get(hass).async_update_device(rig.ups.device_id, area_id=area.id, labels={label.label_id})
    await rig.mains(False, 3)
    assert sorted(rig.names) == ["area", "entities", "label", "one deleted"]
    assert other.state("event") == "unknown"


async def test_bad_targets_are_refused(hass, rig, add_server, caplog):
    clients = (await add_server()).sensor.entity_id
    entry = MockConfigEntry(domain="lamps")
    entry.add_to_hass(hass)
    lamp = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={("lamps", "1")}, name="Lamp"
    )
    refusals = {
        "device 'Lamp' belongs to another integration": {"device_id": lamp.id},
        "device 'gone' does not exist": {"device_id": "gone"},
        "sun.sun is not an entity of a UPS": {"entity_id": "sun.sun"},
        f"{clients} is not an entity of a UPS": {"entity_id": clients},
        "device 'NUT server' is not a UPS": {"device_id": er.async_get(hass).async_get(clients).device_id},
        "The target is empty": {"device_id": []},
    }
    await rig.listen(*(rig.on("power_lost", target=target) for target in refusals.values()))
    assert {state.state for state in hass.states.async_all("automation")} == {"unavailable"}
    for refusal in refusals:
        assert refusal in caplog.text


async def test_described_for_the_editor(hass, rig):
    await rig.listen("power_lost")
    described = await async_get_all_descriptions(hass)
    assert {key: list(described[f"ups_direct.{key}"]["fields"]) for key in POWER_TRIGGERS} == {
        "power_lost": ["for"],
        "battery_low": [],
        "power_restored": [],
        "connection_lost": [],
    }
    for key in ("alarm_raised", "alarm_cleared"):
        assert list(described[f"ups_direct.{key}"]["fields"]) == ["severity"]
