"""What the simulators offer of a real UPS's untidiness, in raw values worked out from the documents."""

import asyncio

import pytest

from tests.clock import pause_host
from upslab.console import Console
from upslab.sim import TIDY, create_ups
from upslab.sim.framing import Message
from upslab.sim.modbus_ups import RefusalError

pytestmark = pytest.mark.usefixtures("clock")


def read(ups, *registers, function=3):
    """By documented number."""
    offset = 40001 if min(registers) > 40000 else 0
    return [ups.read(1, function, register - offset, 1)[0] for register in registers]


def ask(ups, cid2):
    return ups.answer(Message(1, cid2, b"", 0x21))


async def running(model, **variant):
    ups = create_ups(model, **variant)
    await asyncio.sleep(1)
    return ups


async def test_by_default_the_status_is_prompt_and_the_rest_is_not():
    ups = await running("huawei_ups5000")
    ups.plant.mains = False
    assert read(ups, 40131, 40138, 40155, 40109, 40110) == [0xA180, 0x30, 0, 1260, 97]
    await asyncio.sleep(6)
    assert read(ups, 40155, 40109, 40110) == [0x0800, 1794, 100]
    ups.plant.charge = 50
    assert read(ups, 40110) == [100]
    await asyncio.sleep(1.01)
    assert read(ups, 40110) == [50]
    ups.plant.mains = True
    assert read(ups, 40138, 40155) == [0x08, 0x0800]


async def test_a_tidy_ups_reports_the_truth_at_once():
    ups = await running("huawei_ups5000", tidy=True)
    ups.plant.mains, ups.plant.charge = False, 50
    assert read(ups, 40155, 40109, 40110) == [0x0800, 900, 50]


async def test_settings_are_the_factorys_unless_tidy():
    assert read(create_ups("ita2_modbus"), 5000, 5001, 5007) == [0, 0, 0]
    assert read(create_ups("ita2_modbus", tidy=True, start_delay=5), 5000, 5001, 5007) == [10, 30, 5]


async def test_a_runtime_of_zero_until_the_outage_has_lasted():
    ups = await running("invt", untidiness=TIDY.but(zero_runtime=6))
    assert read(ups, 55) == [0]
    ups.plant.mains = False
    await asyncio.sleep(5.9)
    assert read(ups, 55) == [0]
    await asyncio.sleep(0.2)
    assert read(ups, 55) == [299]


async def test_a_tests_flag_rises_late_and_its_discharge_outlasts_it():
    ups = await running("huawei_ups5000", untidiness=TIDY.but(test_flag_lag=1, test_tail=10))
    ups.plant.start_test()
    assert read(ups, 40131, 40147) == [0xA180, 0]
    await asyncio.sleep(2)
    assert read(ups, 40147) == [2]
    await asyncio.sleep(37)
    assert read(ups, 40131, 40147) == [0xA200, 0]
    assert not ups.plant.on_battery
    await asyncio.sleep(2)
    assert read(ups, 40131) == [0x6100]


async def test_an_isolated_unit_is_off_and_its_system_feeds_the_load():
    huawei, ita2 = create_ups("huawei_ups5000", racks=2), create_ups("ita2_modbus", parallel=2)
    huawei.plant.isolated = ita2.plant.isolated = True
    assert read(huawei, 40131, 40138, 40151) == [0x2400, 0x20, 0x102C]
    (status,) = read(ita2, 1080)
    assert (status & 0xF, status >> 11 & 3) == (0, 0)
    assert huawei.plant.load_fed


@pytest.mark.parametrize(("reported", "breakers"), [(True, [1, 0x0800]), (False, [0, 0])])
async def test_maintenance_bypass_on_a_ups5000(reported, breakers):
    ups = create_ups("huawei_ups5000", breakers_reported=reported)
    ups.plant.maintenance_bypass = True
    assert read(ups, 40131, 40138, 40168) == [0x2000, 0x20, 8]
    assert [read(ups, 40149)[0] & 1, *read(ups, 40151)] == breakers


async def test_maintenance_bypass_feeds_the_load_only_while_there_is_mains():
    invt, ita2 = create_ups("invt"), create_ups("ita2_modbus")
    invt.plant.maintenance_bypass = ita2.plant.maintenance_bypass = True
    assert read(invt, 81, 84, function=4) == [0, 1]
    assert read(ita2, 1032) == [0x1000]
    assert invt.plant.load_fed
    invt.plant.mains = False
    assert not invt.plant.load_fed


