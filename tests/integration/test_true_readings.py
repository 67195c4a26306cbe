"""A battery that is truly running out is told of, whatever else the UPS and the wire do."""

import asyncio

import pytest

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.clock import until
from tests.integration.verdicts import observe_fixture  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import faults

pytest_plugins = ["tests.integration.outage_fixtures"]

every_model = pytest.mark.parametrize("model", DRIVERS)
HUAWEI = "huawei_ups5000"


@every_model
async def test_value_that_was_low_on_mains_does_not_wait(observe, model):
    rig, seen = await observe(model)
    rig.plant.charge = 15
    await asyncio.sleep(15)
    rig.plant.mains = False
    await seen.low_within(6)


@every_model
async def test_the_ups_own_warning_does_not_wait(observe, model):
    rig, seen = await observe(model)
    rig.plant.mains, rig.plant.charge = False, 9
    await seen.low_within(5)


async def test_refused_estimates_are_asked_again_on_mains(observe):
    rig, _ = await observe()
    rig.sim.refuse(1183, 1186, seconds=25)
    await rig.ups.reaches("battery_charge", "unavailable", 20)
    await rig.ups.reaches("battery_charge", "100", 45)


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        ("ita2_modbus", [1183, 1186, 1031]),
        ("ita2_ydn23", [0xE3, 0x44]),
        (HUAWEI, [40109, 40110, 40163, 40178, 40179]),
        ("invt", [(3, 55), (3, 56), (4, 107)]),
    ],
)
async def test_what_low_battery_depends_on_is_asked_again_within_seconds_in_an_outage(observe, model, keys):
    rig, seen = await observe(model)
    rig.sim.refused.update(keys)
    await asyncio.sleep(140)
    await rig.mains(False, 20)
    assert rig.ups.state("battery_charge") == "unavailable"
    rig.sim.refused.clear()
    rig.plant.charge = 9
    await seen.low_within(10)
    await until(lambda: rig.ups.state("battery_charge") != "unavailable", 3)


async def test_block_that_was_being_halved_when_its_refusal_ended_is_read_whole_again(observe):
    rig, _ = await observe()

    async def reads():
        rig.ups.line.requests.clear()
        await asyncio.sleep(60)
        return set(rig.ups.line.requests)

    before = await reads()
    rig.sim.refuse(1186, count=2)
    assert await reads() - before
    assert await reads() <= before


async def test_device_failure_costs_only_its_request(observe):
    rig, _ = await observe()
    rig.sim.refuse(1186, code=0x04, count=1)
    for _ in range(30):
        await asyncio.sleep(1)
        assert rig.ups.number("battery_charge") == 100


async def test_register_that_always_fails_does_not_take_its_neighbours_along(observe):
    rig, _ = await observe()
    rig.sim.refuse(1177, code=0x04, seconds=100)
    await asyncio.sleep(90)
    assert (rig.ups.state("battery_voltage"), rig.ups.number("battery_charge")) == ("unavailable", 100)
    await until(lambda: rig.ups.state("battery_voltage") != "unavailable", 20)
    assert rig.names == []


@pytest.mark.parametrize("charge", [9, 15], ids=["warning", "threshold"])
@pytest.mark.parametrize("phase", [0, 1.3, 2.9, 4.7, 7.1])
@pytest.mark.parametrize(("delay", "limit"), [(0.6, 10), (2, 20)])
async def test_slow_replies(observe, delay, limit, phase, charge):
    rig, seen = await observe(HUAWEI, variant={"tidy": True}, paced=True)
    rig.plant.autonomy, rig.sim.reply_delay = 36000, delay
    await rig.mains(False, 40 + phase)
    assert rig.ups.state("low_battery") == "off"
    rig.plant.charge = charge
    await seen.low_within(limit)


@every_model
async def test_low_battery_stays_on_from_an_empty_battery_until_mains_is_back(observe, model):
    rig, seen = await observe(model)
    rig.plant.autonomy, rig.plant.mains = 40, False
    await rig.ups.reaches("status", "off", 45)
    await asyncio.sleep(20)
    assert await seen.low() == (True, True, True)
    await rig.reload()
    assert await seen.low() == (True, True, True)
    await rig.mains(True, 8)
    assert await seen.low() == (False, True, False)
    assert rig.names == ["power_lost", "battery_low", "power_restored"]


@every_model
async def test_battery_that_ran_out_unseen(observe, model):
    rig, seen = await observe(model)
    await rig.unplug()
    rig.plant.mains, rig.plant.charge = False, 0
    await rig.replug(3)
    await seen.low_within(15)


@every_model
async def test_battery_that_runs_out_with_no_warning_seen_is_confirmed_at_once(observe, model):
    rig, seen = await observe(model, variant={"tidy": True})
    await rig.mains(False, 5)
    rig.plant.charge = 0
    await rig.ups.reaches("status", "off", 5)
    await seen.low_within(1.5)


async def test_crossed_threshold_outlasts_a_reload(observe):
    rig, seen = await observe()
    rig.plant.charge, rig.plant.mains = 15, False
    await seen.low_within(22)
    rig.plant.charge = 60
    await rig.reload()
    await asyncio.sleep(40)
    assert await seen.low() == (True, True, True)


@every_model
async def test_visit_to_the_bypass_does_not_end_an_outage(observe, model):
    rig, seen = await observe(model)
    await rig.mains(False, 10)
    rig.plant.visit_bypass(2)
    assert await seen.never_low(6) == {"OB DISCHRG", "OB"}
    await rig.mains(True, 5)
    assert (rig.names, rig.ups.state("outage_count")) == (["power_lost", "power_restored"], "1")


@every_model
async def test_lost_read_while_the_output_is_off_changes_nothing(observe, model):
    rig, seen = await observe(model)
    rig.plant.shut_down()
    await asyncio.sleep(3)
    for nth in range(4):
        skipped = iter(range(nth))
        rig.ups.line.inject(faults.Lost(), when=lambda _, skipped=skipped: next(skipped, None) is None)
        assert await seen.never_low(4) == {"OL"}
    assert (await rig.ups.action("get_status", response=True))["mains_stable_for"] > 16


@pytest.mark.parametrize("code", [0x04, 0x06, 0xE0], ids=["unknown command", "invalid data", "other error"])
async def test_mains_is_judged_by_the_input_voltage_when_the_alarms_are_refused(observe, code):
    rig, seen = await observe("ita2_ydn23")
    rig.sim.refuse(0x44, code=code)
    rig.plant.shut_down()
    await asyncio.sleep(20)
    assert (await seen.nut(), rig.ups.state("alarm")) == ("OL", "unavailable")
    await rig.mains(False, 3)
    assert await seen.nut() == "OB"
