"""The UPS5000's variants and readings, from the config flow to entity states."""

import asyncio
import itertools
import logging

import pytest
from homeassistant.helpers import entity_registry as er

from tests.integration.harness import search, where
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

MODEL = "huawei_ups5000"
AT_REST = {
    "input_voltage_l1": 230.0,
    "input_voltage_l3": 229.0,
    "input_frequency": 50.0,
    "output_voltage_l1": 220.0,
    "output_frequency": 49.99,
    "output_power": 69200,
    "load": 40,
    "battery_charge": 100,
    "battery_runtime": 30,
    "battery_voltage": 539.5,
    "battery_temperature": 25.0,
}
ABSENT = dict.fromkeys(("ffr", "peak_shaving", "busbars", "energy", "certificates"), False)
PHASES, LINES = ("l1", "l2", "l3"), ("l1_l2", "l2_l3", "l3_l1")


def numbers(ups, keys):
    return {key: ups.number(key) for key in keys}


@pytest.mark.parametrize(
    ("variant", "line"),
    [
        ({}, {"transport": "pty"}),
        ({"base": "literal"}, {"transport": "pty", "baudrate": 115200}),
        ({"strict": False}, {"transport": "pty", "baudrate": 19200}),
        ({"base": "literal", "strict": False}, {"framing": "tcp"}),
        ({"high_base": "literal", "address": 254}, {"framing": "tcp"}),
        ({"base": "literal", "high_base": "offset", "strict": False, "max_read": 28}, {"framing": "rtu"}),
    ],
)
async def test_each_variant_is_found_and_read(add_ups, variant, line):
    sim = create_ups(MODEL, **variant)
    ups = await add_ups(sim, advanced={"address": sim.address}, **line)
    base, facts = variant.get("base", "offset"), ups.entry.data["facts"]
    assert ups.entry.data["model"] == MODEL
    assert (facts["base"], facts["high_base"]) == (base, variant.get("high_base", base))
    sim.undocumented.clear()
    await asyncio.sleep(12)
    assert (ups.state("status"), ups.state("alarm")) == ("online", "off")
    assert numbers(ups, AT_REST) == AT_REST
    assert ups.number("output_energy") == pytest.approx(66500, abs=5)
    assert not {"start", "shutdown", "start_battery_test"} & ups.entities.keys()
    assert (list(sim.undocumented), list(sim.writes)) == ([], [])


