"""Raw values that are easily shown as something they are not."""

import asyncio
from dataclasses import replace

import pytest

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.drivers.ita2.frames import FRAMES, fits
from custom_components.ups_direct.upslib.link.ydn23 import parse
from custom_components.ups_direct.upslib.model.signals import Measurement
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.generate.catalog import all_rows
from upslab.sim import create_ups

HUAWEI, MODBUS, YDN23, INVT = "huawei_ups5000", "ita2_modbus", "ita2_ydn23", "invt"
# 2 kVA by its name; by 800 VA being 40 %; 6 kVA by its load; and with nothing to go by.
SMALL_BY_NAME = ("UHE120020T", {})
SMALL_BY_LOAD = ("ITA2", {1150: 80, 1153: 400})
LARGE_BY_LOAD = ("ITA2", {1150: 240, 1153: 400})
IDLE = ("ITA2", {1150: 0, 1153: 0})


async def read(open_line, model, overrides, keys, tuning=None, **variant):
    sim = create_ups(model, **variant)
    sim.overrides.update(overrides)
    async with polling(await configure(await open_line(sim), model), want=keys, tuning=tuning) as ups:
        await asyncio.sleep(12)
        return {key: ups.snapshot.values.get(key, "absent") for key in keys}


@pytest.mark.parametrize(
    ("unit", "raw", "stated", "volts"),
    [
        (SMALL_BY_NAME, 4090, 0, 40.9),
        (SMALL_BY_NAME, 2730, 0, 27.3),
        (SMALL_BY_NAME, 409, 0, 40.9),
        (SMALL_BY_LOAD, 2730, 0, 27.3),
        (LARGE_BY_LOAD, 2730, 0, 273.0),
        (IDLE, 4090, 0, 40.9),
        (IDLE, 2730, 0, None),
        (IDLE, 2730, 24, 27.3),
        (IDLE, 2730, 240, 273.0),
        (SMALL_BY_LOAD, 2730, 270, 273.0),
    ],
)
async def test_battery_scale(open_line, unit, raw, stated, volts):
    name, load = unit
    tuning = Tuning(driver_options={"stated_battery_voltage": stated})
    values = await read(
        open_line, MODBUS, {**load, 1177: raw}, ["battery_voltage"], tuning, phases=(1, 1), name=name
    )
    assert values == {"battery_voltage": volts}


@pytest.mark.parametrize("scale", [0.01, 0.1])
@pytest.mark.parametrize(("rating", "cells"), [(1, 12), (1, 18), (3, 48), (6, 96), (10, 120)])
async def test_every_size_of_unit_in_either_scale(open_line, rating, cells, scale):
    variant = {"phases": (1, 1), "rating": rating, "cells": cells, "battery_voltage_scale": scale}
    values = await read(open_line, MODBUS, {}, ["battery_voltage"], **variant)
    assert values == {"battery_voltage": pytest.approx(cells * 2.25)}


async def test_a_wrong_stored_battery_scale_is_corrected(open_line):
    sim = create_ups(MODBUS, phases=(1, 1), name="UHE120010T")
    sim.overrides[1177] = 2730
    config = await configure(await open_line(sim), MODBUS)
    async with polling(replace(config, facts={**config.facts, "battery_scale": 0.1})) as ups:
        await until(lambda: ups.snapshot.values.get("battery_voltage") == 27.3, 20)


