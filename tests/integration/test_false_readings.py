"""A UPS that is briefly wrong, or being serviced, shuts no host down."""

import asyncio
from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.clock import pause_host
from tests.integration.verdicts import observe_fixture  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import UNTIDY, faults

pytest_plugins = ["tests.integration.outage_fixtures"]

every_model = pytest.mark.parametrize("model", DRIVERS)
HUAWEI = "huawei_ups5000"


@every_model
async def test_runtime_of_zero_is_unknown_until_there_has_been_an_estimate(observe, model):
    rig, seen = await observe(model, variant={"untidiness": UNTIDY.but(zero_runtime=20)})
    rig.plant.charge = 87
    assert rig.ups.state("battery_runtime") == "unknown"
    rig.plant.mains = False
    await seen.never_low(19)
    assert rig.ups.state("battery_runtime") == "unknown"
    await seen.never_low(8)
    assert rig.ups.number("battery_runtime") > 20


async def test_runtime_of_zero_counts_after_an_estimate(observe):
    rig, seen = await observe()
    await rig.mains(False, 20)
    rig.sim.overrides[1183] = 0
    await seen.low_within(6)
    assert rig.ups.number("battery_runtime") == 0


@every_model
async def test_estimates_that_dip_at_first_are_waited_out(observe, model):
    dip = UNTIDY.but(runtime_dip=0.95, charge_dip=0.85, dip_seconds=13)
    rig, seen = await observe(model, variant={"untidiness": dip})
    rig.plant.mains = False
    await seen.never_low(4)
    assert rig.ups.number("battery_runtime") < 5
    await seen.never_low(22)


@every_model
async def test_dip_that_outlasts_a_short_outage_was_not_low_on_mains(observe, model):
    rig, seen = await observe(model, variant={"tidy": True})
    await rig.mains(False, 1)
    rig.plant.charge = 15
    await asyncio.sleep(2)
    await rig.mains(True, 6)
    rig.plant.mains = False
    await seen.never_low(8)
    rig.plant.charge = 95
    await seen.never_low(12)


@pytest.mark.parametrize(
    ("model", "flag"), [("invt", (4, 88)), (HUAWEI, 40138), ("ita2_modbus", 1030), ("ita2_ydn23", 0x44)]
)
async def test_test_on_a_unit_that_refuses_its_mains_flag(observe, model, flag):
    rig, seen = await observe(model, variant={"untidiness": UNTIDY.but(test_flag_lag=0, test_tail=10)})
    rig.sim.refuse(flag)
    rig.plant.test_survives_outage = True
    rig.plant.start_test("maintenance")
    rig.plant.charge = 18
    await seen.never_low(20)
    rig.plant.stop_test()
    await seen.never_low(15)
    assert (rig.ups.state("status"), rig.names) == ("online", [])
    rig.plant.charge = 100
    await asyncio.sleep(12)
    rig.plant.start_test("maintenance")
    await rig.ups.reaches("status", "battery_test", 3)
    await rig.mains(False, 3)
    assert rig.names == ["power_lost"]


@pytest.mark.parametrize(
    ("model", "mains_alarm"), [("ita2_modbus", range(1030, 1045)), (HUAWEI, range(136, 139))]
)
async def test_deep_test_is_no_outage_while_the_mains_alarm_gets_lost(observe, model, mains_alarm):
    rig, _ = await observe(model)
    rig.plant.autonomy = 36000
    rig.plant.start_test("maintenance")
    rig.plant.charge = 8
    await rig.ups.reaches("low_battery", "on")
    rig.ups.line.inject(faults.Lost(), count=None, when=lambda request: request.register in mains_alarm)
    await asyncio.sleep(18)
    rig.ups.line.heal()
    await asyncio.sleep(10)
    assert (rig.ups.state("status"), rig.names) == ("battery_test", [])


async def test_test_whose_discharge_outlasts_its_flag(observe):
    rig, seen = await observe(HUAWEI, variant={"untidiness": UNTIDY.but(test_tail=50)})
    rig.plant.autonomy = 36000
    rig.plant.start_test("maintenance")
    rig.plant.charge = 18
    await asyncio.sleep(20)
    rig.plant.stop_test()
    await seen.never_low(45)
    assert rig.ups.state("status") == "battery_test"
    await rig.ups.reaches("status", "online", 10)
    assert rig.names == []