async def test_every_measurement_and_state(add_ups):
    sim = create_ups(MODEL, modules=18, racks=2)
    sim.overrides.update({10046: 0x0012, 10047: 0xD687})
    ups = await add_ups(sim, model=MODEL)
    await ups.enable()
    # Let the first check-up pass, which would take the readings below for another device's.
    await asyncio.sleep(5)
    sim.undocumented.clear()
    # Each register holds the last digits of its own number; the 32-bit ones have 1 or -1 in the high word.
    sim.overrides.update(
        {register: register % 1000 for register in (*range(40001, 40016), *range(40027, 40034))}
    )
    sim.overrides.update(
        {register: register % 1000 for register in (*range(40040, 40045), *range(40046, 40074))}
    )
    sim.overrides.update({register: register % 1000 for register in (40101, 40102, 40105, 40109)})
    sim.overrides.update({register: register % 1000 for register in (*range(52020, 52056), 52076)})
    for first in (40075, 40077, 40079, 40081, 40093, 40095, 40111):
        sim.overrides.update({first: 1, first + 1: first % 1000})
    for first in (40097, 40099, 40117, 40113, 40115):
        sim.overrides.update({first: 0xFFFF, first + 1: 0x10000 - first % 1000})
    sim.overrides.update({40108: 0xFFCE, 40110: 77, 40152: 17})
    sim.overrides.update({40138: 0x2A8A, 40139: 0x002E, 40141: 0x558A, 40144: 0x6255, 40145: 0x0005})
    sim.overrides.update(
        {40147: 0x0021, 40149: 0x9DAA, 40150: 0x6417, 40151: 0x1529, 40156: 1, 40319: 0x2402}
    )
    sim.overrides.update(
        {40305: 1, 40306: 2, 40307: 2, 40308: 0, 40309: 2, 40310: 1, 40312: 1, 40300: 0x000A}
    )
    await asyncio.sleep(65)

    expected = {
        "input_frequency": 0.10,
        "positive_bus_voltage": 1.4,
        "negative_bus_voltage": 1.5,
        "bypass_frequency": 0.33,
        "ambient_temperature": 4.0,
        "ambient_humidity": 4.1,
        "output_frequency": 0.55,
        "output_power": 17100,
        "load": 7.0,
        "output_energy": 123456.7,
        "positive_battery_voltage": 10.1,
        "negative_battery_voltage": 10.2,
        "battery_voltage": 10.5,
        "battery_temperature": -5.0,
        "battery_runtime": 1.82,
        "battery_charge": 77,
        "positive_battery_current": 6564.7,
        "negative_battery_current": -11.3,
        "battery_current": -11.5,
        "positive_battery_busbar_temperature": 3.5,
        "negative_battery_busbar_temperature": 3.6,
        "battery_busbar_ambient_temperature": 3.7,
        "output_switch_temperature": 5.3,
        "bypass_switch_temperature": 5.4,
        "input_switch_temperature": 5.5,
        "maintenance_switch_temperature": 7.6,
        "ecm_modules_supplying": 17,
    }
    for key, suffixes, values in (
        ("input_voltage", PHASES + LINES, (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)),
        ("input_current", PHASES, (0.7, 0.8, 0.9)),
        ("input_power_factor", PHASES, (0.11, 0.12, 0.13)),
        ("bypass_voltage", PHASES + LINES, (2.7, 2.8, 2.9, 3.0, 3.1, 3.2)),
        ("bypass_current", PHASES, (4.2, 4.3, 4.4)),
        ("output_voltage", PHASES + LINES, (4.6, 4.7, 4.8, 4.9, 5.0, 5.1)),
        ("output_current", PHASES, (5.2, 5.3, 5.4)),
        ("output_power", PHASES, (5600, 5700, 5800)),
        ("output_apparent_power", PHASES, (5900, 6000, 6100)),
        ("output_reactive_power", PHASES, (6200, 6300, 6400)),
        ("output_power_factor", PHASES, (0.65, 0.66, 0.67)),
        ("load", PHASES, (6.8, 6.9, 7.0)),
        ("output_crest_factor", PHASES, (7.1, 7.2, 7.3)),
        ("system_power", PHASES, (6561100, 6561300, 6561500)),
        ("system_apparent_power", PHASES, (6561700, 6562900, 6563100)),
        ("system_reactive_power", PHASES, (-9700, -9900, -11700)),
    ):
        expected |= {f"{key}_{suffix}": value for suffix, value in zip(suffixes, values, strict=True)}
    for group, values in {
        "input": (2.0, 2.1, 2.2, 2.3, 2.4),
        "output": (2.5, 2.6, 2.7, 2.8, 2.9),
        "bypass": (3.0, 3.1, 3.2, 3.3, 3.4),
        "switch_cabinet_input": (3.8, 3.9, 4.0, 4.1, 4.2),
        "switch_cabinet_output": (4.3, 4.4, 4.5, 4.6, 4.7),
        "switch_cabinet_bypass": (4.8, 4.9, 5.0, 5.1, 5.2),
    }.items():
        places = (*(f"temperature_{conductor}" for conductor in (*PHASES, "n")), "ambient_temperature")
        expected |= {f"{group}_busbar_{place}": value for place, value in zip(places, values, strict=True)}
    assert numbers(ups, expected) == expected

    states = {
        "supply": "mains",
        "running_mode": "parallel",
        "battery_state": "float_charging",
        "input_source": "mains",
        "rectifier_alarm_level": "minor",
        "charger_alarm_level": "minor",
        "discharger_alarm_level": "minor",
        "rectifier_state": "boost_soft_start",
        "charger_state": "soft_start",
        "discharger_state": "cold_start",
        "output_source": "bypass",
        "inverter_alarm_level": "critical",
        "inverter_state": "soft_start",
        "battery_condition": "replace",
        "shutdown_effect": "bypass_with_break",
        "bcb_state": "open",
        "transfer": "inverter_to_bypass_with_break",
        "rack_source": "bypass",
        "ecm_alarm_level": "critical",
        "bypass_alarm_level": "minor",
        "system_source": "inverter",
        "bsc_role": "slave",
        "rectifier_state_copy": "scr_soft_start",
        "input_source_copy": "battery",
        "rectifier_alarm_level_copy": "critical",
        "inverter_state_copy": "stopped",
        "output_source_copy": "inverter",
        "inverter_alarm_level_copy": "minor",
        "bcb_state_copy": "closed",
    }
    assert {key: ups.state(key) for key in states} == states
    on = {
        key
        for key, entity in ups.entities.items()
        if entity.domain == "binary_sensor" and ups.state(key) == "on"
    }
    assert on == {
        "connection",
        *("charger_power_limited", "battery_alarm_flag", "rectifier_hibernating", "module_derated"),
        *("inverter_self_test", "output_harmonics_high", "inverter_super_eco"),
        *("bypass_unit_maintenance_breaker_closed", "bypass_unit_cabinet_input_breaker_open"),
        *("bypass_unit_cabinet_maintenance_breaker_closed", "bypass_unit_bypass_breaker_open"),
        *("bypass_alarm_flag", "bypass_supplying", "bypass_taken_over", "bypass_configuring"),
        *("bypass_loading_failed", "forced_boost_charge", "cabinet_bypass_breaker_open"),
        *("cabinet_output_breaker_open", "input_breaker_open", "output_breaker_open", "battery_breaker_open"),
        *("generator_input", "ecm_rack_master", "bypass_input_alarm_flag", "output_live"),
        *(
            "system_output_breaker_open",
            "start_allowed",
            "ecm_self_test",
            "major_alarm_flag",
            "information_flag",
        ),
        *("ffr_idle_input_voltage", "ffr_idle_generator", "ffr_idle_bus_voltage"),
        *(f"module_{number}_present" for number in range(1, 19)),
        *("rack_1_present", "rack_2_present"),
        *("alarm", "battery_needs_replacing", "battery_alarm", "alarm_unlisted", "internal_alarm"),
    }
    assert not sim.undocumented


