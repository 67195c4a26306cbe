"""Loading and unloading an entry."""

import asyncio
import logging

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import device_registry as dr
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.ups_direct import async_remove_config_entry_device
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")


async def test_unloading_stops_polling_and_closes_the_line(hass, add_ups, caplog):
    ups = await add_ups(create_ups("ita2_ydn23"), paced=True)
    assert await hass.config_entries.async_unload(ups.entry.entry_id)
    await asyncio.sleep(1)
    ups.line.heard.clear()
    await asyncio.sleep(120)

    assert (ups.line.heard, len(ups.line.endpoint.clients)) == ([], 0)
    assert ups.state("status") == "unavailable"
    ours = [record for record in caplog.records if "ups_direct" in record.name]
    assert [record.message for record in ours if record.levelno >= logging.WARNING] == []


@pytest.mark.parametrize("transport", ["pty", "tcp"])
async def test_starting_before_the_ups_is_there(hass, add_ups, transport):
    sim = create_ups("ita2_modbus")
    ups = await add_ups(sim, transport=transport)
    await hass.config_entries.async_unload(ups.entry.entry_id)
    await ups.line.stop()

    assert await hass.config_entries.async_setup(ups.entry.entry_id)
    await asyncio.sleep(120)
    assert (ups.state("connection"), ups.state("on_battery")) == ("off", "unavailable")
    sim.plant.mains = False
    await ups.line.start()
    await ups.reaches("on_battery", "on", timeout=2)


async def test_entries_that_disagree_about_a_port(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus"), transport="pty")
    other = MockConfigEntry(domain="ups_direct", data={**ups.entry.data, "address": 2, "baudrate": 19200})
    other.add_to_hass(hass)
    await hass.config_entries.async_setup(other.entry_id)
    assert (other.state, other.error_reason_translation_key) == (
        ConfigEntryState.SETUP_ERROR,
        "line_conflict",
    )
    assert ups.state("status") == "online"


async def test_another_unit_on_the_line_updates_the_device_and_is_remembered(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus", phases=(1, 1)))
    ups.line.units[0] = create_ups("ita2_modbus", firmware=0x0211)
    await ups.reload()

    device = dr.async_get(hass).async_get(ups.device_id)
    assert (device.model_id, device.sw_version) == ("UHE320200T", "2.11")
    assert (ups.number("output_voltage_l3"), ups.entry.data["facts"]["output_phases"]) == (219.5, 3)
    assert not await async_remove_config_entry_device(hass, ups.entry, device)
