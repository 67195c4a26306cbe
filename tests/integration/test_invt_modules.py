"""The INVT's power modules, and the register that pages through them."""

import asyncio
import math

import pytest
from homeassistant.const import EVENT_STATE_CHANGED

from tests.clock import until
from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")

NO_VALUE = {"unknown", "unavailable"}
# Firmware from before the online bits and the packed alarms.
OLD_GAPS = {(4, register) for register in (119, 120, *range(3071, 3191))}
# Far enough from module 1's that a mix-up is not held back as jitter.
UNLIKE_MODULE_1 = {(3, 2001, 2): 2500, (3, 2050, 2): 900, (3, 2097, 2): 450}


def record(hass, ups, key):
    """Every state that an entity has from now on."""
    entity_id, seen = ups.entity_id(key), {ups.state(key)}

    async def note(event):
        if event.data["entity_id"] == entity_id and event.data["new_state"]:
            seen.add(event.data["new_state"].state)

    hass.bus.async_listen(EVENT_STATE_CHANGED, note)
    return seen


def modules(ups):
    return ups.entry.data["facts"]["modules"]


def active(ups):
    return [alarm["name"] for alarm in ups.attributes("active_alarms")["alarms"]]


async def test_every_row_of_a_module(add_ups):
    sim = create_ups("invt", modules=[17])
    sim.overrides.update({(3, register, 17): register - 1000 for register in range(2001, 2153)})
    # A power factor is at most 1.
    sim.overrides.update({(3, 2000 + first + n, 17): first + n for first in (10, 32) for n in range(3)})
    sim.overrides.update({(4, 3001, 17): 0x4101, (4, 3002, 17): 0x8010, (4, 3037, 17): 0x0042})
    sim.overrides.update({(4, 3019, 17): 0x0120, (4, 3040, 17): 0x1000, (4, 3008, 17): 0x0105})
    ups = await add_ups(sim, model="invt")
    await ups.enable()

    first_phases = {
        "input_voltage": 100.1,
        "input_current": 100.4,
        "input_frequency": 10.07,
        "input_power_factor": 0.10,
        "inverter_voltage": 102.3,
        "output_current": 102.6,
        "output_frequency": 10.29,
        "output_power_factor": 0.32,
        "output_voltage": 103.5,
        "bypass_voltage": 103.8,
        "output_apparent_power": 104100,
        "output_power": 104400,
        "output_reactive_power": 104700,
        "load": 105.0,
        "system_apparent_power": 105300,
        "system_power": 105600,
        "system_reactive_power": 105900,
        "system_load": 106.2,
        "rectifier_temperature": 109.9,
        "inverter_temperature": 110.2,
    }
    numbers = {f"{key}_l1": value for key, value in first_phases.items()} | {
        "input_voltage_l3": 100.3,
        "output_power": 313500,
        "load": 105.2,
        "dc_bus_voltage": 101.3,
        "negative_dc_bus_voltage": 101.4,
        "battery_voltage": 101.5,
        "negative_battery_voltage": 101.6,
        "charger_voltage": 101.7,
        "battery_charge_current": 101.9,
        "negative_battery_discharge_current": 102.2,
        "fan_running_time": 1073,
        "capacitor_running_time": 1074,
        "inlet_temperature": 109.7,
        "outlet_temperature": 109.8,
        "display_page": 5,
    }
    assert {key: ups.number(f"module_17_{key}") for key in numbers} == numbers
    states = {
        "rectifier_firmware": "1146.1147.1148",
        "inverter_firmware": "1150.1151.1152",
        "parallel_signals": "0x0444",
        "output_source": "other_modules",
        "rectifier_state": "starting",
        "inverter_state": "off",
        "bypass_available": "on",
        "battery_state": "idle",
        "input_breaker_closed": "off",
        "bypass_breaker_closed": "on",
        "inverter_supply": "supplying",
        "sync_source": "bypass",
        "asleep": "on",
        "online": "on",
        "battery_test_result": "running",
        "battery_capacity_test_result": "failed",
        "fan_fault_overtemperature": "on",
        "input_voltage_l3_abnormal": "off",
    }
    assert {key: ups.state(f"module_17_{key}") for key in states} == states
    assert ups.attributes("module_17_input_voltage_l1_abnormal")["causes"] == ["Undervoltage"]
    assert ups.attributes("module_17_input_voltage_l2_abnormal")["causes"] == ["Overvoltage"]
    assert [key for key in ups.entities if key.startswith("module") and ups.state(key) in NO_VALUE] == []
    assert set(sim.writes) == {(400, 17)}
    assert not sim.undocumented


