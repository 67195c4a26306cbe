"""What the ITA2's documents leave open, and replies that could be taken for one another."""

import asyncio

import pytest

from custom_components.ups_direct.upslib.drivers.ita2.frames import fits
from custom_components.ups_direct.upslib.errors import WrongDeviceError
from custom_components.ups_direct.upslib.link.ydn23 import parse
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults

pytestmark = pytest.mark.tidy

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"
FRAMES = (0x42, 0x43, 0x44, 0x47, 0x51, 0x89, 0x8A, 0xE0, 0xE1, 0xE2, 0xE3, 0xE4)
AT_REST = {
    "input_voltage_l1": 230.0,
    "output_voltage_l1": 220.0,
    "input_frequency": 50.0,
    "output_power_l1": 2400,
    "battery_voltage": 216.0,
    "battery_runtime": 30.0,
    "shutdown_delay": 30,
}


def readings(ups, keys):
    return {key: ups.snapshot.values.get(key, "unavailable") for key in keys}


@pytest.mark.parametrize(
    ("model", "variant", "line"),
    [
        (MODBUS, {"battery_voltage_scale": 0.1}, {}),
        (MODBUS, {"strict": False, "vendor": "Vertiv"}, {}),
        (MODBUS, {}, {"swapped_crc": True}),
        (YDN23, {"version": 0x20}, {}),
        *((YDN23, {"alarm_bytes": size}, {}) for size in (63, 66)),
        *((YDN23, {"dataflag": flag}, {}) for flag in (0x00, 0x13)),
        *((YDN23, {"trailing": rows}, {}) for rows in (-3, -2, -1, 1, 2, 3)),
    ],
    ids=str,
)
async def test_variant_reads_the_same(open_line, model, variant, line):
    sim = create_ups(model, **variant)
    async with polling(await configure(await open_line(sim, **line), model)) as ups:
        sim.overrides.update({1035: 0x0010} if model == MODBUS else {(0x89, 4): 0xF0})
        await asyncio.sleep(12)
        assert readings(ups, AT_REST) == AT_REST
        assert [active.alarm.id for active in ups.snapshot.alarms] == ["charger_fault"]
        assert ups.snapshot.alarms_complete
        assert ups.driver.link.statistics["garbled_replies"] == 0
    assert sim.undocumented == []


async def test_missing_trailing_rows_are_unknown(open_line):
    sim = create_ups(YDN23, trailing={0xE3: -2, 0x47: -1})
    async with polling(await configure(await open_line(sim), YDN23)) as ups:
        await asyncio.sleep(5)
        expected = {"ambient_temperature": 23.5, "battery_charge": None, "start_delay": None}
        assert readings(ups, expected) == expected


@pytest.mark.parametrize("phases", [(1, 1), (3, 1), (3, 3)])
@pytest.mark.parametrize("battery_temperature", [True, False])
# A dead input's few tenths of a volt sit where other frames have their count.
@pytest.mark.parametrize("dead_input", [None, 0x00, 0x04, 0x0A, 0x0C, 0x10, 0x12])
async def test_a_reply_fits_its_own_frame_alone(phases, battery_temperature, dead_input):
    factory = {"restart_delay": 0, "shutdown_delay": 0, "start_delay": 0, "test_interval": 0}
    sim = create_ups(YDN23, phases=phases, battery_temperature=battery_temperature, **factory)
    sim.plant.auto_restart = False
    if dead_input is not None:
        sim.plant.mains = sim.plant.output_on = False
        sim.overrides[0x42, 1] = dead_input
    for sent in FRAMES:
        info = parse(b"21012A000000" + sim.info(sent, b"")).info
        assert [asked for asked in FRAMES if fits(asked, {}, info)] == [sent]


@pytest.mark.parametrize(
    ("model", "variant"),
    [
        (MODBUS, {"absent": 0}),
        (MODBUS, {"absent": 0, "absent_string_state": 0}),
        (MODBUS, {"absent": 0xFFFF}),
        (MODBUS, {"absent": 0x7FFF}),
        (YDN23, {}),
        (YDN23, {"absent": 0xFFFF}),
    ],
    ids=str,
)
async def test_what_a_unit_lacks_is_no_signal(open_line, model, variant):
    sim = create_ups(model, phases=(1, 1), battery_temperature=False, **variant)
    async with polling(await configure(await open_line(sim), model)) as ups:
        await asyncio.sleep(10)
        lacking = ("_l2", "_l3", "negative_", "system_power", "battery_temperature")
        assert [key for key in ups.signals if any(part in key for part in lacking)] == []
        expected = {"output_power": 2160, "load": 40.0, "ambient_temperature": 23.5}
        assert readings(ups, expected) == expected


