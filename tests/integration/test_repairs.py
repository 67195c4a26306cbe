"""Repairs come when a person is needed, outlast a link drop or a restart, and clear by themselves."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import issue_registry as ir

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.integration.automations import BATTERY_AGING, RAISED

pytest_plugins = ["tests.integration.outage_fixtures"]


def issues(hass):
    return [issue.translation_key for issue in ir.async_get(hass).issues.values()]


@pytest.mark.parametrize("model", DRIVERS)
async def test_failed_battery_test(hass, new_rig, model):
    rig = await new_rig(model)
    rig.plant.test_fails = True
    rig.plant.start_test()
    await asyncio.sleep(40)
    assert "battery_test_failed" in issues(hass)
    rig.plant.test_fails = False
    rig.plant.start_test()
    await asyncio.sleep(100)
    assert issues(hass) == []


async def test_worn_battery(hass, new_rig):
    rig = await new_rig(name="[Rack](x)")
    rig.sim.overrides[BATTERY_AGING] = RAISED
    await asyncio.sleep(7)
    (issue,) = ir.async_get(hass).issues.values()
    assert issue.translation_placeholders == {"title": "[Rack](x)", "name": r"\[Rack\]\(x\)"}
    await rig.unplug()
    async with rig.restart(crash=True):
        ir.async_delete_issue(hass, issue.domain, issue.issue_id)
    assert issues(hass) == ["replace_battery"]
    del rig.sim.overrides[BATTERY_AGING]
    await rig.replug()
    assert issues(hass) == []


async def test_left_on_bypass(hass, new_rig):
    rig = await new_rig(options={"status_interval": 20, "measurement_interval": 60})
    rig.plant.inverter_on = False
    await asyncio.sleep(1780)
    assert issues(hass) == []
    await asyncio.sleep(60)
    assert issues(hass) == ["left_on_bypass"]
    async with rig.restart(crash=True):
        pass
    assert issues(hass) == ["left_on_bypass"]
    rig.plant.eco = rig.plant.inverter_on = True
    await rig.ups.reaches("status", "eco", 60)
    assert issues(hass) == []


async def test_gone_with_the_entry(hass, rig):
    rig.sim.overrides[BATTERY_AGING] = RAISED
    await asyncio.sleep(7)
    entry_id = rig.ups.entry.entry_id
    await hass.config_entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    assert issues(hass) == []
    await hass.config_entries.async_set_disabled_by(entry_id, None)
    assert issues(hass) == ["replace_battery"]
    await hass.config_entries.async_remove(entry_id)
    assert issues(hass) == []
