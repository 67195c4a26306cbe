"""Units that differ from the usual one, the checks that refuse a device, and overruling them."""

import asyncio
from dataclasses import replace

import pytest

from custom_components.ups_direct.upslib.config import Tuning, UpsConfig
from custom_components.ups_direct.upslib.detection import Search, detect
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.drivers.checks import Leniency
from custom_components.ups_direct.upslib.errors import WrongDeviceError
from custom_components.ups_direct.upslib.link.endpoint import Framing
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from custom_components.ups_direct.upslib.survey import identify
from tests.clock import until
from tests.library.bench import endpoint_of, polling
from upslab.sim import create_ups

HUAWEI, MODBUS, YDN23, INVT = "huawei_ups5000", "ita2_modbus", "ita2_ydn23", "invt"
STRICT, NAMED, FORCED = Leniency
SIDES = (40001, 40027, 40046)
NO_BATTERY = {**dict.fromkeys((40101, 40102, 40105, 40109, 40110), 0), 40131: 0x0100}
NO_VENDOR = dict.fromkeys(range(1006, 1016), 0)


def grid(phase, line):
    return {first + n: phase if n < 3 else line for first in SIDES for n in range(6)}


async def line_to(open_line, model, overrides, **variant):
    sim = create_ups(model, **variant)
    sim.overrides.update(overrides)
    return sim, await open_line(sim, framing="ydn23" if "ydn23" in sim.framings else "rtu")


async def take(line, model, leniency):
    config = UpsConfig(endpoint_of(line), model, Framing(line.framing))
    async with LinkPool().use(config.endpoint) as link:
        driver = DRIVERS[model](link, config, Tuning())
        driver.leniency = leniency
        return replace(config, facts=await identify(driver, Priority.BACKGROUND))


async def refusal(line, model, leniency):
    with pytest.raises(WrongDeviceError) as raised:
        await take(line, model, leniency)
    return raised.value


async def assert_polled(sim, config):
    """It is taken again after a silence, and its outage is seen."""
    async with polling(config) as ups:
        await until(lambda: ups.snapshot.values.get("load") == 40, 30)
        sim.silent = True
        await until(lambda: ups.snapshot.connected is False, 60)
        sim.silent = sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery, 60)
        assert ups.driver.facts.get("waived") == config.facts.get("waived")


@pytest.mark.parametrize(
    ("model", "overrides", "mains"),
    [
        (HUAWEI, grid(0, 4000), True),
        (HUAWEI, grid(0xFFFF, 4800), True),
        (HUAWEI, {**grid(0x7FFF, 2080), **NO_BATTERY}, True),
        (HUAWEI, grid(3464, 6000), True),
        (HUAWEI, grid(1155, 2000), True),
        (HUAWEI, NO_BATTERY, True),
        (HUAWEI, {40046: 0, 40047: 0, 40048: 0}, False),
        (HUAWEI, {40101: 4800, 40102: 0, 40105: 4800}, False),
        (HUAWEI, {40101: 4800, 40102: 0xFFFF, 40105: 0xFFFF}, False),
        (HUAWEI, {40101: 0, 40102: 0}, False),
        (INVT, {(3, first + n): 4000 for first in (1, 13, 25) for n in range(3)}, True),
        (INVT, {(3, 1): 0, (3, 13): 0, (3, 25): 0}, True),
        (INVT, {(3, 50): 0, (3, 51): 0, (3, 56): 0, (4, 82): 0, (4, 83): 0}, True),
        (MODBUS, {**dict.fromkeys(range(1100, 1106), 0), 1177: 0, 1186: 0}, True),
        (YDN23, {(0x43, 4): 0xE5, (0xE3, 3): 0, (0xE3, 12): 0}, True),
        *((YDN23, {(0x51, 1): fill}, True) for fill in (None, 0, int.from_bytes(b" " * 10))),
    ],
)
async def test_other_wiring_grid_or_battery_passes_every_check(open_line, model, overrides, mains):
    sim, line = await line_to(open_line, model, overrides)
    sim.plant.mains = mains
    config = await take(line, model, STRICT)
    assert "waived" not in config.facts
    async with polling(config) as ups:
        await until(lambda: ups.snapshot.on_battery is (not mains), 10)


@pytest.mark.parametrize(
    ("model", "variant"),
    [
        *(
            (model, {"grid_voltage": volts, "grid_frequency": 60})
            for model in DRIVERS
            for volts in (120, 347)
        ),
        *((model, {"battery_fitted": False}) for model in DRIVERS),
        *(
            (HUAWEI, {"three_wire": True, "mid_point": False, "missing_as_invalid": invalid, **more})
            for invalid in (False, True)
            for more in ({}, {"battery_fitted": False}, {"base": "literal", "strict": False})
        ),
        (YDN23, {"name": "", "fill": 0x20}),
    ],
    ids=str,
)
async def test_the_automatic_search_finds_an_unusual_unit(open_line, model, variant):
    sim, line = await line_to(open_line, model, {}, **variant)
    for sim.plant.mains in (True, False) if variant.get("battery_fitted", True) else (True,):
        found = await detect(LinkPool(), Search(endpoint_of(line)))
        assert (found.config.model, found.power.on_battery) == (model, not sim.plant.mains)


