"""Repairs and errors for what is wrong between us and the UPS."""

import asyncio
from importlib.metadata import version

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from pymodbus.framer import FramerRTU

from custom_components.ups_direct.upslib.link import serial_port
from tests.clock import until
from tests.integration.harness import search, where
from upslab.sim import create_ups, faults
from upslab.sim.framing import Message
from upslab.sim.gateway import Gateway, SecondMaster

pytestmark = pytest.mark.usefixtures("clock")

SLOW = {"status_interval": 10, "measurement_interval": 30}
MINUTE = 60


def repairs(hass):
    issues = ir.async_get(hass).issues.values()
    return {issue.translation_key: issue.translation_placeholders for issue in issues}


def raises(*arguments, **keywords):
    raise AttributeError("no such name any more")


def unit_first_then_nothing(self, pdu, unit, transaction):
    return bytes([unit]) + pdu


BREAKAGES = pytest.mark.parametrize(
    ("library", "owner", "name", "broken"),
    [
        ("pymodbus", FramerRTU, "encode", raises),
        ("pymodbus", FramerRTU, "encode", unit_first_then_nothing),
        ("serialx", serial_port, "create_serial_connection", raises),
    ],
    ids=["raises", "wrong bytes", "serialx"],
)


@BREAKAGES
async def test_broken_library_ends_a_search(hass, open_line, monkeypatch, library, owner, name, broken):
    line = await open_line(create_ups("ita2_modbus"), transport="pty")
    monkeypatch.setattr(owner, name, broken)
    form, answers = where(line)
    result = await search(hass, form, {**answers, "model": "ita2_modbus", "advanced": {}})

    assert result["errors"] == {"base": "library_broken"}
    shown = result["description_placeholders"]
    assert (shown["library"], shown["version"].replace("\\", "")) == (library, version(library))
    assert line.heard == []


@BREAKAGES
async def test_broken_library_raises_a_repair(hass, add_ups, monkeypatch, library, owner, name, broken):
    ups = await add_ups(create_ups("ita2_modbus"), transport="pty")
    await ups.enable("shutdown_delay")
    with monkeypatch.context() as patches:
        patches.setattr(owner, name, broken)
        await hass.config_entries.async_reload(ups.entry.entry_id)
        await until(lambda: repairs(hass))
        shown = repairs(hass)["library_broken"]
        assert (shown["library"], shown["version"].replace("\\", "")) == (library, version(library))
        assert ups.state("status") == "unavailable"
    await until(lambda: not repairs(hass))


async def test_broken_library_is_named_by_an_action(hass, add_ups, monkeypatch):
    ups = await add_ups(create_ups("ita2_ydn23"), transport="pty")
    monkeypatch.setattr(serial_port, "create_serial_connection", raises)
    await hass.config_entries.async_reload(ups.entry.entry_id)
    await until(lambda: repairs(hass))
    with pytest.raises(HomeAssistantError) as raised:
        await ups.action("cancel_shutdown")
    assert raised.value.translation_key == "library_broken"
    assert raised.value.translation_placeholders["library"] == "serialx"


async def test_second_master(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus"), paced=True, gateway=Gateway())
    shown = set()
    hass.bus.async_listen("state_changed", lambda event: shown.add(ups.state("status")))
    # One register, as the status has.
    ups.line.set_second_master(SecondMaster(Message(1, 3, bytes.fromhex("04910001"))))
    await asyncio.sleep(MINUTE)
    assert set(repairs(hass)) == {"second_master"}
    assert shown <= {"online"}

    await hass.config_entries.async_unload(ups.entry.entry_id)
    assert repairs(hass) == {}


async def test_bad_line_is_not_taken_for_a_second_master(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus"), paced=True)
    ups.line.inject_random(0.2, [*faults.reply_faults(1), *faults.gateway_faults()])
    for _ in range(30):
        await asyncio.sleep(10)
        assert repairs(hass) == {}


async def test_telnet_mode(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus"), gateway=Gateway())
    ups.line.units[0].overrides[1100] = 0x08FF
    ups.line.gateway.telnet = True
    await until(lambda: "telnet_mode" in repairs(hass), MINUTE)
    ups.line.gateway.telnet = False
    await until(lambda: not repairs(hass), MINUTE)


@pytest.mark.parametrize("model", ["ita2_modbus", "ita2_ydn23", "huawei_ups5000", "invt"])
async def test_frozen_cache(hass, add_ups, model):
    sim = create_ups(model)
    sim.plant.jitter = True
    ups = await add_ups(sim, gateway=Gateway(caches=True), options=SLOW)
    await asyncio.sleep(2 * MINUTE)
    sim.silent = True
    await asyncio.sleep(28 * MINUTE)
    assert (repairs(hass), ups.state("status")) == ({}, "online")

    await asyncio.sleep(3 * MINUTE)
    assert repairs(hass)["frozen_readings"]["minutes"] == "30"
    sim.silent = False
    await until(lambda: not repairs(hass), MINUTE)


async def test_quiet_ups_is_not_taken_for_a_cache(hass, add_ups):
    sim = create_ups("ita2_modbus")
    await add_ups(sim, options=SLOW)
    for voltage in (2301, 2300):
        await asyncio.sleep(25 * MINUTE)
        assert repairs(hass) == {}
        sim.overrides[1100] = voltage
