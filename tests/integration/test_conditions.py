"""The conditions say yes, no, or that they do not know."""

import asyncio

import pytest
from homeassistant.exceptions import ConditionError
from homeassistant.helpers import condition

from custom_components.ups_direct.upslib.drivers import DRIVERS
from upslab.sim import create_ups

pytest_plugins = ["tests.integration.outage_fixtures"]


def config(name, *upses, **options):
    target = {"device_id": [ups.device_id for ups in upses]}
    return {"condition": f"ups_direct.{name}", "target": target, "options": options}


async def check(hass, config):
    checker = await condition.async_from_config(
        hass, await condition.async_validate_condition_config(hass, config)
    )
    try:
        return checker.async_check()
    except ConditionError as error:
        return "unknown" if "not known for" in str(error) else str(error)


async def both(rig):
    return [await check(rig.hass, config(name, rig.ups)) for name in ("is_on_battery", "is_battery_low")]


@pytest.mark.parametrize("model", DRIVERS)
async def test_through_an_outage(new_rig, model):
    rig = await new_rig(model)
    assert await both(rig) == [False, False]
    # The estimates count only once they have settled.
    await rig.mains(False, 20)
    assert await both(rig) == [True, False]
    rig.plant.charge = 15
    await asyncio.sleep(8)
    assert await both(rig) == [True, True]
    await rig.unplug()
    assert await both(rig) == ["unknown", "unknown"]
    await rig.mains(True, 1)
    await rig.replug()
    assert await both(rig) == [False, False]


async def test_battery_test_is_neither(rig):
    rig.plant.start_test("maintenance")
    rig.plant.charge = 9
    await rig.ups.reaches("low_battery", "on")
    assert await both(rig) == [False, False]


async def test_unknown_passes_neither_the_condition_nor_its_negation(hass, rig):
    on_battery = config("is_on_battery", rig.ups)
    await rig.listen(
        {**rig.on("connection_lost", name="is"), "conditions": on_battery},
        {**rig.on("connection_lost", name="is not"), "conditions": {"not": [on_battery]}},
        rig.on("connection_lost", name="unconditional"),
    )
    await rig.unplug()
    assert rig.names == ["unconditional"]
    await hass.config_entries.async_unload(rig.ups.entry.entry_id)
    assert await both(rig) == ["unknown", "unknown"]


async def test_any_and_all(hass, rig, add_ups):
    sim = create_ups("ita2_modbus")
    other = await add_ups(sim, model="ita2_modbus", name="Other")

    async def any_and_all():
        return [
            await check(hass, config("is_on_battery", rig.ups, other, behavior=b)) for b in ("any", "all")
        ]

    await rig.mains(False, 3)
    assert await any_and_all() == [True, False]
    sim.plant.mains = False
    await asyncio.sleep(3)
    assert await any_and_all() == [True, True]
    sim.silent = True
    await other.reaches("connection", "off")
    assert await any_and_all() == [True, "unknown"]
    await rig.mains(True, 3)
    assert await any_and_all() == ["unknown", False]


async def test_target_without_a_ups(hass, rig):
    nowhere = {"condition": "ups_direct.is_on_battery", "target": {"area_id": "attic"}}
    assert "the target holds no UPS" in await check(hass, nowhere)
    assert "ups_direct.is_battery_low" in await condition.async_get_all_descriptions(hass)