async def test_three_wires_have_no_phase_voltage_but_a_lost_phase_has(open_line):
    sim, line = await line_to(open_line, HUAWEI, grid(0, 4000))
    async with polling(await take(line, HUAWEI, STRICT)) as ups:
        await until(lambda: ups.snapshot.values.get("input_voltage_l1_l2") == 400, 15)
        assert ups.snapshot.values["input_voltage_l1"] is None
        sim.overrides.update({40002: 2300, 40003: 2300})
        await until(lambda: ups.snapshot.values["input_voltage_l1"] == 0, 15)


@pytest.mark.parametrize(
    ("model", "overrides", "refused"),
    [
        (MODBUS, NO_VENDOR, ()),
        (MODBUS, dict.fromkeys(range(1000, 1016), 0xFFFF), ()),
        (MODBUS, {}, (1006,)),
        (YDN23, {}, (0x51,)),
        (INVT, {(3, 78): 0}, ()),
    ],
)
async def test_a_unit_with_no_name_is_taken_once_its_model_is_chosen(open_line, model, overrides, refused):
    sim, line = await line_to(open_line, model, overrides)
    sim.refused.update(refused)
    assert (await refusal(line, model, STRICT)).check == "name"
    config = await take(line, model, NAMED)
    assert config.facts["waived"] == ["name"]
    await assert_polled(sim, config)
    assert sim.writes == []


@pytest.mark.parametrize(
    ("model", "variant", "overrides", "check", "facts"),
    [
        (HUAWEI, {}, grid(500, 500), "measurements", {"base": "offset"}),
        (HUAWEI, {"base": "literal", "strict": False}, grid(500, 500), "measurements", {"base": "literal"}),
        (HUAWEI, {}, {40126: 999}, "status", {"base": "offset"}),
        (MODBUS, {"vendor": "Acme"}, {}, "maker", {"output_phases": 3}),
        (MODBUS, {"phases": (3, 1)}, {1114: 0, 1140: 9}, "phases", {"input_phases": 3, "output_phases": 1}),
        (MODBUS, {}, {**NO_VENDOR, 1110: 0, 1121: 0, 1131: 0, 1177: 0}, "measurements", {}),
        (YDN23, {"phases": (1, 1)}, {(0xE0, 2): 0}, "phases", {"input_phases": 1}),
        (YDN23, {}, {(0xE0, 1): 0x30}, "replies", {"input_phases": 3}),
        (INVT, {"series": 6}, {(3, 78): 9}, "maker", {"input_phases": 3, "output_phases": 1}),
        (INVT, {}, {(3, first + n): 0 for first in (7, 19, 31) for n in range(3)}, "measurements", {}),
    ],
)
async def test_a_failed_check_is_named_and_can_be_overruled(
    open_line, model, variant, overrides, check, facts
):
    sim, line = await line_to(open_line, model, overrides, **variant)
    error = await refusal(line, model, NAMED)
    assert (error.check, error.look_alike) == (check, False)
    config = await take(line, model, FORCED)
    assert check in config.facts["waived"]
    assert facts.items() <= config.facts.items()
    await assert_polled(sim, config)


@pytest.mark.parametrize(("series", "watts"), [(7, 3600), (8, 1080)])
async def test_the_power_step_of_an_unknown_series_is_found(open_line, series, watts):
    sim, line = await line_to(open_line, INVT, {(3, 78): 9}, series=series)
    async with polling(await take(line, INVT, FORCED)) as ups:
        await asyncio.sleep(15)
        assert ups.snapshot.values["output_power"] == watts
    assert sim.writes == []


@pytest.mark.parametrize("name", ["GXE-02K00", "UHE1200020", ""])
async def test_a_look_alike_cannot_be_forced(open_line, name):
    _, line = await line_to(open_line, "liebert_gxe", {}, name=name)
    assert (await refusal(line, YDN23, FORCED)).look_alike


@pytest.mark.parametrize("model", [HUAWEI, MODBUS, INVT])
async def test_a_device_with_nothing_to_poll_cannot_be_forced(open_line, model):
    _, line = await line_to(open_line, "all_zero", {})
    assert (await refusal(line, model, FORCED)).check == "registers"


@pytest.mark.parametrize("model", [HUAWEI, MODBUS, INVT])
async def test_choosing_the_model_does_not_take_a_meter(open_line, model):
    _, line = await line_to(open_line, "energy_meter", {}, strict=False)
    assert (await refusal(line, model, NAMED)).check in ("registers", "status", "measurements")


async def test_a_waived_name_does_not_admit_another_device_later(open_line):
    _, line = await line_to(open_line, MODBUS, dict.fromkeys(range(1000, 1016), 0))
    async with polling(await take(line, MODBUS, NAMED)) as ups:
        line.units[0].silent = True
        await until(lambda: ups.snapshot.connected is False, 60)
        line.units[0] = create_ups("all_zero")
        await until(lambda: ups.snapshot.problem == "other_device", 60)