@pytest.mark.parametrize(
    ("model", "overrides", "expected"),
    [
        (
            YDN23,
            dict.fromkeys(((0xE3, 3), (0xE3, 11), (0x42, 1), (0x42, 11), (0xE1, 9), (0xE1, 15)), 0x2020),
            {
                **dict.fromkeys(("battery_voltage", "input_voltage_l1", "output_frequency")),
                "output_power": None,
                "load": None,
                "ambient_temperature": "absent",
            },
        ),
        (YDN23, {(0xE2, 11): 0x2020}, {"parallel_units": None, "system_power_l1": "absent"}),
        (MODBUS, {1100: 9000, 1122: 101}, {"input_voltage_l1": None, "input_power_factor_l1": None}),
        (INVT, {(3, 50): 0x2020, (3, 52): 0xFFFF}, {"battery_voltage": None, "battery_current": -0.1}),
        (HUAWEI, {40105: 0x2020, 40068: 0xFFFE}, {"battery_voltage": None, "load": None}),
        (HUAWEI, {40056: 10, 40057: 10, 40058: 0xFFFF}, {"output_power_l3": -100, "output_power": 1900}),
        (HUAWEI, {40058: 0x7FFF}, {"output_power_l3": None, "output_power": None}),
        (
            HUAWEI,
            dict.fromkeys((40011, 40040, 40115, 40116, 40097, 40098), 0xFFFF),
            {
                "input_power_factor_l1": -0.01,
                "ambient_temperature": -0.1,
                "battery_current": -0.1,
                "system_reactive_power_l1": -100,
            },
        ),
    ],
)
async def test_ranges_and_signs(open_line, model, overrides, expected):
    assert await read(open_line, model, overrides, expected) == expected


@pytest.mark.parametrize("model", DRIVERS)
def test_no_measurement_leaves_its_range(model):
    driver = DRIVERS[model]
    for row in all_rows(driver):
        if isinstance(row, Measurement):
            for word in (0x2020, 0x7FFE, 0x8000, 0xFFFE):
                value = row.source.decode([word >> 16 - driver.cell_bits] * len(row.source.cells))
                assert value is None or row.quantity.allows(value), row.key


@pytest.mark.parametrize(("model", "place"), [(MODBUS, 1005), (YDN23, (0x51, 2))])
@pytest.mark.parametrize(("raw", "version"), [(0x020B, "2.11"), (0x0211, "2.11"), (0x0A03, "10.03")])
async def test_version_spelling(open_line, model, place, raw, version):
    sim = create_ups(model)
    sim.overrides[place] = raw
    assert (await configure(await open_line(sim), model)).facts["firmware"] == version


def filled(byte):
    word = byte * 0x0101
    return {
        **{(0x44, row): byte for row in range(1, 8)},
        **{(0x47, row): word for row in range(1, 5)},
        (0x42, 10): word,
        (0x42, 12): byte,
        (0x42, 13): word,
        (0x43, 5): byte,
        (0x43, 10): byte,
        **{(0xE3, row): word for row in (6, 7, 8)},
    }


@pytest.mark.parametrize("byte", [0x20, 0x00])
async def test_fill_costs_only_its_own_row(open_line, byte):
    sim = create_ups(YDN23, phases=(1, 1))
    sim.overrides.update({**filled(byte), (0x89, 13): byte, (0x89, 14): byte})
    async with polling(await configure(await open_line(sim), YDN23)) as ups:
        await until(lambda: ups.snapshot.alarms_complete and ups.snapshot.low_battery is False, 15)
        sim.plant.inverter_on = False
        sim.overrides[0x89, 4] = 0xF0
        await asyncio.sleep(12)
        assert ups.snapshot.power.status == "bypass"
        assert ups.snapshot.values["operating_mode"] == "normal"
        assert [active.alarm.id for active in ups.snapshot.problems] == ["charger_fault"]
        assert "negative_battery_voltage" not in ups.signals
        assert ups.driver.link.statistics["garbled_replies"] == 0


@pytest.mark.parametrize("byte", [0x20, 0x00])
@pytest.mark.parametrize("name", [None, 0])
@pytest.mark.parametrize("input_voltage", [2300, 0, 0x04, 0x12])
async def test_a_filled_reply_fits_its_own_frame_alone(byte, name, input_voltage):
    sim = create_ups(YDN23)
    sim.overrides.update({**filled(byte), (0x51, 1): name, (0x42, 1): input_voltage})
    for sent in FRAMES:
        info = parse(b"21012A000000" + sim.info(sent, b"")).info
        assert [asked for asked in FRAMES if fits(asked, {}, info)] == [sent]
