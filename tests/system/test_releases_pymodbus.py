"""Every pymodbus release from our floor to the newest, since Home Assistant may move to any of them."""

import json
import re
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.system.programs import ROOT, UV, environment, run
from upslab.sim import MODELS

pytestmark = [pytest.mark.system, pytest.mark.pip, pytest.mark.timeout(900)]

# Functions 03, 06, 16 and 04 for unit 0x12.
FRAMES = {
    "rtu": ["120300050002d6a9", "12060005004d5b5d", "1210000600020400010102f990", "120400050003a2a9"],
    "rtu_swapped_crc": [
        "120300050002a9d6",
        "12060005004d5d5b",
        "121000060002040001010290f9",
        "120400050003a9a2",
    ],
    "ascii": [
        frame.hex()
        for frame in (
            b":120300050002E4\r\n",
            b":12060005004D96\r\n",
            b":1210000600020400010102CE\r\n",
            b":120400050003E2\r\n",
        )
    ],
    "tcp": [
        "000100000006120300050002",
        "00020000000612060005004d",
        "00030000000b1210000600020400010102",
        "000400000006120400050003",
    ],
}
READ = [[502, 502], [77, 1, 258]]


async def releases():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (ours,) = (each for each in map(Requirement, dependencies) if each.name == "pymodbus")
    pip = UV.with_name("python"), "-m", "pip"
    listing = await run(*pip, "index", "versions", "pymodbus", "--python-version=3.14", cwd=ROOT)
    found = list(ours.specifier.filter(re.search("Available versions: (.+)", listing)[1].split(", ")))
    (floor,) = ours.specifier
    assert floor.version in found
    return found


async def test_frames_and_simulators_on_each_release(tmp_path):
    python = environment("libraries") / "python"
    for release in await releases():
        folder = tmp_path / release
        await run(
            UV, "pip", "install", "--python", python, "--target", folder, f"pymodbus=={release}", cwd=ROOT
        )
        client = python, "-Werror::DeprecationWarning", "-m", "tests.system.frames_client"
        assert json.loads(await run("env", f"PYTHONPATH={folder}", *client, cwd=ROOT)) == {
            "version": release,
            "frames": {framing: {"sent": sent, "read": READ} for framing, sent in FRAMES.items()},
            "statuses": dict.fromkeys(MODELS, "online"),
        }