async def test_a_visit_to_bypass_without_mains():
    ups = await running("invt")
    plant = ups.plant
    plant.mains, plant.charge = False, 15
    plant.visit_bypass(2)
    assert read(ups, 81, 88, function=4) == [2, 1]
    assert (plant.load_fed, plant.on_battery) == (True, False)
    await asyncio.sleep(2.1)
    assert read(ups, 81, 82, function=4) == [1, 3]
    assert (plant.truly_low(), plant.truly_low(charge=20), plant.truly_low(runtime=5)) == (False, True, True)


async def test_refusals_pass():
    ups = create_ups("ita2_modbus")
    ups.refuse(1183, 1186, seconds=25)
    ups.refuse(code=0x04, count=1)
    for register, code in ((1186, "0x91"), (1080, "0x04"), (1183, "0x91")):
        with pytest.raises(RefusalError, match=code):
            read(ups, register)
    assert read(ups, 1100) == [2300]
    pause_host(26)
    assert read(ups, 1183, 1186) == [300, 100]
    assert not ups.undocumented


async def test_ydn23_fill_blank_name_and_refusal():
    ups = create_ups("ita2_ydn23", fill=0x20, name="")
    assert ask(ups, 0x44).data[2:18] == b"2020202020202036"
    assert ask(ups, 0x47).data[:18] == b"202020202020202007"
    assert ask(ups, 0x51).data[:20] == b"20" * 10
    ups.refuse(0x44, count=1)
    assert [ask(ups, 0x44).function for _ in range(2)] == [0x04, 0x00]
    assert not ups.undocumented


async def test_summary_flags_and_a_worn_battery():
    huawei, ita2, invt = (
        create_ups("huawei_ups5000"),
        create_ups("ita2_modbus"),
        create_ups("invt", extended=True),
    )
    for ups in (huawei, ita2, invt):
        ups.plant.unlisted_alarm = "critical"
    assert read(huawei, 40300) + read(ita2, 1035) + read(invt, 118, function=4) == [1, 1, 2]
    huawei.plant.battery_worn = ita2.plant.battery_worn = True
    assert read(huawei, 40147) + read(ita2, 1031) == [0x20, 0x8000]


@pytest.mark.parametrize(
    ("model", "variant", "expected"),
    [
        ("huawei_ups5000", {"three_wire": True}, {40001: 0, 40004: 3992, 40046: 0}),
        ("huawei_ups5000", {"three_wire": True, "missing_as_invalid": True}, {40027: 0xFFFF, 40004: 3992}),
        ("huawei_ups5000", {"grid_voltage": 277, "grid_frequency": 60}, {40001: 2770, 40010: 6000}),
        ("huawei_ups5000", {"mid_point": False}, {40101: 0, 40102: 0, 40105: 5395}),
        ("huawei_ups5000", {"battery_fitted": False}, {40131: 0x0100, 40105: 0, 40110: 0, 40170: 0x10}),
        ("ita2_modbus", {"phases": (1, 1), "rating": 1}, {1177: 4050}),
        ("ita2_modbus", {"phases": (1, 1), "rating": 1, "cells": 12}, {1177: 2700}),
        ("ita2_modbus", {"vendor": "\0" * 20}, {1006: 0, 1015: 0}),
        ("ita2_modbus", {"battery_fitted": False}, {1177: 0, 1186: 0, 1031: 0x2000}),
    ],
)
async def test_odd_units(model, variant, expected):
    assert read(await running(model, **variant), *expected) == list(expected.values())


async def test_without_a_battery_an_outage_drops_the_load():
    plant = (await running("invt", battery_fitted=False)).plant
    plant.mains = False
    assert not plant.load_fed


def test_the_console_takes_a_ups_off_its_inverter_and_back():
    console = Console({"ups": create_ups("invt")})
    states = [console.execute(typed).split(",")[0] for typed in ("bypass", "maintenance", "on", "off", "on")]
    assert states == [
        f"ups: {state}" for state in ("on bypass", "on maintenance bypass", "online", "output off", "online")
    ]
