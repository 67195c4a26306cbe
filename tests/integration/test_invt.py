"""The INVT as a whole, from the config flow to entity states."""

import asyncio

import pytest
from homeassistant.helpers import device_registry as dr

from tests.integration.harness import search, where
from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")


def numbers(ups, expected):
    return {key: ups.number(key) for key in expected}


def active(ups):
    return [alarm["name"] for alarm in ups.attributes("active_alarms")["alarms"]]


@pytest.mark.parametrize(
    ("series", "model", "phases", "watts", "volts", "parts"),
    [
        (1, "RMX 20–300 kVA", (3, 3), 31100, 270, 3),
        (2, "RM 10–200 kVA", (3, 3), 20700, 270, 3),
        (3, "HT33 40–200 kVA", (3, 3), 27600, 270, 2),
        (4, "HTX 10–40 kVA", (3, 3), 6900, 270, 0),
        (5, "HT33 10–30 kVA", (3, 3), 6900, 270, 0),
        (6, "HT31 10–20 kVA", (3, 1), 7200, 216, 0),
        (7, "HT11 6–20 kVA", (1, 1), 3600, 216, 0),
        (8, "HT11 1–3 kVA", (1, 1), 1080, 108, 0),
    ],
)
async def test_series(hass, add_ups, series, model, phases, watts, volts, parts):
    sim = create_ups("invt", series=series)
    ups = await add_ups(sim, model="invt")

    device = dr.async_get(hass).async_get(ups.device_id)
    assert (device.manufacturer, device.model_id, device.sw_version) == ("INVT", model, "55.3.17")
    expected = {
        "input_voltage_l1": 230,
        "input_frequency": 50,
        "output_voltage_l1": 220,
        "output_frequency": 49.99,
        "output_power": watts,
        "load": 40,
        "battery_voltage": volts,
        "battery_charge": 100,
        "battery_runtime": 30,
        "battery_temperature": 25,
    }
    assert numbers(ups, expected) == expected
    assert [ups.state(key) for key in ("status", "alarm", "low_battery")] == ["online", "off", "off"]
    entities = ups.entities
    counts = [sum(f"{side}_voltage_l{n}" in entities for n in (1, 2, 3)) for side in ("input", "output")]
    assert tuple(counts) == phases
    assert ("negative_battery_voltage" in entities) == (series <= 5)
    assert ("current_transformer_reversed" in entities) == (series == 8)
    assert len({entity.device_id for entity in entities.values()}) == 1 + parts
    assert {entity.domain for entity in entities.values()} <= {"sensor", "binary_sensor", "event"}
    assert not sim.undocumented


@pytest.mark.parametrize(
    "line",
    [
        {"transport": "pty", "framing": "ascii", "high_bit": True},
        {"transport": "pty", "framing": "rtu"},
        {"transport": "pty", "framing": "ascii", "echo": True},
        {"transport": "tcp", "framing": "ascii"},
        {"transport": "tcp", "framing": "rtu"},
        {"transport": "tcp", "framing": "tcp"},
    ],
    ids=lambda line: "-".join(map(str, line.values())),
)
async def test_found_on_every_line(add_ups, line):
    ups = await add_ups(create_ups("invt", modules=[2], strict=False), **line)
    await ups.reaches("module_2_load", "40.2")
    assert (ups.entry.data["model"], ups.entry.data["framing"]) == ("invt", line["framing"])


async def test_highest_address(add_ups):
    ups = await add_ups(create_ups("invt", series=7, address=255), advanced={"address": 255})
    assert ups.state("status") == "online"


@pytest.mark.parametrize(
    ("plant", "status"),
    [({}, "online"), ({"mains": False}, "on_battery"), ({"inverter_on": False}, "bypass")],
)
async def test_search_only_reads(hass, open_line, plant, status):
    sim = create_ups("invt", modules=1)
    for name, value in plant.items():
        setattr(sim.plant, name, value)
    form, answers = where(await open_line(sim))
    found = await search(hass, form, {**answers, "model": "invt", "advanced": {}})
    assert found["step_id"] == "confirm"
    assert status.replace("_", " ") in str(found["description_placeholders"]).lower()
    assert not sim.writes
    assert not sim.undocumented


