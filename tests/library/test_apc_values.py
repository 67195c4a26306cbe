"""The values that owners of real Smart-UPSes have published, and every documented bit.

Credits:
- `NUT_139_*`: raw frames of a 120 V unit over TCP, posted in issue 139 of Network UPS Tools.
- `AIRIES_*`: what the author of github.com/vifair22/airies-ups-c wrote down of two units,
  an SMT1500RM2UC and an SRT1000XLA.
"""

import asyncio
from contextlib import asynccontextmanager

import pytest

from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import create_ups

APC = "apc_smart_ups"


def hex_words(first, text):
    return dict(enumerate((int(word, 16) for word in text.split()), first))


NUT_139_STATUS = hex_words(
    0,
    "0000 2002 0008 0000 0000 0000 0000 0001 0000 0000 0001 0000 0000 0001"
    + " 0000" * 9
    + " 0044 0048 0001 0000",
)
NUT_139_MEASUREMENTS = {
    **hex_words(128, "0000 4B76 C800 06D0 0000 280E 0001 0EBD 0B1D 0000 0A9A 0000 0027 0000 1E58 0000 1E03"),
    **hex_words(145, "0032 817D 0000 0000 0000 0001 1E58 0000 0000 2E00 0000 0000 0000 0000 FFFF"),
}
# The situation, registers 0-1, the other registers, and what that is on an SRT.
AIRIES_STATES = [
    ("mains, high efficiency", 0x2002, {2: 8, 18: 0}, "eco", True),
    ("mains, double conversion", 0x0002, {}, "online", True),
    ("outage", 0x0244, {2: 4, 18: 1, 151: 0}, "on_battery", False),
    ("input voltage back before the state", 0x0244, {18: 1, 151: 0x1E58}, "on_battery", False),
    ("battery test", 0x0084, {23: 0x0042}, "battery_test", True),
    ("countdown on mains", 0x2202, {}, "eco", True),
    ("off with mains", 0x0110, {}, "off", True),
    ("off without mains", 0x0150, {}, "off", False),
    ("commanded bypass", 0x0408, {}, "bypass", True),
    ("battery unplugged", 0x2022, {22: 1}, "eco", True),
]


@pytest.fixture
def unit(open_line):
    @asynccontextmanager
    async def unit(overrides, **variant):
        sim = create_ups(APC, **variant)
        sim.overrides |= overrides
        async with polling(await configure(await open_line(sim), APC)) as ups:
            await until(lambda: ups.snapshot.values.keys() >= ups.signals.keys())
            yield sim, ups
        assert not sim.undocumented

    return unit


def alarms(ups):
    return {active.alarm.key.removeprefix("alarm_") for active in ups.snapshot.alarms}


async def test_frames_of_nut_issue_139(unit):
    # The rating is not in those frames; it is the SMT1500's of airies-ups-c.
    overrides = {**NUT_139_STATUS, **NUT_139_MEASUREMENTS, 588: 1440, 589: 1000, 1026: 127, 1027: 106}
    async with unit(overrides, series="smx", port="card") as (_, ups):
        expected = {
            "battery_runtime": 321.97,
            "battery_charge": 100,
            "battery_voltage": 54.5,
            "battery_due_date": "2028-01-28",
            "battery_temperature": 29.48,
            "load": 11.11,
            "output_power": 111.1,
            "apparent_load": 10.6,
            "output_apparent_power_l1": 152.7,
            "output_current_l1": 1.22,
            "output_voltage_l1": 121.4,
            "output_frequency": 60.02,
            "output_energy": 3309.949,
            "input_voltage_l1": 121.4,
            "efficiency": 92,
            "last_change_cause": "input_good",
            "self_test_result": "passed",
            "calibration_result": "failed",
            "upper_transfer_voltage": 127,
            "lower_transfer_voltage": 106,
            "outlet_group_1_off_in": None,
            **dict.fromkeys(("outlet_group_1", "outlet_group_2", "outlet_group_3"), True),
        }
        assert {key: ups.snapshot.values[key] for key in expected} == expected
        assert (ups.snapshot.power.status, ups.snapshot.low_battery) == ("online", False)
        assert (alarms(ups), list(ups.snapshot.problems)) == ({"calibration_failed"}, [])
        # These read 0 through the card, and the unit does not have them.
        assert not {"main_outlets", "main_outlets_off_in", "bypass_voltage_l1", "input_voltage_l2"} & set(
            ups.signals
        )


async def test_nameplate_of_the_airies_smt(unit):
    async with unit({128: 1, 129: 0x5180, 591: 7594, 595: 7684, 1024: 16}, series="smt") as (_, ups):
        assert ups.driver.identity == (
            "APC",
            "Smart-UPS 1500",
            "SMT1500RM2UC",
            "UPS 04.1",
            "AS2041123456",
            1440,
            1000,
        )
        expected = {
            "battery_runtime": 1440,
            "manufacture_date": "2020-10-16",
            "battery_fitted_date": "2021-01-14",
            "battery_part_number": "APCRBC133",
            "battery_test_interval": "7_days_after_last",
            "main_outlets_name": "UPS Outlets",
            "outlet_group_1_name": "Outlet Group 1",
            "main_outlets_off_delay": 0,
            "outlet_group_1_stay_off_time": 8,
            "sensitivity": "normal",
        }
        assert {key: ups.snapshot.values[key] for key in expected} == expected
        assert "outlet_group_2" not in ups.signals