@pytest.mark.parametrize("strict", [True, False])
async def test_absent_blocks_get_no_entities_and_are_seldom_asked_for(add_ups, strict):
    sim = create_ups(MODEL, strict=strict, **ABSENT)
    ups = await add_ups(sim, model=MODEL, options={"status_interval": 10})
    assert not [key for key in ups.entities if key.startswith(("ffr", "peak_shaving", "input_busbar"))]
    assert "battery_health" not in ups.entities
    assert "output_energy" not in ups.entry.runtime_data.ups.signals
    asked = []
    for _ in range(4):
        ups.line.requests.clear()
        await asyncio.sleep(58)
        # FFR's first register, 41008. A repeat that confirms a reply is the same question.
        asked.append(sum(frame[2:4] == b"\x03\xef" for frame, _ in itertools.groupby(ups.line.requests)))
    assert asked == [1, 0 if strict else 1, 0, 0]
    assert ups.state("alarm") == "off"


async def test_lithium_has_a_percentage_in_place_of_the_lead_acid_condition(add_ups):
    ups = await add_ups(create_ups(MODEL, lithium=True), model=MODEL, allow_power_control=True)
    for key in ("battery_health", "peak_shaving_reserve"):
        er.async_get(ups.hass).async_update_entity(ups.entity_id(key), disabled_by=None)
    await ups.reload()
    assert (ups.number("battery_health"), ups.number("peak_shaving_reserve")) == (96, 10)
    assert not {"battery_condition", "peak_shaving_exit_voltage"} & ups.entities.keys()


async def test_invalid_and_refused_registers_cost_only_their_own_signals(add_ups, caplog):
    caplog.set_level(logging.INFO)
    sim = create_ups(MODEL, invalid=(40108, 40109, 40057, 40105))
    sim.overrides[40002] = 0x7FFF
    sim.refused.update((40127, 40130, 40137, 40010))
    ups = await add_ups(sim, model=MODEL)
    await asyncio.sleep(30)
    assert "battery_temperature" not in ups.entities
    assert {ups.state(key) for key in ("battery_runtime", "output_power", "input_voltage_l2")} == {"unknown"}
    assert ups.state("input_frequency") == "unavailable"
    assert caplog.text.count("does not offer 40010") == 1
    # With no total, the battery voltage is the positive half.
    rest = {"input_voltage_l1": 230, "battery_charge": 100, "battery_voltage": 270}
    assert numbers(ups, rest) == rest
    sim.plant.start_test("quick")
    await ups.reaches("status", "battery_test", 1)


