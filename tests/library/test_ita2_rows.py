"""Every row of the ITA2's two documents, placed by its documented number and read over a line."""

import asyncio

import pytest

from custom_components.ups_direct.upslib.model.signals import Alarm, Measurement
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import create_ups

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"
both_protocols = pytest.mark.parametrize("model", [MODBUS, YDN23])

PHASES, LINES, ALONE = ("_l1", "_l2", "_l3"), ("_l1_l2", "_l2_l3", "_l3_l1"), ("",)
# Key, its endings, first register, frame, first row, raw values, readings.
MEASUREMENTS = [
    ("input_voltage", PHASES, 1100, 0x42, 1, (2201, 2202, 2203), (220.1, 220.2, 220.3)),
    ("output_voltage", PHASES, 1103, 0x42, 4, (2304, 2305, 2306), (230.4, 230.5, 230.6)),
    ("output_current", PHASES, 1106, 0x42, 7, (107, 108, 109), (10.7, 10.8, 10.9)),
    ("output_frequency", ALONE, 1110, 0x42, 11, (5011,), (50.11,)),
    ("input_voltage", LINES, 1115, 0xE0, 3, (3803, 3804, 3805), (380.3, 380.4, 380.5)),
    ("input_current", PHASES, 1118, 0xE0, 6, (126, 127, 128), (12.6, 12.7, 12.8)),
    ("input_frequency", ALONE, 1121, 0xE0, 9, (4909,), (49.09,)),
    ("input_power_factor", PHASES, 1122, 0xE0, 10, (90, 91, 92), (0.9, 0.91, 0.92)),
    ("bypass_voltage", PHASES, 1125, 0xE0, 13, (2113, 2114, 2115), (211.3, 211.4, 211.5)),
    ("bypass_voltage", LINES, 1128, 0xE0, 16, (3716, 3717, 3718), (371.6, 371.7, 371.8)),
    ("bypass_frequency", ALONE, 1131, 0xE0, 19, (6019,), (60.19,)),
    ("output_power_factor", PHASES, 1141, 0xE1, 3, (83, 84, 85), (0.83, 0.84, 0.85)),
    ("output_crest_factor", PHASES, 1144, 0xE1, 6, (156, 157, 158), (1.56, 1.57, 1.58)),
    ("output_power", PHASES, 1147, 0xE1, 9, (209, 210, 211), (2090, 2100, 2110)),
    ("output_apparent_power", PHASES, 1150, 0xE1, 12, (312, 313, 314), (3120, 3130, 3140)),
    ("load", PHASES, 1153, 0xE1, 15, (415, 1016, 417), (41.5, 101.6, 41.7)),
    ("system_power_factor", PHASES, 1160, 0xE2, 2, (72, 73, 74), (0.72, 0.73, 0.74)),
    ("system_power", PHASES, 1163, 0xE2, 5, (505, 506, 507), (5050, 5060, 5070)),
    ("system_apparent_power", PHASES, 1166, 0xE2, 8, (608, 609, 610), (6080, 6090, 6100)),
    ("parallel_units", ALONE, 1169, 0xE2, 11, (3,), (3,)),
    ("running_time", ALONE, 1176, 0xE3, 2, (0x2020,), (8224,)),
    ("battery_charge_current", ALONE, 1178, 0xE3, 4, (204,), (2.04,)),
    ("battery_discharge_current", ALONE, 1179, 0xE3, 5, (40005,), (400.05,)),
    ("negative_battery_charge_current", ALONE, 1181, 0xE3, 7, (207,), (2.07,)),
    ("negative_battery_discharge_current", ALONE, 1182, 0xE3, 8, (3008,), (30.08,)),
    ("battery_runtime", ALONE, 1183, 0xE3, 9, (459,), (45.9,)),
    ("battery_temperature", ALONE, 1184, 0xE3, 10, (0xFFCE,), (-5.0,)),
    ("ambient_temperature", ALONE, 1185, 0xE3, 11, (0xFF85,), (-12.3,)),
    ("battery_charge", ALONE, 1186, 0xE3, 12, (87,), (87,)),
    ("battery_discharges", ALONE, 1187, 0xE3, 13, (13,), (13,)),
]
# The rows that the two protocols send differently.
OWN_WAY = {
    MODBUS: {1177: 19230, 1180: 19160, **dict(enumerate((2, 1, 4, 3, 6, 5, 8, 7), 1196))},
    YDN23: {
        (0xE3, 3): 1923,
        (0xE3, 6): 1916,
        (0xE4, 2): 0x0001_0002,
        (0xE4, 3): 0x0003_0004,
        (0xE4, 4): 0x0005_0006,
        (0xE4, 5): 0x0007_0008,
    },
}

