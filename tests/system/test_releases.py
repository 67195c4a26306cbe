"""The oldest and the newest Home Assistant that are supported, each through all that a user does."""

import asyncio
import json
import shutil
import socket
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest
from aionut import AIONUTClient
from packaging.version import Version

from tests.system.household import DOMAIN, Entry, add_nut_server, complaints, eventually
from tests.system.programs import ROOT, environment, simulating
from upslab.hass import Flow, Hass, add_ups
from upslab.hass.instance import INTEGRATION
from upslab.sim import Line, create_ups

pytestmark = [pytest.mark.system, pytest.mark.timeout(600)]

OLDEST = Version(json.loads((ROOT / "hacs.json").read_text())["homeassistant"]).release[:2]
# The automations leave their marks in these, which outlast a restart.
HELPERS = """
input_text:
  memory: {max: 255}
  marks: {max: 255}
"""
# These tell a UPS's history, which a replay does not have.
HISTORY = {"event", "last_outage", "last_outage_duration", "outage_count", "output_energy"}


@pytest.fixture(params=["dev", "newest"])
def release(request, monkeypatch):
    # Python hides these unless asked.
    monkeypatch.setenv("PYTHONWARNINGS", "default::DeprecationWarning")
    return request.param


def mark(text):
    value = f"{{{{ states('input_text.marks') | replace('unknown', '') }}}} {text}"
    data = {"entity_id": "input_text.marks", "value": value}
    return [{"action": "input_text.set_value", "data": data}]


async def marks(hass):
    return sorted((await hass.states())["input_text.marks"]["state"].split())


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


async def served_statuses(port):
    client = AIONUTClient("127.0.0.1", port, persistent=False)
    return {name: (await client.list_vars(name))["ups.status"].split()[0] for name in await client.list_ups()}


async def all_show(upses, **states):
    for ups in upses.values():
        await ups.shows(**states)


async def replay(hass, ups, folder):
    """A download from this UPS, added as another UPS, reads as the first does."""
    download = folder / f"{ups.id}.json"
    download.write_text(json.dumps(await ups.diagnostics()))
    simulate = environment("dev") / "ups-direct", "simulate", download, "--port=0", "--baud=115200"
    async with simulating(*simulate, cwd=folder) as place:
        host, port = place.split(":")
        line = SimpleNamespace(transport="tcp", host=host, port=int(port))
        copy = Entry(hass, await add_ups(hass, line, "Replay", allow_power_control=True))
        await copy.is_complete()
        assert set(await hass.entities(copy.id)) == set(await hass.entities(ups.id))
        original, replayed = await ups.states(), await copy.states()
        assert replayed["input_voltage_l1"] == "230.0"
        assert {key: state for key, state in replayed.items() if key not in HISTORY} == {
            key: original[key] for key in replayed if key not in HISTORY
        }
        await hass.api("DELETE", f"/api/config/config_entries/entry/{copy.id}")


async def enable_everything(hass, ups):
    disabled = [entity for entity in (await hass.entities(ups.id)).values() if entity["disabled_by"]]
    assert len(disabled) > 300
    async with hass.websocket() as connection:
        for entity in disabled:
            await connection.call(
                "config/entity_registry/update", entity_id=entity["entity_id"], disabled_by=None
            )


async def automate(hass, ups):
    device = await ups.device_id()
    notify = [
        {"if": "{{ trigger.id in ('power_lost', 'power_restored') }}", "then": mark("{{ trigger.id }}")}
    ]
    inputs = {
        "notify": {"notify_actions": notify},
        "battery_test": {},
        "staged_shutdown": {
            "memory": "input_text.memory",
            "shed_minutes": 0,
            "shed_actions": mark("shed"),
            "shutdown_actions": mark("shutdown"),
        },
    }
    assert set(inputs) == {path.stem for path in (ROOT / "blueprints/automation").iterdir()}
    automations = {
        name: {"use_blueprint": {"path": f"{DOMAIN}/{name}.yaml", "input": {"ups": device, **given}}}
        for name, given in inputs.items()
    }
    target = {"device_id": device}
    automations["own"] = {
        "triggers": [{"trigger": f"{DOMAIN}.power_lost", "target": target, "options": {"for": 2}}],
        "conditions": [{"condition": f"{DOMAIN}.is_on_battery", "target": target}],
        "actions": mark("lasting"),
    }
    for name, automation in automations.items():
        await hass.api("POST", f"/api/config/automation/config/{name}", {"alias": name, **automation})
        await hass.wait_for_state(f"automation.{name}", "on")


async def command(ups, sim):
    await ups.action("start_battery_test")
    await ups.shows(status="battery_test")
    await ups.action("stop_battery_test")
    await ups.shows(status="online", outage_count="0")
    assert sim.plant.test is None


async def change_options(hass, ups):
    flow = await Flow.options(hass, ups.id)
    await flow.submit("init", {"low_battery_charge": 35})
    assert flow.step["type"] == "create_entry"
    await ups.is_complete()
    assert (await ups.diagnostics())["data"]["options"]["low_battery_charge"] == 35