async def test_reserved_bypass_line_voltages_are_not_shown_as_zero(open_line):
    sim = create_ups(MODBUS)
    sim.overrides.update({1128: 0, 1129: 0, 1130: 0})
    async with polling(await configure(await open_line(sim), MODBUS)) as ups:
        await asyncio.sleep(10)
        assert ups.snapshot.values["bypass_voltage_l1"] == 228.0
        assert "bypass_voltage_l1_l2" not in ups.signals


async def test_battery_voltage_waits_for_its_scale_and_keeps_it(open_line):
    sim = create_ups(MODBUS)
    sim.overrides[1177] = 0
    async with polling(await configure(await open_line(sim), MODBUS), want=["battery_voltage"]) as ups:
        await asyncio.sleep(3)
        assert ups.snapshot.values["battery_voltage"] is None
        sim.overrides[1177] = 21600
        await until(lambda: ups.snapshot.values["battery_voltage"] == 216.0, 80)
        # A collapsed string, which would look healthy in tenths.
        sim.overrides[1177] = 2160
        await asyncio.sleep(80)
        assert ups.snapshot.values["battery_voltage"] == 21.6


async def test_new_firmware_may_have_another_battery_scale(open_line):
    line = await open_line(create_ups(MODBUS))
    config = await configure(line, MODBUS)
    line.units[0] = create_ups(MODBUS, firmware=0x0211, battery_voltage_scale=0.1)
    seen = set()
    async with polling(config, listener=lambda now: seen.add(now.values.get("battery_voltage"))) as ups:
        await asyncio.sleep(10)
        assert ups.driver.identity.firmware == "2.11"
    assert seen == {None, 216.0}


@pytest.mark.parametrize(
    ("model", "place", "raw", "lost"),
    [
        (YDN23, (0x43, 4), 0xEE, "battery_state"),
        (YDN23, (0x44, 34), 0x55, "fan_fault"),
        (YDN23, (0x89, 1), 0x55, "dc_bus_abnormal"),
        (YDN23, (0x47, 8), 6, "battery_test_interval"),
        (YDN23, (0xE3, 12), 101, "battery_charge"),
        (MODBUS, 5004, 2, "operating_mode"),
        (MODBUS, 5001, 1000, "shutdown_delay"),
    ],
)
async def test_an_unknown_code_costs_only_its_signal(open_line, model, place, raw, lost):
    sim = create_ups(model)
    config = await configure(await open_line(sim), model)
    sim.overrides[place] = raw
    async with polling(config) as ups:
        await asyncio.sleep(5)
        assert [key for key in ups.signals if ups.snapshot.values.get(key) is None] == [lost]
        assert ups.snapshot.power.status == "online"


@pytest.mark.parametrize(
    ("model", "refused", "lost"),
    [
        (YDN23, 0xE4, {"input_energy", "output_energy", "battery_service_time", "battery_discharge_time"}),
        (MODBUS, 1121, {"input_frequency"}),
        (MODBUS, 1041, {"event_on_inverter", "event_manual_on"}),
    ],
)
async def test_a_refusal_costs_only_its_signals(open_line, model, refused, lost):
    sim = create_ups(model)
    config = await configure(await open_line(sim), model)
    sim.refused.add(refused)
    async with polling(config) as ups:
        await asyncio.sleep(15)
        assert ups.signals.keys() - ups.snapshot.values.keys() == lost
        assert ups.snapshot.low_battery is False


async def test_a_new_protocol_version_is_followed(open_line):
    sim = create_ups(YDN23)
    config = await configure(await open_line(sim), YDN23)
    sim.version = 0x20
    async with polling(config) as ups:
        assert ups.driver.facts["version"] == 0x20


@pytest.mark.parametrize(("name", "why"), [("GXE-02K00", "Liebert GXE"), ("UHE1200020", "not an ITA2's")])
async def test_a_gxe_is_refused_by_name_or_by_shape(open_line, name, why):
    gxe = create_ups("liebert_gxe", name=name)
    with pytest.raises(WrongDeviceError, match=why) as refusal:
        await configure(await open_line(gxe), YDN23)
    assert refusal.value.name == name
    assert gxe.commands == []


@pytest.mark.parametrize(
    ("variant", "overrides"), [({"vendor": "Acme"}, {}), ({}, {1114: 0}), ({}, {1140: 4})]
)
async def test_another_modbus_map_is_refused(open_line, variant, overrides):
    sim = create_ups(MODBUS, **variant)
    sim.overrides.update(overrides)
    with pytest.raises(WrongDeviceError):
        await configure(await open_line(sim), MODBUS)


async def test_a_length_that_was_missed_at_set_up_is_learned_later(open_line):
    sim = create_ups(YDN23, trailing={0x89: 2})
    sim.refused.add(0xE2)
    line = await open_line(sim)
    line.inject(faults.Lost(), when=lambda request: request.function == 0x89)
    config = await configure(line, YDN23)
    assert "89" not in config.facts["lengths"]
    async with polling(config) as ups:
        await until(lambda: ups.snapshot.alarms_complete)
        await until(lambda: ups.driver.facts["lengths"].get("89") == 18)