@pytest.mark.parametrize(
    ("model", "variant"),
    [(HUAWEI, {"racks": 2}), ("ita2_modbus", {"parallel": 2}), ("ita2_ydn23", {"parallel": 2})],
)
async def test_isolated_unit_of_a_parallel_system(observe, model, variant):
    rig, seen = await observe(model, variant=variant)
    rig.plant.isolated, rig.plant.charge = True, 0
    assert await seen.never_low(35) == {"OL"}
    assert (rig.ups.state("status"), rig.names) == ("off", [])


async def test_maintenance_bypass_that_shows_only_as_its_alarm(observe):
    rig, seen = await observe(HUAWEI)
    rig.sim.overrides.update({40131: 0x2000, 40138: 0x20, 40151: 0, 40168: 8})
    assert await seen.never_low(5) == {"OL"}
    assert rig.ups.state("status") == "bypass"


@every_model
async def test_maintenance_that_begins_by_opening_the_input(observe, model):
    rig, seen = await observe(model)
    await rig.mains(False, 5)
    rig.plant.visit_bypass(600)
    await seen.never_low(12)
    assert (await seen.nut()).startswith("OL")
    await rig.unplug()
    assert rig.names == ["power_lost", "connection_lost"]
    assert rig.data("connection_lost")["on_battery"] is False


@every_model
async def test_ups_that_is_off_with_no_outage_seen(observe, model):
    rig, seen = await observe(model)
    rig.plant.shut_down()
    await asyncio.sleep(3)
    rig.plant.mains = False
    await seen.never_low(10)
    assert (await seen.nut(), rig.names) == ("OB", [])


async def test_nut_holds_on_battery_while_the_link_is_down(observe):
    rig, seen = await observe()
    await rig.mains(False, 3)
    rig.ups.line.inject(faults.Unplugged())
    assert await seen.never_low(30) == {"OB DISCHRG"}
    assert rig.ups.state("connection") == "off"
    await asyncio.sleep(10)
    assert await seen.nut() == "ERR DATA-STALE"


@every_model
async def test_pause_of_the_host_is_no_evidence_against_the_ups(observe, hass, model):
    rig, _ = await observe(model, paced=True)
    rig.plant.autonomy = 36000
    await rig.mains(False, 8)
    keys = "connection", "on_battery", "low_battery", "alarm"
    before = [hass.states.get(rig.ups.entity_id(key)).last_changed for key in keys]
    for step in range(12):
        await asyncio.sleep(2 + step * 0.043)
        pause_host(10)
    await asyncio.sleep(10)
    assert [hass.states.get(rig.ups.entity_id(key)).last_changed for key in keys] == before
    assert rig.names == ["power_lost"]


def age_memory(rig, **age):
    rig.storage[rig.store_key]["data"]["saved_at"] = (dt_util.utcnow() - timedelta(**age)).isoformat()


@pytest.mark.parametrize(("silent", "fired"), [(False, []), (True, ["connection_lost"])])
async def test_outage_remembered_from_a_month_ago_is_closed(observe, silent, fired):
    rig, seen = await observe()
    rig.plant.charge = 9
    await rig.mains(False, 10)
    rig.notes.clear()
    async with rig.restart():
        age_memory(rig, days=30)
        rig.plant.mains, rig.plant.charge, rig.sim.silent = True, 100, silent
    # Only the UPS's entry restarts here, so the NUT server still bridges its silence.
    await asyncio.sleep(15)
    await seen.never_low(1)
    log = await rig.ups.action("get_outages", response=True)
    (outage,) = log["outages"]
    assert (log["current"], outage["partly_unobserved"], outage["duration"] < 11) == (None, True, True)
    assert rig.names == fired
    assert not any(note["trigger"]["on_battery"] for note in rig.notes)


async def test_outage_remembered_from_hours_ago_waits_for_the_ups(observe):
    rig, _ = await observe()
    await rig.mains(False, 5)
    async with rig.restart():
        age_memory(rig, hours=5)
        rig.plant.mains, rig.sim.silent = True, True
    assert rig.data("connection_lost")["on_battery"] is False
    assert (await rig.ups.action("get_status", response=True))["outage"] is None
    rig.sim.silent = False
    await asyncio.sleep(5)
    assert rig.names == ["power_lost", "connection_lost", "power_restored"]


async def test_low_battery_from_hours_ago_does_not_reach_into_another_outage(observe):
    rig, seen = await observe()
    rig.plant.charge = 9
    await rig.mains(False, 10)
    rig.notes.clear()
    async with rig.restart():
        age_memory(rig, hours=5)
        rig.plant.charge = 100
    await seen.never_low(5)
    assert (rig.names, rig.ups.state("outage_count")) == (["power_lost"], "2")
    rig.plant.charge = 9
    await seen.low_within(6)