async def test_modules_are_followed_and_keep_their_entities(add_ups):
    sim = create_ups(MODEL, modules=15)
    ups = await add_ups(sim, model=MODEL)
    await ups.enable("module_15_present")
    assert (ups.state("module_15_present"), "module_24_present" in ups.entities) == ("on", False)
    sim.modules ^= {15, 24}
    await asyncio.sleep(70)
    assert (ups.state("module_15_present"), "module_24_present" in ups.entities) == ("off", True)


@pytest.mark.parametrize(
    ("base", "plant", "status"),
    [
        ("literal", {"mains": False}, "on_battery"),
        ("offset", {"inverter_on": False}, "bypass"),
        ("offset", {"output_on": False}, "off"),
        ("literal", {"mains": False, "output_on": False}, "off"),
    ],
)
async def test_it_is_found_in_every_state(add_ups, base, plant, status):
    sim = create_ups(MODEL, base=base, strict=False)
    for name, value in plant.items():
        setattr(sim.plant, name, value)
    ups = await add_ups(sim)
    assert (ups.entry.data["model"], ups.entry.data["facts"]["base"]) == (MODEL, base)
    assert ups.state("status") == status


@pytest.mark.parametrize(
    ("model", "variant"),
    [
        ("invt", {}),
        ("invt", {"strict": False}),
        ("invt", {"strict": False, "series": 8}),
        ("ita2_modbus", {"strict": False}),
        ("energy_meter", {"strict": True}),
        ("energy_meter", {"strict": False}),
        ("all_zero", {}),
    ],
)
async def test_another_device_is_not_taken_for_it(hass, open_line, model, variant):
    form, answers = where(await open_line(create_ups(model, **variant), framing="rtu"))
    result = await search(hass, form, {**answers, "model": MODEL, "advanced": {}})
    assert result["errors"] == {"base": "other_device"}


@pytest.mark.parametrize("shift", [-1, 1])
async def test_a_map_that_is_one_register_off_is_refused(hass, open_line, shift):
    sim = create_ups(MODEL, strict=False)
    register_at = sim.register_at
    sim.register_at = lambda *where: register_at(*where[:-1], where[-1] + shift)
    form, answers = where(await open_line(sim))
    result = await search(hass, form, {**answers, "model": MODEL, "advanced": {}})
    assert result["errors"] == {"base": "other_device"}


async def test_a_locked_ups_is_named_as_such(hass, open_line):
    form, answers = where(await open_line(create_ups(MODEL, unauthorized=True), framing="tcp"))
    result = await search(hass, form, {**answers, "model": "auto", "advanced": {}})
    assert result["errors"] == {"base": "locked"}


async def test_start_up_proves_the_stored_base_in_two_reads(add_ups):
    ups = await add_ups(create_ups(MODEL, base="literal"), model=MODEL)
    await ups.hass.config_entries.async_unload(ups.entry.entry_id)
    ups.line.requests.clear()
    await ups.hass.config_entries.async_setup(ups.entry.entry_id)
    await ups.settle()
    first = [frame[:6].hex() for frame in ups.line.requests][:3]
    assert first == ["01039cbe0006", "01039c6e000a", "01039cbf0005"]


async def test_a_new_base_is_followed_and_another_device_is_not(add_ups):
    sim = create_ups(MODEL, strict=False)
    ups = await add_ups(sim, model=MODEL)
    sim.base = sim.high_base = "literal"
    await asyncio.sleep(70)
    assert (ups.entry.data["facts"]["high_base"], ups.state("status")) == ("literal", "online")
    assert numbers(ups, AT_REST) == AT_REST
    ups.line.units[0] = create_ups("all_zero")
    await ups.reaches("status", "unavailable", 2)


async def test_a_reply_may_take_two_seconds(add_ups):
    sim = create_ups(MODEL, reply_delay=2)
    ups = await add_ups(sim, model=MODEL, framing="tcp", advanced={"framing": "tcp"})
    assert ups.state("status") == "online"
    sim.plant.mains = False
    # Two reads, and the requests of the polling and the survey that can come before each.
    await ups.reaches("on_battery", "on", 14)