@pytest.mark.parametrize(
    ("model", "variant", "overrides"),
    [
        ("huawei_ups5000", {"strict": False}, {}),
        ("huawei_ups5000", {"strict": False}, {40079: 1}),
        ("ita2_modbus", {"strict": False, "function_4": True}, {}),
        ("energy_meter", {"strict": False}, {}),
        ("all_zero", {}, {}),
        # A series number and nothing else.
        ("invt", {}, {(3, register): 0 for register in range(57)}),
        ("invt", {}, {(4, 81): 2300}),
        ("invt", {}, {(3, 78): 9}),
    ],
)
async def test_takes_no_other_device(hass, open_line, model, variant, overrides):
    other = create_ups(model, **variant)
    other.overrides.update(overrides)
    form, answers = where(await open_line(other, framing="rtu"))
    result = await search(hass, form, {**answers, "model": "invt", "advanced": {"framing": "rtu"}})
    assert result["errors"] == {"base": "other_device"}
    assert not other.writes


async def test_every_measurement(add_ups):
    sim = create_ups("invt", series=5, extended=True)
    sim.overrides.update({(3, register): 100 + register for register in range(58)})
    sim.overrides.update({(3, 13): 2300, (3, 19): 5000, (3, 52): 0xFF9C})
    # A power factor is at most 1.
    sim.overrides.update({(3, first + n): first + n for first in (10, 22, 34) for n in range(3)})
    ups = await add_ups(sim, model="invt")
    await ups.enable()

    phased = {
        "bypass_voltage": (10.1, 10.2, 10.3),
        "bypass_current": (10.4, 10.5, 10.6),
        "bypass_frequency": (1.07, 1.08, 1.09),
        "bypass_power_factor": (0.10, 0.11, 0.12),
        "input_voltage": (230, 11.4, 11.5),
        "input_current": (11.6, 11.7, 11.8),
        "input_frequency": (50, 1.20, 1.21),
        "input_power_factor": (0.22, 0.23, 0.24),
        "output_voltage": (12.5, 12.6, 12.7),
        "output_current": (12.8, 12.9, 13.0),
        "output_frequency": (1.31, 1.32, 1.33),
        "output_power_factor": (0.34, 0.35, 0.36),
        "output_apparent_power": (13700, 13800, 13900),
        "output_power": (14000, 14100, 14200),
        "output_reactive_power": (14300, 14400, 14500),
        "load": (14.6, 14.7, 14.8),
    }
    expected = {f"{key}_l{n}": value for key, values in phased.items() for n, value in enumerate(values, 1)}
    expected |= {
        "output_power": 42300,
        "load": 14.8,
        "bypass_frequency": 1.07,
        "ambient_temperature": 14.9,
        "battery_voltage": 15.0,
        "negative_battery_voltage": 15.1,
        "battery_current": -10,
        "negative_battery_current": 15.3,
        "battery_temperature": 15.4,
        "battery_runtime": 15.5,
        "battery_charge": 15.6,
        "bypass_fan_running_time": 157,
    }
    assert numbers(ups, expected) == expected
    assert [key for key in ups.entities if ups.state(key) == "unavailable"] == []
    assert not sim.undocumented


async def test_smallest_series_counts_in_whole_watts_and_its_module_proves_its_step(add_ups):
    sim = create_ups("invt", series=8)
    # 220.0 V at 5.5 A is 1210 VA.
    sim.overrides.update({(3, 2035, 1): 2200, (3, 2026, 1): 55})
    ups = await add_ups(sim, model="invt")
    expected = {
        "output_apparent_power_l1": 1200,
        "output_reactive_power_l1": 523,
        "module_output_power": 1081,
    }
    await ups.enable(*expected)
    assert numbers(ups, expected) == expected
    for apparent, active_power, state in (
        (12100, 10905, "1090.5"),
        (12, 11, "1100"),
        (4000, 3600, "unknown"),
    ):
        sim.overrides.update({(3, 2041, 1): apparent, (3, 2044, 1): active_power})
        await ups.reload()
        assert ups.state("module_output_power") == state


