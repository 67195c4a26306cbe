"""scripts/demo as a process, typed to as a user would."""

import asyncio
import os
import socket
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from upslab.hass import Client

from .household import Entry

pytestmark = pytest.mark.system

ROOT = Path(__file__).parents[2]
NAMES = ["ITA2", "ITA2 Modbus", "UPS5000", "INVT", "Smart-UPS", "UPS2000"]


@pytest.fixture
async def demo(tmp_path):
    pipe = asyncio.subprocess.PIPE
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    process = await asyncio.create_subprocess_exec(
        ROOT / "scripts" / "demo", "--port", "0", stdin=pipe, stdout=pipe, env=environment
    )
    yield process
    if process.returncode is None:
        process.terminate()
        await process.wait()


async def printed(demo, label):
    async for line in demo.stdout:
        if line.decode().startswith(label):
            return line.decode().removeprefix(label).strip()
    pytest.fail(f"The demo ended without printing {label!r}")


async def check_dashboard(hass):
    opens_on = (await hass.ws("frontend/get_system_data", key="core"))["value"]["default_panel"]
    assert await hass.ws("lovelace/config", url_path=opens_on) == {"strategy": {"type": "custom:ups-direct"}}
    layouts = await hass.ws("ups_direct/list")
    assert [layout["name"] for layout in layouts] == NAMES
    assert [len(layout["controls"]) >= 5 for layout in layouts[:4]] == [True, False, False, False]


async def test_demo(demo, tmp_path):
    hass = Client(await printed(demo, "Ready:"))
    log = Path(await printed(demo, "Log:"))
    assert log.is_relative_to(tmp_path)
    entries = await hass.ws("config_entries/get", domain="ups_direct")
    assert [entry["title"] for entry in entries] == NAMES
    upses = [Entry(hass, entry["entry_id"]) for entry in entries]
    await check_dashboard(hass)

    for typed, status, on_battery in (
        (b"status\n", "online", "off"),
        (b"test\n", "battery_test", "off"),
        (b"cut\n", "on_battery", "on"),
        (b"restore\n", "online", "off"),
    ):
        demo.stdin.write(typed)
        for ups in upses:
            await ups.shows(status=status, on_battery=on_battery)
    for ups in upses:
        await ups.shows(outage_count="1")

    for option, status in (("eco", "eco"), ("normal", "online")):
        modes = ["select.ita2_operating_mode", "select.ita2_modbus_operating_mode"]
        await hass.call_action("select.select_option", {"entity_id": modes, "option": option})
        for ups in upses[:2]:
            await ups.shows(status=status)

    await upses[0].action("shutdown", delay=0)
    await upses[0].shows(status="off")
    await hass.call_action("button.press", {"entity_id": "button.ita2_start"})
    await upses[0].shows(status="online")
    assert " ERROR " not in await asyncio.to_thread(log.read_text)

    demo.stdin.write(b"quit\n")
    assert await demo.wait() == 0
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlsplit(hass.url).port))