async def move(hass, ups, line):
    before = {key: entity["entity_id"] for key, entity in (await hass.entities(ups.id)).items()}
    flow = await Flow.start(hass, DOMAIN, reconfigure=ups.id)
    await flow.choose("network")
    await flow.submit("network", {"host": line.host, "port": line.port, "model": "auto", "advanced": {}})
    assert flow.step["reason"] == "reconfigure_successful"
    await ups.shows(connection="on", load="55.0")
    assert {key: entity["entity_id"] for key, entity in (await hass.entities(ups.id)).items()} == before


async def outage_with_a_restart(hass, upses, plants, nut_port):
    for plant in plants:
        plant.mains = False
    await all_show(upses, status="on_battery", on_battery="on", outage_count="1")
    await eventually(lambda: marks(hass), ["lasting", "power_lost", "shed"])
    starts = {name: (await ups.states())["last_outage"] for name, ups in upses.items()}

    await hass.restart()
    for name, ups in upses.items():
        await ups.shows(status="on_battery", outage_count="1", last_outage=starts[name])
    assert await served_statuses(nut_port) == dict.fromkeys(upses, "OB")

    for plant in plants:
        plant.mains = True
    await all_show(upses, status="online", outage_count="1")
    # Nothing was announced twice, and no host was shut down.
    await eventually(lambda: marks(hass), ["lasting", "power_lost", "power_restored", "shed"])
    for ups in upses.values():
        (outage,) = (await ups.action("get_outages", response=True))["outages"]
        assert outage["partly_unobserved"]


async def test_all_that_a_user_does(release, tmp_path):
    lines = {
        "ita2": Line([create_ups("ita2_ydn23")], "pty"),
        "ita2_modbus": Line([create_ups("ita2_modbus")], "tcp", "rtu"),
        "huawei": Line([create_ups("huawei_ups5000")], "tcp", "tcp"),
        "invt": Line([create_ups("invt", modules=2)], "pty"),
    }
    new_line = Line([create_ups("ita2_modbus")], "tcp", "rtu")
    new_line.units[0].plant.load = 55
    shutil.copytree(ROOT / "blueprints/automation", tmp_path / "blueprints/automation" / DOMAIN)
    async with AsyncExitStack() as running:
        for line in (*lines.values(), new_line):
            await running.enter_async_context(line)
        # After the lines, or one of them could be given the port that it has picked.
        hass = Hass(tmp_path, python=environment(release) / "python", yaml=HELPERS)
        await running.enter_async_context(hass)
        version = Version((await hass.api("GET", "/api/config"))["version"]).release[:2]
        assert version == OLDEST if release == "dev" else version > OLDEST

        async def add(name):
            ups = Entry(hass, await add_ups(hass, lines[name], name, allow_power_control=True))
            await ups.is_complete()
            return name, ups

        upses = dict(await asyncio.gather(*map(add, lines)))
        await all_show(upses, status="online", input_voltage_l1="230.0", alarm="off")
        # Home Assistant reloads this entry half a minute later. The other UPSes fill the time.
        await enable_everything(hass, upses["huawei"])
        await asyncio.gather(*(replay(hass, upses[name], tmp_path) for name in lines if name != "huawei"))
        server = await add_nut_server(hass, nut_port := free_port())
        await automate(hass, upses["ita2"])
        await command(upses["ita2"], lines["ita2"].units[0])
        await change_options(hass, upses["invt"])
        await move(hass, upses["ita2_modbus"], new_line)
        for entry in (upses["ita2"], server):
            await hass.api("POST", f"/api/config/config_entries/entry/{entry.id}/reload")
        await upses["ita2"].is_complete()
        await upses["huawei"].is_complete()
        await replay(hass, upses["huawei"], tmp_path)
        assert await served_statuses(nut_port) == dict.fromkeys(upses, "OL")
        assert set((await server.diagnostics())["data"]["upses"]) == set(upses)

        plants = [line.units[0].plant for line in (*lines.values(), new_line)]
        await outage_with_a_restart(hass, upses, plants, nut_port)
        issues = (await hass.ws("repairs/list_issues"))["issues"]
        assert [issue for issue in issues if DOMAIN in json.dumps(issue)] == []
    assert complaints(hass) == []


MISCHIEF = """

async def async_setup(hass, config):
    import logging, os, warnings
    from homeassistant.helpers.frame import report_usage

    os.listdir(hass.config.config_dir)
    logging.getLogger(__name__).error("An error")
    report_usage("uses something that is going away", breaks_in_ha_version="2099.1")
    warnings.warn("A library's deprecation", DeprecationWarning)
    async_setup_services(hass)
    return True
"""


async def test_the_log_check_can_fail(release, tmp_path):
    spoiled = shutil.copytree(INTEGRATION, tmp_path / "spoiled" / DOMAIN)
    with (spoiled / "__init__.py").open("a") as source:
        source.write(MISCHIEF)
    async with Hass(tmp_path / "config", python=environment(release) / "python", integration=spoiled) as hass:
        await add_nut_server(hass, free_port())
    found = "".join(complaints(hass))
    for expected in ("blocking call to listdir", "An error", "going away", "A library's deprecation"):
        assert expected in found