async def test_smallest_series_counts_only_phase_a_in_watts(add_ups):
    sim = create_ups("invt", series=8)
    sim.overrides.update({(3, 79): 5, (3, 40): 700, (3, 41): 6})
    ups = await add_ups(sim, model="invt")
    assert ups.number("output_power") == 1300


async def test_every_alarm(add_ups):
    sim = create_ups("invt", series=8)
    ups = await add_ups(sim, model="invt")
    for register, raw, name in (
        (83, 0, "No battery"),
        (84, 1, "On maintenance bypass"),
        (85, 1, "Emergency power off"),
        (86, 1, "Too little inverter capacity to start"),
        (88, 1, "Input abnormal"),
        (89, 1, "Bypass phase reversed"),
        (90, 1, "Bypass voltage abnormal"),
        (91, 1, "Bypass fault"),
        (92, 1, "Bypass overload"),
        (93, 1, "Bypass overload timed out"),
        (94, 1, "Bypass out of tracking range"),
        (95, 1, "Transfer limit reached"),
        (96, 1, "Output short circuit"),
        (97, 1, "Battery end of discharge"),
        (99, 2, "Battery test failed"),
        (101, 2, "Battery test failed"),
        (105, 1, "Start inhibited"),
        (106, 1, "Manual bypass"),
        (107, 1, "Battery low warning"),
        (108, 1, "Battery reversed"),
        (110, 1, "Input neutral lost"),
        (111, 1, "Bypass fan fault"),
        (112, 1, "Redundancy lost"),
        (113, 1, "Start inhibited after end of discharge"),
        (114, 1, "Current transformer reversed"),
        (115, 1, "Electrolyte leak"),
        (125, 1, "Module fan fault"),
        (3072, 0x2000, "Module fan service due"),
    ):
        sim.overrides[4, register] = raw
        await asyncio.sleep(6)
        assert active(ups) == [name]
        assert ups.state("low_battery") == ("on" if register == 107 else "off")
        sim.overrides.clear()


async def test_open_battery_breaker_is_not_low_battery(hass, add_ups):
    sim = create_ups("invt", series=7)
    sim.overrides.update({(4, 83): 0, (4, 107): 1})
    ups = await add_ups(sim, model="invt")
    assert (active(ups), ups.state("low_battery")) == (["No battery"], "off")

    # Just after a reading of the alarms, so that the status sees the battery first.
    since = hass.states.get(ups.entity_id("low_battery")).last_changed
    sim.overrides[4, 111] = 1
    await ups.reaches("fan_alarm", "on")
    sim.overrides.clear()
    await ups.reaches("alarm", "off")
    assert hass.states.get(ups.entity_id("low_battery")).last_changed == since


async def test_outage_to_the_end(add_ups):
    sim = create_ups("invt", series=7)
    ups = await add_ups(sim, model="invt")
    sim.plant.mains = False
    await ups.reaches("status", "on_battery", 1)
    assert ups.state("low_battery") == "off"
    sim.plant.charge = 9
    await ups.reaches("low_battery", "on", 6)
    sim.plant.charge = 0
    await ups.reaches("status", "off", 1)
    sim.plant.mains = True
    await ups.reaches("status", "online", 60)


