"""The battery-test blueprint, driven by a simulated UPS."""

import asyncio
from datetime import datetime
from unittest.mock import patch

import pytest
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from tests.integration.automations import END_OF_DISCHARGE, RAISED, note
from upslab.sim import faults

pytest_plugins = ["tests.integration.outage_fixtures"]

QUICK_TEST = [(0x10, 0x01)]


async def install(rig, **inputs):
    report = [note("{{ result }}", title="{{ title }}", message="{{ message }}")]
    await rig.use_blueprint("battery_test", **({"report_actions": report, "stable_minutes": 0} | inputs))


async def begin(rig, seconds):
    await rig.hass.services.async_call("automation", "trigger", {"entity_id": "automation.a0"})
    await asyncio.sleep(seconds)


@pytest.mark.parametrize(
    ("every", "day", "runs"),
    [
        ("week", "2040-02-14", True),
        ("week", "2040-02-15", False),
        ("month", "2040-02-07", True),
        ("month", "2040-02-14", False),
        ("quarter", "2040-02-07", False),
        ("quarter", "2040-04-03", True),
    ],
)
async def test_schedule(hass, rig, every, day, runs):
    await install(rig, every=every)
    moment = datetime.fromisoformat(f"{day}T10:00:00").replace(tzinfo=dt_util.get_default_time_zone())
    with patch.object(dt_util, "now", return_value=moment):
        async_fire_time_changed(hass, moment)
        await asyncio.sleep(0)
    await asyncio.sleep(20)
    assert rig.sim.commands == (QUICK_TEST if runs else [])


@pytest.mark.parametrize(("fails", "result"), [(False, "passed"), (True, "failed")])
async def test_result(rig, fails, result):
    await install(rig)
    rig.plant.test_fails = fails
    await begin(rig, 10)
    await begin(rig, 50)
    assert (rig.names, rig.sim.commands) == ([result], QUICK_TEST)
    assert rig.notes[0]["title"] == f"UPS: battery test {result}"


@pytest.mark.tidy
async def test_failure_too_quick_to_be_seen_running(rig):
    await install(rig)
    rig.plant.test_fails, rig.plant.test_seconds["quick"] = True, 0.1
    await begin(rig, 60)
    assert rig.names == ["failed"]


@pytest.mark.parametrize("model", ["ita2_ydn23", "invt"])
async def test_could_not_start(new_rig, model):
    rig = await new_rig(model)
    await install(rig)
    rig.sim.refused.add(0x8B)
    await begin(rig, 60)
    assert rig.names == ["not_started"]


async def test_lost_acknowledgement_is_no_failure_to_start(rig):
    await install(rig)
    rig.ups.line.inject(faults.Lost(), when=lambda request: request.function == 0x8B)
    await begin(rig, 60)
    assert (rig.names, rig.sim.commands) == (["passed"], QUICK_TEST)


@pytest.mark.parametrize("seconds", [2, 100])
async def test_mains_fails_during_the_test(rig, seconds):
    await install(rig)
    await begin(rig, 10)
    await rig.mains(False, seconds)
    await rig.mains(True, 30)
    assert rig.names == ["interrupted"]


async def test_link_drops_during_the_test(rig):
    await install(rig)
    await begin(rig, 20)
    await rig.unplug()
    await rig.replug(40)
    assert rig.names == ["unknown"]


async def test_home_assistant_stops(hass, rig):
    await install(rig)

    async def run_shutdown_jobs():
        for job in hass._shutdown_jobs:
            hass.async_run_hass_job(job.job, *job.args)
        await asyncio.sleep(1)

    await run_shutdown_jobs()
    assert (rig.names, rig.sim.commands) == ([], [])
    await begin(rig, 10)
    await run_shutdown_jobs()
    assert (rig.names, rig.sim.commands) == (["unknown"], QUICK_TEST)


async def test_runs_only_when_all_is_well(rig):
    await install(rig, stable_minutes=1)

    async def skipped():
        await begin(rig, 1)
        assert (rig.names, rig.sim.commands) == (["skipped"], [])
        return rig.notes.pop()["message"].removeprefix("The test was not run: ")

    await asyncio.sleep(60)
    for _ in range(3):
        await rig.mains(False, 2)
        await rig.mains(True, 20)
        assert await skipped() == "mains has not been seen steady for long enough."
    await rig.unplug()
    assert await skipped() == "the state of the UPS is not known."
    await rig.replug()

    rig.plant.charge = 15
    await rig.mains(False, 20)
    assert await skipped() == 'its status is "on battery".'
    await rig.unplug()
    assert await skipped() == "the state of the UPS is not known."
    await rig.replug()
    async with rig.restart(crash=True):
        pass
    assert await skipped() == 'its status is "on battery".'
    await rig.mains(True, 70)
    assert (await skipped()).startswith("the battery is at 1")

    rig.plant.charge = 100
    rig.sim.overrides[END_OF_DISCHARGE] = RAISED
    await asyncio.sleep(12)
    assert await skipped() == "it has a critical alarm."
    del rig.sim.overrides[END_OF_DISCHARGE]
    await asyncio.sleep(7)
    await begin(rig, 60)
    assert rig.names == ["passed"]