@pytest.mark.parametrize("series", ["smt", "srt"])
async def test_states_of_the_airies_units(unit, series):
    async with unit({}, series=series) as (sim, ups):
        for situation, word, others, status, mains_ok in AIRIES_STATES:
            sim.overrides = {1: word, **others}
            await asyncio.sleep(12)
            expected = "online" if (status, series) == ("eco", "smt") else status
            assert (ups.snapshot.power.status, ups.snapshot.power.mains_ok) == (expected, mains_ok), situation
            assert not ups.snapshot.low_battery, situation
        assert alarms(ups) == {"battery_disconnected"}


@pytest.mark.parametrize(
    ("countdown", "low"),
    [
        ({}, True),
        ({7: 0x0209}, False),
        ({159: 42}, False),
        ({7: 0x040A, 159: 0}, True),
        ({7: 0x040A, 10: 0x040A}, False),
    ],
    ids=["none", "by its status", "by its timer", "of a group that is off already", "that has just ended"],
)
async def test_airies_countdown_on_battery_is_no_low_battery(unit, countdown, low):
    async with unit({1: 0x0244, 18: 3, **countdown}) as (_, ups):
        await asyncio.sleep(20)
        assert (ups.snapshot.on_battery, ups.snapshot.low_battery) == (True, low)


async def test_calibration_is_a_test_without_the_test_bit(unit):
    async with unit({1: 0x0004, 24: 0x0042}) as (_, ups):
        await asyncio.sleep(10)
        assert ups.snapshot.power.status == "battery_test"


async def test_absent_is_never_a_value(unit):
    absent = dict.fromkeys((*range(128, 171), 19, 20, 21, 22, 25), 0xFFFF)
    async with unit(absent) as (sim, ups):
        assert not {"output_energy", "negative_battery_voltage"} & set(ups.signals)
        keys = (
            "battery_runtime",
            "battery_charge",
            "battery_voltage",
            "battery_temperature",
            "load",
            "output_power",
        )
        assert {ups.snapshot.values[key] for key in (*keys, "efficiency", "input_voltage_l1")} == {None}
        assert not alarms(ups)
        for word in (0, 0x0006, 0xFFFF):
            sim.overrides[1] = word
            await until(lambda: ups.snapshot.power is None, 2)
            del sim.overrides[1]
            await until(lambda: ups.snapshot.power, 2)


async def test_three_input_phases_and_a_negative_battery(unit):
    async with unit({132: 0xE800, 152: 0x3980, 153: 0x3A00, 154: 0xFFFC}) as (_, ups):
        keys = ("negative_battery_voltage", "input_voltage_l2", "input_voltage_l3", "efficiency")
        assert [ups.snapshot.values[key] for key in keys] == [192, 230, 232, None]


FAULTS = {
    19: """site_wiring:w settings_memory:m ad_converter:c logic_supply:c internal_communication:m
        panel_button:w
        needs_factory_setup:m emergency_stop:c firmware_mismatch:m clock:m measurement_mismatch:m subsystem:m
        logic_supply_relay:m network:w contact_port:w air_filter:w""",
    21: """overload:m short_circuit:c output_overvoltage:c transformer_imbalance:m overtemperature:c
        backfeed_relay:c regulator_relay:c rectifier_relay:c output_relay:c bypass_relay:c fan:m rectifier:c
        dc_link_overvoltage:c inverter:c overcurrent:c bypass_rectifier_relay:c""",
    20: "dc_link_soft_start:c efficiency_relay:m dc_output:m dc_converter:c sensor:w",
    22: """battery_disconnected:c battery_overvoltage:m replace_battery:w battery_much_too_hot:c charger:m
        battery_temperature_sensor:w battery_soft_start:m battery_hot:w battery_unspecified:m
        battery_communication:m battery_pack_disconnected:m battery_firmware_mismatch:w
        battery_voltage_sensing:m wrong_battery_pack:m""",
}


async def test_each_fault_bit(unit):
    async with unit({}) as (sim, ups):
        for register, names in FAULTS.items():
            for position, expected in enumerate(names.split()):
                sim.overrides = {register: 1 << position}
                await asyncio.sleep(6)
                (active,) = ups.snapshot.alarms
                assert f"{active.alarm.key}:{active.severity.key[0]}" == f"alarm_{expected}"


@pytest.mark.parametrize("grade", ["warning", "critical"])
async def test_a_fault_that_no_bit_explains(unit, grade):
    async with unit({}) as (sim, ups):
        sim.plant.unlisted_alarm = grade
        await until(lambda: ups.snapshot.alarms, 20)
        assert [(each.alarm.key, each.severity.key) for each in ups.snapshot.alarms] == [
            ("alarm_unlisted", grade)
        ]


async def test_on_a_network_port_each_status_brings_the_alarms(open_line):
    sim = create_ups(APC, port="card")
    line = await open_line(sim, framing="tcp")
    async with polling(await configure(line, APC), want=()) as ups:
        await asyncio.sleep(10)
        line.requests.clear()
        await asyncio.sleep(20)
        assert {frame[8:].hex() for frame in line.requests if frame[8:10] < b"\x00\x80"} == {"0000001b"}
        sim.refuse(26)
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery, 5)
