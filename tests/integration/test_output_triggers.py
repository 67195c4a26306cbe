"""The triggers for output, bypass, link and battery tests: each once for a real change, on every driver."""

import asyncio
import json
from pathlib import Path

import pytest

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.integration.automations import RAISED

pytest_plugins = ["tests.integration.outage_fixtures"]

every_model = pytest.mark.parametrize("model", DRIVERS)
SUPPLY = ("output_lost", "output_restored", "bypass_started", "connection_restored")
FINISHED = "battery_test_finished"
TEST_FAILED = 0x44, 32


def results(rig):
    return [note["trigger"]["result"] for note in rig.notes]


async def run_test(rig, seconds=65):
    assert rig.plant.start_test("quick")
    await asyncio.sleep(seconds)


@every_model
async def test_each_change_fires_once(new_rig, model):
    rig = await new_rig(model)
    rig.plant.auto_restart = True
    await rig.listen(*SUPPLY)
    rig.plant.inverter_on = False
    await asyncio.sleep(5)
    await rig.reload()
    rig.plant.inverter_on = True
    await rig.mains(False, 5)
    assert rig.names == ["bypass_started"]

    rig.plant.charge = 0
    await asyncio.sleep(10)
    await rig.reload()
    await rig.unplug()
    await rig.replug(20)
    assert rig.names[1:] == ["output_lost", "connection_restored"]
    assert rig.data("output_lost")["during_outage"]
    await rig.mains(True, 20)
    assert rig.names[3:] == ["output_restored"]


async def test_changes_across_restarts(rig):
    await rig.listen(*SUPPLY)
    async with rig.restart():
        rig.plant.shut_down()
    async with rig.restart(crash=True):
        pass
    assert (rig.names, rig.data("output_lost")["during_outage"]) == (["output_lost"], False)
    await rig.unplug()
    async with rig.restart():
        rig.ups.line.heal()
        rig.plant.start()
    assert rig.names[1:] == ["connection_restored", "output_restored"]
    assert rig.ups.attributes("event")["event_type"] in ("output_restored", "alarm_cleared")


async def test_link_loss_that_was_never_announced_is_not_restored(rig):
    await rig.listen("connection_lost", "connection_restored")
    async with rig.restart(start=False):
        pass
    await rig.unplug()
    await rig.replug()
    await rig.finish_starting()
    assert rig.names == []


@pytest.mark.parametrize(
    ("model", "variant"), [("huawei_ups5000", {"racks": 2}), ("ita2_ydn23", {"parallel": 2})]
)
async def test_unit_whose_peers_feed_the_load_has_lost_nothing(new_rig, model, variant):
    rig = await new_rig(model, variant=variant)
    await rig.listen(*SUPPLY)
    rig.plant.isolated = True
    await asyncio.sleep(15)
    assert rig.ups.state("status") == "off"
    await rig.reload()
    rig.plant.isolated = False
    await asyncio.sleep(15)
    assert rig.names == []


@every_model
async def test_battery_test_results(new_rig, model):
    rig = await new_rig(model)
    await rig.listen(FINISHED)
    assert (rig.ups.state("last_battery_test"), rig.ups.attributes("last_battery_test")["result"]) == (
        "unknown",
        None,
    )
    for rig.plant.test_fails in (True, False):
        await run_test(rig)
    await run_test(rig, 5)
    await rig.mains(False, 25)
    assert results(rig) == ["failed", "passed", "interrupted"]
    await rig.reload()
    assert rig.ups.attributes("last_battery_test")["result"] == "interrupted"
    assert rig.ups.state("last_battery_test")[:19] == rig.notes[-1]["trigger"]["end"][:19]


async def test_battery_test_through_reloads_and_restarts(rig):
    await rig.listen(FINISHED)
    await run_test(rig, 5)
    await rig.reload()
    await rig.ups.reaches("status", "online", timeout=40)
    await rig.reload()
    await asyncio.sleep(20)
    assert results(rig) == ["passed"]
    for rig.plant.test_fails in (False, True):
        await run_test(rig, 5)
        async with rig.restart(down_for=300):
            pass
        await asyncio.sleep(10)
    assert results(rig) == ["passed", "unknown", "failed"]


async def test_test_without_a_verdict_has_not_passed(rig):
    await rig.listen(FINISHED)
    await run_test(rig, 5)
    await rig.ups.action("stop_battery_test")
    await asyncio.sleep(35)
    await run_test(rig, 5)
    await rig.ups.reaches("status", "online", timeout=40)
    rig.sim.overrides[TEST_FAILED] = 0
    await run_test(rig)
    rig.sim.overrides[TEST_FAILED] = RAISED
    await asyncio.sleep(10)
    await run_test(rig)
    assert results(rig) == ["interrupted", "unknown", "passed", "unknown"]


async def test_log_of_the_first_release_is_migrated(hass, rig):
    storage = Path(__file__).parents[1] / "fixtures/0.1.0"
    files = (json.loads(path.read_text()) for path in sorted(storage.rglob("ups_direct.*")))
    old = next(file for file in files if file["data"]["outage"] is None)
    assert (old["version"], old["minor_version"]) == (1, 1)
    await hass.config_entries.async_unload(rig.ups.entry.entry_id)
    rig.storage[rig.store_key] = {**old, "key": rig.store_key}
    await rig.listen(*SUPPLY)
    rig.plant.inverter_on = False
    await rig.reload()

    new = rig.storage[rig.store_key]
    assert (new["minor_version"], new["data"]["on_bypass"], rig.names) == (2, True, [])
    assert (new["data"]["log"], new["data"]["count"]) == (old["data"]["log"], 1)
