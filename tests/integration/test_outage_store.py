"""The store, on a real disk."""

import asyncio
import json
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CoreState
from homeassistant.helpers import issue_registry as ir
from homeassistant.util.file import write_utf8_file_atomic

pytest_plugins = ["tests.integration.outage_fixtures"]


@pytest.fixture
def hass_storage():
    """Takes the place of the fixture that keeps stores in memory."""


def file_of(rig):
    return Path(rig.hass.config.path(".storage", rig.store_key))


def issues(hass):
    return [issue.translation_key for issue in ir.async_get(hass).issues.values()]


def with_data(**changes):
    return lambda stored: json.dumps({**stored, "data": {**stored["data"], **changes}})


async def damage(rig, how):
    await rig.mains(False, 3)
    await rig.mains(True, 3)
    await rig.hass.config_entries.async_unload(rig.ups.entry.entry_id)
    damaged = how(json.loads(file_of(rig).read_text()))
    file_of(rig).write_text(damaged)
    return damaged


async def assert_monitoring_goes_on(rig):
    await rig.listen("power_lost")
    assert await rig.hass.config_entries.async_setup(rig.ups.entry.entry_id)
    await rig.mains(False, 5)
    assert (rig.names, rig.ups.state("outage_count")) == (["power_lost"], "1")


@pytest.mark.parametrize(
    ("how", "issue"),
    [
        (lambda stored: json.dumps(stored)[:-20], "storage_corruption"),
        (lambda stored: "[1, 2]", "damaged_store"),
        (lambda stored: json.dumps(stored["data"]), "damaged_store"),
        (lambda stored: json.dumps({**stored, "version": 2}), "damaged_store"),
        (
            lambda stored: json.dumps({**stored, "minor_version": stored["minor_version"] + 1}),
            "damaged_store",
        ),
        (lambda stored: with_data(count=-1)({**stored, "minor_version": 1}), "damaged_store"),
        (with_data(log=[{"start": "2026-01-01T00:00:00+00:00"}]), "damaged_store"),
        (with_data(saved_at="2026-13-45T00:00:00+00:00"), "damaged_store"),
        (with_data(held=[{"change": "alarm_raised", "data": {}}]), "damaged_store"),
    ],
    ids=[
        "cut off",
        "list",
        "no envelope",
        "newer",
        "newer minor",
        "older",
        "short row",
        "bad time",
        "bad news",
    ],
)
async def test_damaged_file_is_set_aside_and_reported(hass, rig, how, issue):
    damaged = await damage(rig, how)
    await assert_monitoring_goes_on(rig)
    assert issues(hass) == [issue]
    (aside,) = file_of(rig).parent.glob(f"{rig.store_key}.corrupt.*")
    assert aside.read_text() == damaged
    assert json.loads(file_of(rig).read_text())["data"]["outage"]


async def test_file_that_cannot_be_moved_is_not_overwritten(hass, rig):
    damaged = await damage(rig, with_data(count="many"))
    with patch.object(Path, "rename", side_effect=PermissionError):
        await assert_monitoring_goes_on(rig)
    await hass.config_entries.async_unload(rig.ups.entry.entry_id)
    assert (issues(hass), file_of(rig).read_text()) == (["stuck_store"], damaged)


async def test_saved_when_home_assistant_stops(hass, rig):
    await rig.mains(False, 8)
    hass.set_state(CoreState.stopping)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await asyncio.sleep(1)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
    await asyncio.sleep(1)
    assert json.loads(file_of(rig).read_text())["data"]["outage"]["duration"] == pytest.approx(7.5, abs=0.7)


async def test_removed_with_the_entry(hass, rig):
    assert file_of(rig).exists()
    await hass.config_entries.async_remove(rig.ups.entry.entry_id)
    await asyncio.sleep(400)
    assert not file_of(rig).exists()


async def test_file_is_synced_to_the_disk_before_it_replaces_the_last_one(hass, rig):
    # Of Home Assistant's two writers, only this one syncs. A power cut can leave the other's file empty.
    with patch("homeassistant.helpers.storage.write_utf8_file_atomic", wraps=write_utf8_file_atomic) as write:
        await rig.mains(False, 3)

    written = [call.args[1] for call in write.call_args_list if call.args[0] == str(file_of(rig))]
    assert written[-1:] == [file_of(rig).read_bytes()]
    assert json.loads(written[-1])["data"]["outage"]