async def test_thirty_modules_and_a_page_that_sticks(hass, add_ups):
    sim = create_ups("invt", modules=30)
    ups = await add_ups(sim, model="invt")
    await asyncio.sleep(10)
    assert [ups.number(f"module_{n}_inlet_temperature") for n in range(1, 31)] == [
        (260 + n) / 10 for n in range(1, 31)
    ]
    assert sorted(sim.writes) == [(400, n) for n in range(1, 31)]

    sim.set_module_alarm(28, "connection_fault")
    sim.set_module_alarm(30, "fan_fault")
    sim.set_module_alarm(1, "sleeping")
    await asyncio.sleep(7)
    assert active(ups) == ["Power module 28: Connection fault", "Power module 30: Fan fault"]
    assert ups.state("fan_alarm") == "on"

    # Setting up this many modules is costly, so the same ones show that a backlog holds up no alarm.
    sim.selector_delay = math.inf
    own, low = record(hass, ups, "module_2_inlet_temperature"), record(hass, ups, "low_battery")
    await asyncio.sleep(185)
    assert (own, low) == ({"26.2", "unavailable"}, {"off"})
    sim.overrides[4, 107] = 1
    await ups.reaches("low_battery", "on", 10)
    assert not sim.undocumented


async def test_plugging_and_pulling(hass, add_ups):
    sim = create_ups("invt", modules=[2])
    ups = await add_ups(sim, model="invt")
    sim.plug(20)
    await until(lambda: "module_20_load" in ups.entities, 12)
    await ups.reaches("module_20_load", "42.0")

    # Just before its next reading, so that it comes before the survey's verdict.
    await asyncio.sleep(55)
    seen = record(hass, ups, "module_20_load")
    sim.pull(20)
    await until(lambda: modules(ups) == [2], 22)
    assert seen == {"42.0", "unavailable"}
    sim.plug(20)
    await ups.reaches("module_20_load", "42.0")


async def test_offline_module_in_its_slot_keeps_its_alarms(add_ups):
    sim = create_ups("invt", modules=2)
    ups = await add_ups(sim, model="invt")
    sim.overrides[4, 120] = 0b01
    sim.set_module_alarm(2, "inverter_fault")
    await ups.enable("module_2_online", "module_2_inserted")
    assert (ups.state("module_2_online"), ups.state("module_2_inserted")) == ("off", "on")
    assert active(ups) == ["Power module 2: Inverter fault"]


async def test_module_that_never_came_online_is_found(add_ups):
    sim = create_ups("invt", modules=[1, 3])
    sim.overrides[4, 120] = 0b001
    sim.set_module_alarm(3, "rectifier_fault")
    ups = await add_ups(sim, model="invt")
    await ups.reaches("alarm", "on", 40)
    await asyncio.sleep(5)
    assert active(ups) == ["Power module 3: Rectifier fault"]
    # Its page still holds numbers, which cannot be its present ones.
    assert (ups.state("module_1_load"), ups.state("module_3_load")) == ("40.1", "unavailable")
    sim.overrides.clear()
    await ups.reaches("module_3_load", "40.3", 10)


async def test_unanswered_survey_removes_nothing(add_ups):
    ups = await add_ups(create_ups("invt", modules=[12]), model="invt")
    ups.line.inject(faults.Busy(), count=None, when=lambda request: request.register == 119)
    await asyncio.sleep(30)
    assert ups.line.faults.struck["Busy"] >= 2
    assert modules(ups) == [12]


@pytest.mark.parametrize("refuses", [True, False])
async def test_firmware_with_only_the_listed_modules(add_ups, refuses):
    sim = create_ups("invt", modules=[2, 10])
    if refuses:
        sim.refused.update(OLD_GAPS)
    else:
        sim.overrides.update(dict.fromkeys(OLD_GAPS, 0))
    ups = await add_ups(sim, model="invt")
    sim.overrides[4, 237] = 1
    await ups.reaches("alarm", "on")
    assert active(ups) == ["Power module 10: Inverter protection"]
    sim.pull(2)
    await until(lambda: modules(ups) == [10])


