"""The three ways in, each into a Home Assistant that knows nothing of this checkout."""

import asyncio
import json
import shutil
import subprocess
import zipfile

import aiohttp
import pytest
from packaging.version import Version

from tests.system.household import DOMAIN, Entry, complaints
from tests.system.programs import ROOT, UV, environment, installed_versions, probed, run, simulating
from upslab.hass import Hass, add_ups
from upslab.sim import MODELS, Line, create_ups

# The first of them waits for an environment to be built.
pytestmark = [pytest.mark.system, pytest.mark.pip, pytest.mark.timeout(900)]

FOLDER = f"custom_components/{DOMAIN}"


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home-assistant")
    subprocess.run([ROOT / "scripts/setup", "bare", folder], check=True)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
async def python(bare, tmp_path):
    """Home Assistant's Python, without what another of these tests installed."""
    python = bare / "bin/python"
    await run(UV, "pip", "uninstall", "--python", python, "ups-direct", "pymodbus", cwd=tmp_path)
    shutil.rmtree(site_packages(python) / "custom_components", ignore_errors=True)
    assert not {"ups-direct", "pymodbus"} & set(await installed_versions(python))
    return python


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What a commit of the working tree would hold, as a repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for arguments in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message=Release"]):
        subprocess.run([*git, *arguments], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([UV, "build", "--python", ROOT / ".venv", "--out-dir", folder], cwd=ROOT, check=True)
    (built,) = folder.glob("*.whl")
    return built


def site_packages(python):
    (folder,) = python.parents[1].glob("lib/python3*/site-packages")
    return folder


def origin(python):
    """Where the installer says that it got the project."""
    (record,) = site_packages(python).glob("ups_direct-*.dist-info/direct_url.json")
    return json.loads(record.read_text())


def files_in(folder):
    return {
        path.relative_to(folder).as_posix()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def was_imported(folder):
    """Python leaves bytecode beside the modules that it imports, and only there."""
    return any(folder.glob("__pycache__/config_flow.*.pyc"))


async def brand_icon(hass):
    headers = {"Authorization": f"Bearer {await hass.token()}"}
    url = f"{hass.url}/api/brands/integration/{DOMAIN}/icon.png"
    async with aiohttp.request("GET", url, headers=headers, raise_for_status=True) as response:
        return await response.read()


async def assert_runs_from(folder, hass, line):
    assert (folder / "manifest.json").exists()
    assert not was_imported(folder)
    async with line, hass:
        ups = Entry(hass, await add_ups(hass, line, "Rack"))
        await ups.shows(status="online", load="40.0", input_voltage_l1="230.0")
        line.units[0].plant.mains = False
        await ups.shows(status="on_battery", outage_count="1")

        # What is not Python has come along too.
        texts = await hass.ws(
            "frontend/get_translations", language="zh-Hans", category="entity", integration=[DOMAIN]
        )
        assert texts["resources"][f"component.{DOMAIN}.entity.sensor.status.name"] == "状态"
        assert "delay" in (await hass.ws("get_services"))[DOMAIN]["shutdown"]["fields"]
        assert await brand_icon(hass) == (ROOT / FOLDER / "brand/icon.png").read_bytes()
    assert was_imported(folder)
    assert complaints(hass) == []


async def test_folder_alone_as_hacs_copies_it(python, repository, tmp_path):
    shutil.copytree(repository / FOLDER, tmp_path / FOLDER)
    hass = Hass(tmp_path, python=python, integration=None, skip_pip=False)
    await assert_runs_from(tmp_path / FOLDER, hass, Line([create_ups("invt")], "pty"))
    installed = await installed_versions(python)
    assert "pymodbus" in installed
    assert "ups-direct" not in installed


def test_wheel_holds_the_whole_integration(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {name for name in files_in(repository) if name.startswith((f"{FOLDER}/", "upslab/"))}
    not_python = ("translations/zh-Hans.json", "icons.json", "triggers.yaml", "brand/icon@2x.png")
    assert {f"{FOLDER}/{name}" for name in not_python} <= held


async def test_wheel(python, wheel, tmp_path):
    await run(UV, "pip", "install", "--python", python, wheel, cwd=tmp_path)
    assert origin(python)["url"] == wheel.as_uri()
    hass = Hass(tmp_path, python=python, integration=None)
    line = Line([create_ups("huawei_ups5000")], "tcp", "tcp")
    await assert_runs_from(site_packages(python) / FOLDER, hass, line)


async def test_git_url(python, repository, tmp_path):
    await run(UV, "pip", "install", "--python", python, f"git+{repository.as_uri()}", cwd=tmp_path)
    commit = await run("git", "rev-parse", "HEAD", cwd=repository)
    assert origin(python)["vcs_info"]["commit_id"] == commit.strip()
    hass = Hass(tmp_path, python=python, integration=None)
    await assert_runs_from(site_packages(python) / FOLDER, hass, Line([create_ups("ita2_ydn23")], "pty"))


@pytest.fixture(scope="module", params=["wheel", "git URL"])
def command(request, wheel, repository, tmp_path_factory):
    """`ups-direct`, installed on its own with the newest dependencies."""
    venv = tmp_path_factory.mktemp("command")
    source = wheel if request.param == "wheel" else f"git+{repository.as_uri()}"
    for arguments in (
        ["venv", "--no-project", "--python", ROOT / ".venv/bin/python", venv],
        ["pip", "install", "--refresh", "--python", venv / "bin/python", source],
    ):
        subprocess.run([UV, *arguments], cwd=venv, check=True)
    return venv / "bin/ups-direct"


async def test_command_needs_no_home_assistant_and_gets_the_newest_libraries(command):
    installed = await installed_versions(command.with_name("python"))
    newest = await installed_versions(environment("libraries") / "python")
    assert "homeassistant" not in installed
    for library in ("pymodbus", "serialx"):
        assert Version(installed[library]) >= Version(newest[library])


@pytest.mark.parametrize("model", MODELS)
async def test_command_reads_each_simulator(command, model, tmp_path):
    async def probe(*line):
        async with simulating(command, "simulate", model, "--steady", *line, cwd=tmp_path) as place:
            return await run(command, "probe", place, "--model", model, cwd=tmp_path)

    voltage = f"{create_ups(model).plant.grid_voltage:.1f} V"
    for printout in await asyncio.gather(probe(), probe("--port=0")):
        assert "Status: online" in printout
        assert probed(printout)["input_voltage_l1"] == voltage
    folder = site_packages(command.with_name("python")) / FOLDER
    assert any(folder.glob("upslib/__pycache__/errors.*.pyc"))
