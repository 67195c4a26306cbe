"""What the entities do on any UPS: low battery, alarms, jitter, availability, and what gets read."""

import asyncio

import pytest
from homeassistant.helpers import entity_registry as er

from tests.clock import until
from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")

CHARGE, RUNTIME, INPUT_VOLTAGE = 1186, 1183, 1100


@pytest.fixture
def sim():
    return create_ups("ita2_modbus")


@pytest.fixture
async def ups(clock, add_ups, sim):
    return await add_ups(sim, model="ita2_modbus")


def reads_of(line, register):
    spans = ((int.from_bytes(frame[2:4]), int.from_bytes(frame[4:6])) for frame in line.requests)
    return sum(start <= register < start + count for start, count in spans)


async def test_the_ups_own_warning_is_low_battery_even_on_mains(ups, sim):
    sim.set_bit(1031, 11)
    await ups.reaches("low_battery", "on", timeout=6)
    sim.release_bit(1031, 11)
    await ups.reaches("low_battery", "off", timeout=6)


@pytest.mark.parametrize(("register", "at_threshold"), [(CHARGE, 20), (RUNTIME, 50)])
async def test_a_crossed_threshold_holds_until_the_outage_ends(ups, sim, register, at_threshold):
    sim.plant.mains = False
    sim.overrides[register] = at_threshold
    await asyncio.sleep(20)
    assert ups.state("low_battery") == "off"

    sim.overrides[register] = at_threshold - 1
    await ups.reaches("low_battery", "on", timeout=5)
    sim.overrides.clear()
    await asyncio.sleep(10)
    assert ups.state("low_battery") == "on"

    sim.plant.mains = True
    await ups.reaches("low_battery", "off", timeout=1)
    sim.plant.mains = False
    await asyncio.sleep(10)
    assert ups.state("low_battery") == "off"


async def test_thresholds_count_only_in_an_outage(hass, ups, sim):
    before = hass.states.get(ups.entity_id("low_battery"))
    sim.overrides.update({CHARGE: 15, RUNTIME: 0})
    await asyncio.sleep(25)
    sim.plant.start_test()
    await asyncio.sleep(25)
    assert (ups.state("status"), ups.number("battery_runtime")) == ("battery_test", 0)

    # Some units work out a runtime only once they discharge.
    sim.overrides.clear()
    sim.plant.mains = False
    await asyncio.sleep(10)
    assert ups.state("on_battery") == "on"
    assert hass.states.get(ups.entity_id("low_battery")) is before


async def test_one_low_reading_is_not_low_battery(ups, sim):
    sim.plant.mains = False
    await asyncio.sleep(20)
    sim.overrides[RUNTIME] = 0
    await until(lambda: ups.number("battery_runtime") == 0)
    sim.overrides.clear()
    await asyncio.sleep(10)
    assert ups.state("low_battery") == "off"


async def test_alarms_are_summed_up_by_kind_worst_first(ups, sim):
    await ups.enable("fan_fault", "event_manual_on", "charger")
    sim.overrides[1041] = 0x0002
    await ups.reaches("event_manual_on", "on")
    assert (ups.state("alarm"), ups.state("active_alarms"), ups.state("charger")) == ("off", "0", "on")

    sim.overrides.update({1032: 0x0004, 1035: 0x0010})
    await ups.reaches("active_alarms", "2")
    fan = {"key": "fan_fault", "name": "Fan fault", "severity": "warning"}
    charger = {"key": "charger_fault", "name": "Charger fault", "severity": "critical"}
    assert ups.attributes("alarm")["alarms"] == [charger, fan]
    assert ups.attributes("fan_alarm")["alarms"] == [fan]
    summaries = [key for key in ups.entities if key.endswith("_alarm") and key != "general_alarm"]
    assert {key for key in summaries if ups.state(key) == "on"} == {"fan_alarm", "charger_alarm"}
    assert ups.state("fan_fault") == "on"


async def test_alarms_that_cannot_be_read_are_not_all_clear(ups):
    ups.line.inject(faults.Lost(), count=None, when=lambda request: request.register == 1030)
    await asyncio.sleep(25)
    assert {ups.state(key) for key in ("alarm", "fan_alarm", "active_alarms", "low_battery")} == {
        "unavailable"
    }
    assert ups.state("status") == "online"


async def test_jitter_is_held_back_for_a_minute_at_most(ups, sim):
    sim.overrides[INPUT_VOLTAGE] = 2305
    await asyncio.sleep(40)
    assert ups.number("input_voltage_l1") == 230.0
    await ups.reaches("input_voltage_l1", "230.5", timeout=31)

    sim.overrides[INPUT_VOLTAGE] = 2100
    await ups.reaches("input_voltage_l1", "210.0", timeout=11)


async def test_nothing_is_held_back_on_battery(ups, sim):
    sim.plant.mains = False
    await asyncio.sleep(3)
    sim.overrides[1153] = 401
    await ups.reaches("load", "40.1", timeout=2.5)


async def test_only_what_is_enabled_is_read(add_ups):
    ups = await add_ups(create_ups("ita2_ydn23"), model="ita2_ydn23")
    input_frame = b"~21012AE00000FD94\r"
    ups.line.requests.clear()
    await asyncio.sleep(11)
    assert input_frame in ups.line.requests

    # The only entity of that frame that is enabled by default.
    registry = er.async_get(ups.hass)
    registry.async_update_entity(ups.entity_id("input_frequency"), disabled_by=er.RegistryEntryDisabler.USER)
    await asyncio.sleep(40)
    ups.line.requests.clear()
    await asyncio.sleep(21)
    assert input_frame not in ups.line.requests

    await ups.enable("bypass_frequency")
    assert ups.number("bypass_frequency") == 50.01


async def test_the_lanes_keep_their_periods(ups, sim):
    ups.line.requests.clear()
    await asyncio.sleep(30)
    counts = [reads_of(ups.line, register) for register in (1080, 1030, INPUT_VOLTAGE)]
    assert counts == [pytest.approx(60, abs=1), pytest.approx(6, abs=1), pytest.approx(3, abs=1)]


async def test_a_silent_ups_is_unavailable_and_logged_once(ups, sim, caplog):
    sim.silent = True
    await ups.reaches("connection", "off", timeout=10)
    keys = ("status", "on_battery", "low_battery", "alarm", "battery_charge", "operating_mode")
    assert {ups.state(key) for key in keys} == {"unavailable"}
    await asyncio.sleep(30)

    sim.silent = False
    await ups.settle()
    assert ups.number("battery_charge") == 100
    assert (caplog.text.count("UPS is unavailable"), caplog.text.count("UPS is answering again")) == (1, 1)