@pytest.mark.parametrize(
    ("kind", "result"), [("quick", "battery_test_result"), ("maintenance", "battery_maintenance_result")]
)
async def test_battery_test_is_no_outage(hass, add_ups, kind, result):
    sim = create_ups("invt", series=7, extended=True)
    sim.plant.test_seconds[kind] = 20
    ups = await add_ups(sim, model="invt")
    await ups.enable(result)
    since = hass.states.get(ups.entity_id("on_battery")).last_changed

    sim.plant.start_test(kind)
    await ups.reaches("status", "battery_test", 1)
    ups.line.inject(faults.Lost(), when=lambda request: request.register == 99)
    await asyncio.sleep(10)
    assert (ups.state(result), ups.state("alarm")) == ("running", "off")
    await ups.reaches(result, "passed")
    await ups.reaches("status", "online")
    assert hass.states.get(ups.entity_id("on_battery")).last_changed == since

    sim.plant.start_test(kind)
    await ups.reaches("status", "battery_test", 1)
    sim.overrides[4, 88] = 1
    await ups.reaches("on_battery", "on", 1)


async def test_odd_status(add_ups):
    sim = create_ups("invt", series=7)
    ups = await add_ups(sim, model="invt")
    for overrides, status in (
        ({82: 3}, "on_battery"),
        ({82: 9, 88: 1}, "on_battery"),
        ({82: 9}, "unknown"),
        ({81: 7}, "unknown"),
        ({81: 7, 82: 3, 88: 1}, "on_battery"),
        ({88: 9}, "online"),
        # The battery is called idle, and only the rectifier tells whether it feeds the inverter.
        ({82: 0, 88: 1, 109: 0}, "on_battery"),
        ({82: 0, 88: 1, 109: 2}, "online"),
        ({82: 1, 88: 1, 109: 0}, "online"),
        # The maintenance bypass feeds the load past the UPS.
        ({81: 0, 84: 1}, "bypass"),
        ({81: 0, 84: 0}, "off"),
    ):
        sim.overrides.update({(4, register): raw for register, raw in overrides.items()})
        await asyncio.sleep(2)
        assert (ups.state("status"), ups.state("battery_charge")) == (status, "100.0"), overrides
        sim.overrides.clear()
        await ups.reaches("status", "online", 1)

    # Nothing tells ECO from a bypass, but it must raise no alarm.
    sim.plant.eco = True
    await asyncio.sleep(6)
    assert [ups.state(key) for key in ("status", "on_bypass", "alarm")] == ["bypass", "on", "off"]


async def test_refused_registers_cost_only_their_signals(add_ups):
    sim = create_ups("invt", series=7)
    sim.refused.update({(4, 86), (4, 116), (3, 54), (3, 68), (3, 79), (4, 3071)})
    ups = await add_ups(sim, model="invt")
    await ups.reaches("alarm", "off")
    assert "battery_temperature" not in ups.entities
    sim.plant.mains = False
    await ups.reaches("on_battery", "on", 1)
    assert ups.number("battery_charge") == 100


async def test_missing_sensors_get_no_entity(add_ups):
    sim = create_ups("invt", series=7, extended=True, missing_sensors=("battery", "ambient"))
    sim.overrides[3, 49] = 250
    flagged = await add_ups(sim, model="invt")
    assert not {"battery_temperature", "ambient_temperature"} & flagged.entities.keys()
    older = await add_ups(
        create_ups("invt", series=7, missing_sensors=("battery",)), model="invt", name="Old"
    )
    optional = {"battery_temperature", "ambient_temperature", "bypass_fan_running_time"}
    assert optional & older.entities.keys() == {"ambient_temperature"}


async def test_wiring_register_overrules_the_series(add_ups):
    sim = create_ups("invt", series=4)
    sim.overrides.update({(3, 79): 2, (3, 78): 0xFFC4})
    ups = await add_ups(sim, model="invt")
    assert "output_voltage_l2" not in ups.entities
    assert (ups.number("input_voltage_l3"), ups.number("output_power")) == (229, 2400)


async def test_another_series_on_the_same_line_is_read_in_its_own_units(add_ups):
    sim = create_ups("invt", series=7)
    ups = await add_ups(sim, model="invt")
    sim.silent = True
    await ups.reaches("connection", "off")
    ups.line.units[0] = create_ups("invt", series=8)
    await ups.settle()
    assert ups.number("output_power") == 1080
