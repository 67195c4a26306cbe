"""The newest pymodbus and serialx, which Home Assistant may move to and a plain `pip install` gets."""

import json

import pytest
from packaging.version import Version

from tests.system.programs import ROOT, environment, installed_versions, run, simulating
from upslab.sim import Line, create_ups

pytestmark = pytest.mark.system

PYTHON = ROOT / ".tools/libraries/bin/python"
AT_REST = {"status": "online", "input_voltage_l1": 230.0, "battery_charge": 100}

each_link = pytest.mark.parametrize(
    ("model", "transport", "framing", "setting", "written_to"),
    [
        ("ita2_modbus", "pty", "rtu", {"shutdown_delay": 77}, 5001),
        ("ita2_ydn23", "pty", "ydn23", {"shutdown_delay": 77}, 0xE2),
        ("invt", "pty", "ascii", {}, None),
        ("huawei_ups5000", "tcp", "tcp", {"ffr_exit_charge": 77}, 41024),
        ("ita2_modbus", "tcp", "rtu", {"start_delay": 77}, 5007),
    ],
    ids=["rtu", "ydn23", "ascii", "tcp", "gateway"],
)


async def poll(place, model, framing, setting):
    """What the library reads when it runs on them, with deprecations as errors."""
    client = PYTHON, "-Werror::DeprecationWarning", "-m", "tests.system.link_client"
    return json.loads(await run(*client, place, model, framing, *setting, *setting.values(), cwd=ROOT))


async def test_the_environment_is_ahead_of_home_assistant():
    newest = await installed_versions(PYTHON)
    oldest = await installed_versions(environment("dev") / "python")
    assert "homeassistant" not in newest
    for library in ("pymodbus", "serialx"):
        assert Version(newest[library]) > Version(oldest[library])


@each_link
async def test_link_layer(model, transport, framing, setting, written_to):
    sim = create_ups(model)
    async with Line([sim], transport, framing) as line:
        place = line.device if transport == "pty" else f"{line.host}:{line.port}"
        assert await poll(place, model, framing, setting) == AT_REST | setting
    if setting:
        assert sim.writes == [(written_to, 77)]
    assert sim.undocumented == []


@each_link
async def test_simulator(model, transport, framing, setting, written_to):
    simulate = PYTHON, "-m", "upslab", "simulate", model, "--steady"
    line = ["--framing", framing, *(["--port=0"] if transport == "tcp" else [])]
    async with simulating(*simulate, *line, cwd=ROOT) as place:
        assert await poll(place, model, framing, setting) == AT_REST | setting