# From 9: the number is both the row of 44H and the Modbus alarm bit.
ALARMS = """
    input_abnormal system_overtemperature system_battery_low input_phase_reversed input_neutral_lost
    input_ground_lost rectifier_overload
    battery_cabinet_not_connected inverter_overload lbs_abnormal output_pending output_disabled
    bypass_abnormal eco_bypass_abnormal bypass_phase_reversed bypass_overcurrent bypass_wiring_error
    battery_reversed battery_low_warning battery_voltage_abnormal no_battery battery_overtemperature
    battery_aging
    battery_test_failed battery_count_wrong fan_fault emergency_power_off chassis_live version_incompatible
    output_shorted_to_chassis redundancy_lost system_overload load_sharing_abnormal system_settings_differ
    local_settings_differ maintenance_bypass battery_mode bypass_mode parallel_count_wrong
    parallel_bypass_wiring_error sleep_mode battery_cabinet_abnormal system_warning battery_end_of_discharge
""".split()  # noqa: SIM905
FAULTS = """
    dc_bus_abnormal rectifier_fault discharger_fault charger_fault input_backfeed inverter_fault
    inverter_relay_welded bypass_backfeed auxiliary_power_fault internal_communication_fault output_short
    output_live_while_off parallel_communication_fault parallel_cable_fault system_fault
""".split()  # noqa: SIM905
EVENTS = """
    event_overtemperature_off event_overload_off event_short_off event_end_of_discharge_off
    event_remote_output_off event_guaranteed_shutdown event_battery_mode_off event_bypass_off event_remote_on
    event_remote_off event_battery_test_started event_battery_test_ended event_local_settings_synced
    event_system_settings_synced event_back_on_mains event_manual_off event_on_inverter event_manual_on
""".split()  # noqa: SIM905
FLAGS = {
    YDN23: {
        **{key: ((0x44, row), 0xF0) for row, key in enumerate(ALARMS, 9)},
        **{key: ((0x89, row), 0xF0) for row, key in enumerate(FAULTS, 1)},
        **{key: ((0x8A, row), 0xF0) for row, key in enumerate(EVENTS, 1)},
    },
    MODBUS: {
        "general_alarm": (1030, 0x0001),
        "inverter_not_synchronised": (1030, 0x0008),
        "input_voltage_abnormal": (1030, 0x0010),
        "rectifier_abnormal": (1030, 0x0020),
        "inverter_abnormal": (1030, 0x0040),
        "bypass_out_of_range": (1030, 0x0080),
        "battery_abnormal": (1030, 0x0100),
        "general_fault": (1035, 0x0001),
        **{key: (1030 + bit // 16, 1 << bit % 16) for bit, key in enumerate(ALARMS, 9)},
        **{key: (1035, 1 << bit) for bit, key in enumerate(FAULTS, 1)},
        **{key: (1040 + bit // 16, 1 << bit % 16) for bit, key in enumerate(EVENTS)},
    },
}

# Each key's place (a bit of 1080, or a row of 43H), and its codes.
MODBUS_BATTERY = dict(
    enumerate(("absent", "float_charging", "boost_charging", "discharging", "full", "idle", "testing", None))
)
YDN23_BATTERY = dict(
    enumerate(("idle", "float_charging", "boost_charging", "discharging", "testing", "absent"), 0xE0)
)
STATES = {
    MODBUS: {
        "output_source": (0, {0: "none", 1: "bypass", 2: "inverter"}),
        "input_source": (2, {0: "none", 1: "mains", 2: "battery", 3: "mains_and_battery"}),
        "battery_state": (4, MODBUS_BATTERY),
        "negative_battery_state": (7, MODBUS_BATTERY),
        "charger": (10, {0: True, 1: False}),
        "system_source": (11, {0: "inverter", 1: "battery", 2: "bypass", 3: "none"}),
        "ethernet_link": (13, {0: False, 1: True}),
        "outlet_1": (14, {0: False, 1: True, 2: None}),
    },
    YDN23: {
        "output_source": (1, {0x01: "inverter", 0x02: "bypass", 0xE0: "none"}),
        "input_source": (3, {0xE0: "mains", 0xE1: "battery", 0xE2: "mains_and_battery", 0xE3: "none"}),
        "battery_state": (4, YDN23_BATTERY),
        "negative_battery_state": (5, YDN23_BATTERY),
        "charger": (6, {0xE0: True, 0xE1: False}),
        "system_source": (7, {0xE0: "inverter", 0xE1: "battery", 0xE2: "bypass", 0xE3: "none"}),
        "ethernet_link": (8, {0xE0: True, 0xE1: False}),
        "outlet_1": (9, {0xE0: True, 0xE1: False}),
        "outlet_2": (10, {0xE0: True, 0xE1: False, None: None}),
    },
}


@both_protocols
async def test_every_measurement(open_line, model):
    sim = create_ups(model)
    sim.overrides.update(OWN_WAY[model])
    expected = {
        "battery_voltage": 192.3,
        "negative_battery_voltage": 191.6,
        "input_energy": 65_538,
        "output_energy": 196_612,
        "battery_service_time": 327_686,
        "battery_discharge_time": 458_760,
        "output_power": 6300,
        "load": 101.6,
        **({"modbus_address": 1} if model == MODBUS else {}),
    }
    for key, endings, register, frame, row, raws, readings in MEASUREMENTS:
        for step, (ending, raw, reading) in enumerate(zip(endings, raws, readings, strict=True)):
            sim.overrides[register + step if model == MODBUS else (frame, row + step)] = raw
            expected[key + ending] = reading

    async with polling(await configure(await open_line(sim), model)) as ups:
        await asyncio.sleep(5)
        measured = [key for key, signal in ups.signals.items() if isinstance(signal, Measurement)]
        assert {key: ups.snapshot.values[key] for key in measured} == expected
    assert sim.undocumented == []


@pytest.mark.parametrize(("model", "count"), [(MODBUS, 85), (YDN23, 77)])
async def test_every_alarm_fault_and_event(open_line, model, count):
    sim = create_ups(model)
    quiet = dict.fromkeys((1030, 1035), 0) if model == MODBUS else {}
    async with polling(await configure(await open_line(sim), model), want=()) as ups:
        # An overall flag alone also raises this, which has no bit of its own.
        unlisted = {"alarm_unlisted"} if model == MODBUS else set()
        alarms = {key for key, signal in ups.signals.items() if isinstance(signal, Alarm)}
        assert alarms == set(FLAGS[model]) | unlisted
        assert len(FLAGS[model]) == count
        low = set()
        for key, (place, raw) in FLAGS[model].items():
            sim.overrides = {**quiet, place: raw}
            await asyncio.sleep(6.5)
            active = {active.alarm.id for active in ups.snapshot.alarms}
            assert active - (unlisted if key.startswith("general_") else set()) == {key}
            if ups.snapshot.low_battery:
                low.add(key)
    assert low == {"system_battery_low", "battery_low_warning"}


@both_protocols
async def test_every_state_code(open_line, model):
    sim = create_ups(model)
    async with polling(await configure(await open_line(sim), model), want=STATES[model]) as ups:
        for key, (place, codes) in STATES[model].items():
            for code, expected in codes.items():
                sim.overrides = {1080: code << place} if model == MODBUS else {(0x43, place): code}
                await asyncio.sleep(2)
                assert ups.snapshot.values[key] == expected, (key, code)


@both_protocols
async def test_every_setting_code(open_line, model):
    sim = create_ups(model, restart_delay=1, shutdown_delay=999, start_delay=258, redundant=1)
    sim.plant.auto_restart = False
    config = await configure(await open_line(sim), model)
    for code, interval in enumerate(("off", "8_weeks", "12_weeks", "16_weeks", "20_weeks", "26_weeks")):
        sim.machine.test_interval = code
        expected = {
            "auto_restart_delay": 1,
            "shutdown_delay": 999,
            "start_delay": 258,
            "battery_test_interval": interval,
            "operating_mode": "normal",
            "auto_restart": False,
            "redundancy": True,
        }
        async with polling(config, want=expected) as ups:
            await until(lambda: "redundancy" in ups.snapshot.values)
            assert {key: ups.snapshot.values[key] for key in expected} == expected


async def test_ydn23_requests(open_line):
    line = await open_line(create_ups(YDN23))
    async with polling(await configure(line, YDN23)):
        await asyncio.sleep(5)
    assert set(line.requests) == {
        b"~21012A420000FDA3\r",
        b"~21012A430000FDA2\r",
        b"~21012A440000FDA1\r",
        b"~21012A470000FD9E\r",
        b"~21012A4F0000FD8F\r",
        b"~21012A510000FDA3\r",
        b"~21012A890000FD98\r",
        b"~21012A8A0000FD90\r",
        b"~21012AE00000FD94\r",
        b"~21012AE10000FD93\r",
        b"~21012AE20000FD92\r",
        b"~21012AE30000FD91\r",
        b"~21012AE40000FD90\r",
    }


async def test_modbus_requests(open_line):
    line = await open_line(create_ups(MODBUS))
    config = await configure(line, MODBUS)
    # The identity at 1000 to 1015, then the phase counts at 1114 and 1140.
    assert [frame.hex() for frame in line.requests[:3]] == [
        "010303e80010c476",
        "0103045a0001a529",
        "010304740001c520",
    ]
    line.requests.clear()
    async with polling(config, want=("auto_restart_delay", "start_delay")):
        await asyncio.sleep(4)
    assert {frame.hex() for frame in line.requests} == {
        "010303e80010c476",
        "01030438000104f7",  # status, 1080
        "01030406000ca4fe",  # alarms, faults and events, 1030 to 1041
        "0103049f00047517",  # runtime to charge, 1183 to 1186
        "010313880008c0a2",  # settings, 5000 to 5007
    }
