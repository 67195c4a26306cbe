"""What every release has written to disk opens whole in this one."""

import asyncio
import json
import socket
from pathlib import Path

import pytest
from aionut import AIONUTClient
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import category_registry as cr
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers import label_registry as lr
from homeassistant.helpers import restore_state
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.ups_direct.const import DOMAIN
from tests.fixtures.record import LEFT_IN_AN_OUTAGE, create_lines
from tests.integration.harness import Installed, where
from tests.integration.texts import load
from upslab.sim.replay import load_replay

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASES = sorted(path.parent.name for path in FIXTURES.glob("*/storage"))

WITHOUT_ENERGY = "huawei_ups2000"

each_release = pytest.mark.parametrize("release", RELEASES)


def stored(release):
    return {path.name: json.loads(path.read_bytes()) for path in (FIXTURES / release / "storage").iterdir()}


@pytest.fixture
async def lines(hass, socket_enabled, release):
    """One for each UPS that the release knew."""
    titles = {entry["title"] for entry in stored(release)["core.config_entries"]["data"]["entries"]}
    lines = {name: line for name, line in create_lines().items() if name in titles}
    for line in lines.values():
        await line.start()
    lines[LEFT_IN_AN_OUTAGE].units[0].plant.mains = False
    yield lines
    # First, or a UPS would be reopening its port while that is taken away.
    for entry in hass.config_entries.async_loaded_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)
    for line in lines.values():
        await line.stop()


async def start_from(hass, hass_storage, release, lines):
    """Only the places and the date change: the simulators and the NUT server cannot choose theirs."""
    hass_storage.update(stored(release))
    # As in an upgrade, which takes minutes. An outage that was stored long ago would be closed.
    for key, file in hass_storage.items():
        if key.startswith(DOMAIN) and "saved_at" in file["data"]:
            file["data"]["saved_at"] = dt_util.utcnow().isoformat()
    for entry in hass_storage["core.config_entries"]["data"]["entries"]:
        if entry["title"] in lines:
            entry["data"] |= where(lines[entry["title"]])[1]
        elif entry["domain"] == DOMAIN:
            with socket.create_server(("127.0.0.1", 0)) as probe:
                entry["data"]["host"], entry["data"]["port"] = probe.getsockname()
    dr.async_setup(hass)
    for registry in (ar, cr, fr, lr, dr, er, ir, restore_state):
        await registry.async_load(hass)
    await hass.config_entries.async_initialize()
    assert await async_setup_component(hass, DOMAIN, {})
    entries = {entry.title: entry for entry in hass.config_entries.async_entries(DOMAIN)}
    assert [entry.state for entry in entries.values()] == [ConfigEntryState.LOADED] * (len(lines) + 1)
    upses = {name: Installed(hass, entries.pop(name), line) for name, line in lines.items()}
    for ups in upses.values():
        await ups.settle()
    (server,) = entries.values()
    return upses, server


def assert_registries_are_kept(hass, before):
    fields = "entity_id", "unique_id", "config_entry_id", "device_id", "disabled_by"
    entities = [
        each for each in before["core.entity_registry"]["data"]["entities"] if each["platform"] == DOMAIN
    ]
    old = {tuple(entity[field] for field in fields) for entity in entities}
    ours = [entity for entity in er.async_get(hass).entities.values() if entity.platform == DOMAIN]
    new = {tuple(getattr(entity, field) for field in fields) for entity in ours}
    assert len(old) > 800
    assert old - new == set()
    assert all(dr.async_get(hass).async_get(entity["device_id"]) for entity in entities)


def assert_enabled_entities_are_read(hass):
    ours = [entity for entity in er.async_get(hass).entities.values() if entity.platform == DOMAIN]
    states = {entity.entity_id: hass.states.get(entity.entity_id) for entity in ours if not entity.disabled}
    assert [key for key, state in states.items() if state is None or state.state == "unavailable"] == []


async def assert_history_is_kept(ups, memory):
    report = await ups.action("get_outages", response=True)
    (outage,), (reported,) = memory["log"], report["outages"]
    assert reported == {
        "start": outage["start"],
        "duration": pytest.approx(outage["duration"], abs=0.05),
        "lowest_charge": outage["lowest_charge"],
        "energy": pytest.approx(outage["energy"], abs=0.0001),
        "partly_unobserved": False,
        "battery_low": False,
        "output_lost": False,
    }
    if ups.entry.title == LEFT_IN_AN_OUTAGE:
        assert (report["count"], report["current"]["start"]) == (2, memory["outage"]["start"])
    else:
        assert (report["count"], report["current"]) == (1, None)
    if ups.entry.title == WITHOUT_ENERGY:
        assert memory["energy"]["total"] is None
        return
    total = round(memory["energy"]["total"], 3)
    assert total > 0
    assert total <= ups.number("output_energy") < total + 1


def test_this_version_has_been_recorded():
    assert load("manifest.json")["version"] in RELEASES, "run python -m tests.fixtures.record"


@each_release
@pytest.mark.parametrize("load_registries", [False])
async def test_storage_opens_whole(clock, lines, hass, hass_storage, release):
    before = stored(release)
    upses, server = await start_from(hass, hass_storage, release, lines)
    for name, ups in upses.items():
        await assert_history_is_kept(ups, before[f"{DOMAIN}.{ups.entry.entry_id}"]["data"])
        on_mains = name != LEFT_IN_AN_OUTAGE
        assert ups.state("status") == ("online" if on_mains else "on_battery")
        assert (ups.number("input_voltage_l1"), ups.number("load")) == (230 if on_mains else 0, 40)
        assert ups.entry.options["low_battery_charge"] == 35
    assert_enabled_entities_are_read(hass)

    client = AIONUTClient(server.data["host"], server.data["port"], persistent=False)
    assert set(await client.list_ups()) == set(lines)
    assert (await client.list_vars("ups"))["ups.load"] == "40"
    assert not ir.async_get(hass).issues
    assert_registries_are_kept(hass, before)

    # An entity that the code no longer makes stays in the registry, and shows only once it is enabled.
    for ups in upses.values():
        for entity in ups.entities.values():
            er.async_get(hass).async_update_entity(entity.entity_id, disabled_by=None)
        await ups.reload()
        restored = [key for key in ups.entities if ups.attributes(key).get("restored")]
        assert restored == []


@pytest.mark.parametrize(
    "release", [each for each in RELEASES if any((FIXTURES / each).glob("storage/*.plan"))]
)
@pytest.mark.parametrize("load_registries", [False])
async def test_plan_goes_on_from_its_stored_stage(clock, lines, hass, hass_storage, release):
    shed, restored = (async_capture_events(hass, f"recorded_{name}") for name in ("shed", "restore"))
    upses, _ = await start_from(hass, hass_storage, release, lines)
    assert upses[LEFT_IN_AN_OUTAGE].state("protection") == "loads_shed"
    lines[LEFT_IN_AN_OUTAGE].units[0].plant.mains = True
    await asyncio.sleep(70)
    assert (len(shed), len(restored)) == (0, 1)


@each_release
async def test_diagnostics_download_replays(clock, add_ups, release):
    replay = load_replay(FIXTURES / release / "diagnostics.json")
    ups = await add_ups(replay.ups, framing=replay.framing)
    assert (ups.entry.data["model"], ups.state("status")) == ("huawei_ups5000", "online")
    assert (ups.number("input_voltage_l1"), ups.number("load")) == (230, 40)
    # A new simulator would say 66 500.
    assert ups.number("output_energy") == pytest.approx(81_234, abs=5)
