"""Diagnostics hold what it takes to reproduce a unit, and not where it is."""

import json

import pytest
from homeassistant.helpers.json import ExtendedJSONEncoder

from custom_components.ups_direct.diagnostics import async_get_config_entry_diagnostics
from tests.integration.harness import Installed, search, submit
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")


async def download(ups):
    text = json.dumps(await async_get_config_entry_diagnostics(ups.hass, ups.entry), cls=ExtendedJSONEncoder)
    assert "127.0.0.1" not in text
    return json.loads(text)


async def test_raw_replies_and_statistics(add_ups):
    sim = create_ups("ita2_modbus", battery_voltage_scale=0.1)
    sim.set_bit(1032, 2)
    sim.refused.add(1121)
    ups = await add_ups(sim)
    data = await download(ups)

    assert data["entry"]["host"] == "**REDACTED**"
    facts = data["entry"]["facts"]
    assert (facts["battery_scale"], facts["vendor"]) == (0.1, "EmersonNetworkPower")
    assert data["power"] == {"status": "online", "mains_ok": True}
    assert data["alarms"]["fan_fault"] == ["Fan fault"]
    assert data["values"]["battery_voltage"] == 216.0
    (registers,) = data["raw"]
    assert (registers["words"]["1177"], registers["refused"]) == (2160, [1121])
    status = [each["received"] for each in data["exchanges"] if each["sent"] == "01030438000104f7"]
    assert status[-1].startswith("0103026246")
    assert data["link"]["connections"] == 1
    assert data["link"]["bytes_sent"] == 8 * data["link"]["requests"] > 0


async def test_while_the_ups_is_away(add_ups):
    sim = create_ups("ita2_ydn23")
    ups = await add_ups(sim, model="ita2_ydn23")
    sim.silent = True
    await ups.reaches("connection", "off")
    data = await download(ups)

    assert (data["connected"], data["problem"], data["power"], data["values"]) == (
        False,
        "no_reply",
        None,
        {},
    )
    assert data["link"]["timeouts"] >= 2
    status = next(space for space in data["raw"] if space["code"] == 0x43)
    assert status["words"]["1"] == 0x01


async def test_a_host_in_a_serial_url_is_redacted_too(hass, open_line):
    line = await open_line(create_ups("ita2_modbus"))
    found = await search(hass, "serial", {"device": f"socket://127.0.0.1:{line.port}"})
    ups = Installed(hass, (await submit(hass, found["flow_id"], {}))["result"], line)
    await ups.settle()
    assert (await download(ups))["entry"]["device"] == "socket://**REDACTED**"