async def test_htx_with_two_modules_has_parts(add_ups):
    ups = await add_ups(create_ups("invt", series=4, modules=2), model="invt")
    assert (ups.number("module_1_load"), ups.number("module_2_load")) == (40.1, 40.2)


async def test_built_in_module_is_read_only_on_request(add_ups):
    sim = create_ups("invt", series=6)
    ups = await add_ups(sim, model="invt")
    assert not sim.writes
    await ups.enable("module_load", "module_inlet_temperature")
    await asyncio.sleep(70)
    assert [ups.number(key) for key in ("load", "module_load", "module_inlet_temperature")] == [
        40,
        40.1,
        26.1,
    ]
    assert sim.writes == [(400, 1)]


# The voltage comes in one reply with the module's number. The load does not, and 0.08 s would turn
# the page between a block sent at once and the check after it.
@pytest.mark.parametrize(
    ("delay", "key", "values"),
    [(0.08, "load", ("40.1", "90.0")), (2, "input_voltage_l1", ("230.1", "250.0"))],
)
async def test_page_that_follows_late(hass, add_ups, delay, key, values):
    sim = create_ups("invt", modules=2, selector_delay=delay)
    sim.overrides.update(UNLIKE_MODULE_1)
    ups = await add_ups(sim, model="invt", paced=True)
    keys = [f"module_{n}_{key}" for n in (1, 2)]
    if key != "load":
        await ups.enable(*keys)
    seen = [record(hass, ups, key) for key in keys]
    await asyncio.sleep(65)
    assert [states - NO_VALUE for states in seen] == [{value} for value in values]


async def test_failed_selection(hass, add_ups):
    sim = create_ups("invt", modules=2)
    ups = await add_ups(sim, model="invt")
    seen = record(hass, ups, "module_1_load")
    for load, fault in ((50, faults.Lost()), (60, faults.Lost(request=True)), (70, faults.Busy())):
        ups.line.inject(fault, when=lambda request: request.function == 6 and request.data[-1] == 1)
        sim.plant.load = load
        await ups.reaches("module_1_load", f"{load}.1", 70)
    assert sum(ups.line.faults.struck.values()) == 3
    assert seen == {"40.1", "50.1", "60.1", "70.1"}


async def test_page_turned_between_check_and_block(hass, add_ups):
    sim = create_ups("invt", modules=2)
    ups = await add_ups(sim, model="invt")
    seen = record(hass, ups, "module_2_load")
    restarts = []

    def restart_once(request):
        if request.register == 2044 and sim.shown_module == 2 and not restarts:
            restarts.append(request)
            sim.reboot()
        return False

    ups.line.inject(faults.Lost(), when=restart_once)
    sim.plant.load = 60
    await ups.reaches("module_2_load", "60.2", 70)
    assert restarts
    assert seen == {"40.2", "60.2"}


async def test_late_reply_is_not_taken_for_the_next_module(hass, add_ups):
    sim = create_ups("invt", modules=2)
    sim.overrides.update(UNLIKE_MODULE_1)
    ups = await add_ups(sim, model="invt")
    line, seen = ups.line, record(hass, ups, "module_2_inlet_temperature")

    def temperatures_of(module):
        return lambda request: request.register == 2097 and sim.shown_module == module

    line.inject(faults.Lost(), count=None, when=temperatures_of(1))
    await until(lambda: line.faults.struck["Lost"], 70)
    # Module 1's 26.1 and 32.1 °C turn up while module 2 is being asked.
    line.inject(faults.StrayBytes(b":01030401050141B0\r\n"), when=temperatures_of(2))
    await until(lambda: line.faults.struck["StrayBytes"], 70)
    await asyncio.sleep(10)
    assert seen == {"45.0"}


async def test_ups_that_refuses_the_selector_keeps_working(add_ups):
    sim = create_ups("invt", modules=2)
    sim.refused.add((3, 400))
    ups = await add_ups(sim, model="invt")
    await asyncio.sleep(20)
    requests = len(sim.writes)
    await asyncio.sleep(70)
    assert [ups.state(key) for key in ("status", "module_1_load", "module_2_load")] == [
        "online",
        "40.1",
        "unavailable",
    ]
    assert len(sim.writes) <= requests + 1
