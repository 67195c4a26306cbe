"""The ITA2 on both protocols, from the config flow to entity states."""

import asyncio

import pytest
from homeassistant.helpers import device_registry as dr

from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"
both_protocols = pytest.mark.parametrize("model", [MODBUS, YDN23])


def power(ups):
    return ups.state("status"), ups.state("on_battery"), ups.state("on_bypass")


@pytest.mark.parametrize(
    ("model", "transport", "framing", "firmware"),
    [
        (MODBUS, "pty", "rtu", "1.03"),
        (MODBUS, "tcp", "rtu", "1.03"),
        (MODBUS, "tcp", "tcp", "1.03"),
        (YDN23, "pty", "ydn23", None),
        (YDN23, "tcp", "ydn23", None),
    ],
)
async def test_from_flow_to_outage(hass, add_ups, model, transport, framing, firmware):
    sim = create_ups(model)
    ups = await add_ups(sim, transport=transport, framing=framing, paced=True)
    # The search also reads where other makes keep their registers. Polling must not.
    sim.undocumented.clear()

    assert (ups.entry.data["model"], ups.entry.data["framing"]) == (model, framing)
    device = dr.async_get(hass).async_get(ups.device_id)
    assert (device.manufacturer, device.model, device.model_id) == ("Vertiv", "ITA2", "UHE320200T")
    assert device.sw_version == firmware
    expected = {
        "input_voltage_l1": 230.0,
        "input_voltage_l3": 229.0,
        "input_frequency": 50.0,
        "output_voltage_l2": 220.5,
        "output_frequency": 49.99,
        "output_power": 6920,
        "output_energy": 66500,
        "load": 40.0,
        "battery_charge": 100,
        "battery_runtime": 30.0,
        "battery_voltage": 216.0,
        "battery_temperature": 25.0,
    }
    assert {key: ups.number(key) for key in expected} == expected
    assert power(ups) == ("online", "off", "off")

    sim.plant.mains = False
    await ups.reaches("on_battery", "on", timeout=1.5)
    await ups.reaches("input_alarm", "on", timeout=2)
    sim.plant.mains = True
    await ups.reaches("status", "online", timeout=1.5)
    assert (sim.undocumented, sim.writes, sim.commands) == ([], [], [])


@both_protocols
@pytest.mark.parametrize(
    ("phases", "inputs", "outputs", "watts"),
    [((1, 1), 1, 1, 2160), ((3, 1), 3, 1, 3600), ((3, 3), 3, 3, 6920)],
)
async def test_entities_follow_the_phases(add_ups, model, phases, inputs, outputs, watts):
    ups = await add_ups(create_ups(model, phases=phases), model=model)

    for key, count in (("input_voltage", inputs), ("output_voltage", outputs), ("bypass_voltage", outputs)):
        assert [phase for phase in (1, 2, 3) if f"{key}_l{phase}" in ups.entities] == [1, 2, 3][:count]
    name = ups.attributes("output_voltage_l1")["friendly_name"]
    assert name == ("UPS Output voltage" if outputs == 1 else "UPS Output voltage L1")
    assert ups.number("output_power") == watts
    assert ("negative_battery_voltage" in ups.entities) == (outputs == 3)


@both_protocols
async def test_a_parallel_system_gains_its_entities_and_keeps_them(add_ups, model):
    sim = create_ups(model, phases=(1, 1))
    ups = await add_ups(sim, model=model)
    assert "system_power_l1" not in ups.entities

    sim.machine.parallel = 2
    await asyncio.sleep(125)
    await ups.enable("system_power_l1", "parallel_units")
    assert (ups.number("system_power_l1"), ups.number("parallel_units")) == (4260, 2)

    sim.machine.parallel = 1
    await ups.reload()
    await asyncio.sleep(5)
    assert (ups.number("system_power_l1"), ups.number("parallel_units")) == (2160, 1)


@both_protocols
@pytest.mark.parametrize("mode_alarms", [False, True])
async def test_every_status(add_ups, model, mode_alarms):
    sim = create_ups(model, mode_alarms=mode_alarms)
    ups, plant = await add_ups(sim, model=model), sim.plant

    async def settled():
        await asyncio.sleep(5)
        return *power(ups), ups.state("alarm")

    plant.start_test()
    assert await settled() == ("battery_test", "off", "off", "off")
    plant.stop_test()
    plant.eco = True
    assert await settled() == ("eco", "off", "off", "off")
    plant.mains = False
    assert await settled() == ("on_battery", "on", "off", "on")
    plant.mains, plant.eco, plant.inverter_on = True, False, False
    assert await settled() == ("bypass", "off", "on", "off")
    plant.shut_down()
    assert await settled() == ("off", "off", "off", "off")


@pytest.mark.parametrize(
    ("model", "joint", "unknown"),
    [(MODBUS, {1080: 0x01BE}, {1080: 0x0097}), (YDN23, {(0x43, 3): 0xE2}, {(0x43, 1): 0x03})],
)
async def test_joint_supply_is_on_battery_and_an_unknown_code_is_unknown(add_ups, model, joint, unknown):
    sim = create_ups(model)
    ups = await add_ups(sim, model=model)
    sim.overrides = joint
    await ups.reaches("on_battery", "on", timeout=1.5)
    sim.overrides = unknown
    await asyncio.sleep(2)
    assert power(ups) == ("unknown", "unknown", "unknown")
    assert ups.state("connection") == "on"


@both_protocols
async def test_a_whole_test_is_never_an_outage(hass, add_ups, model):
    sim = create_ups(model, mode_alarms=True)
    ups = await add_ups(sim, model=model, paced=True)
    before = hass.states.get(ups.entity_id("on_battery"))
    sim.plant.start_test()
    await ups.reaches("status", "battery_test")
    await ups.reaches("status", "online", timeout=35)
    assert hass.states.get(ups.entity_id("on_battery")) is before


@both_protocols
@pytest.mark.parametrize("test_survives_outage", [False, True])
async def test_mains_failing_during_a_test_is_an_outage_at_once(add_ups, model, test_survives_outage):
    sim = create_ups(model, test_survives_outage=test_survives_outage)
    ups = await add_ups(sim, model=model)
    sim.plant.start_test()
    await ups.reaches("status", "battery_test")
    sim.plant.mains = False
    await ups.reaches("on_battery", "on", timeout=1.5)


async def test_the_input_voltage_alarm_alone_makes_a_test_an_outage(add_ups):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, model=MODBUS)
    sim.plant.start_test()
    await ups.reaches("status", "battery_test")
    sim.set_bit(1030, 4)
    await ups.reaches("on_battery", "on", timeout=1.5)


@pytest.mark.parametrize(
    ("model", "reasons"),
    [
        # Maintenance bypass, inverter overload, inverter fault, switched off at the panel.
        (MODBUS, {1032: 0x1000, 1031: 0x0002, 1035: 0x0040, 1040: 0x8000}),
        (YDN23, dict.fromkeys([(0x44, 44), (0x44, 17), (0x89, 6), (0x8A, 16)], 0xF0)),
    ],
)
async def test_eco_is_bypass_when_the_inverter_could_not_take_over(add_ups, model, reasons):
    sim = create_ups(model, mode_alarms=True)
    sim.plant.eco = True
    ups = await add_ups(sim, model=model)
    for place, raw in reasons.items():
        await ups.reaches("status", "eco", timeout=8)
        sim.overrides[place] = raw
        await ups.reaches("on_bypass", "on", timeout=8)
        sim.overrides.clear()


@pytest.mark.parametrize(("model", "place", "raw"), [(MODBUS, 1032, 0x1000), (YDN23, (0x44, 44), 0xF0)])
async def test_isolated_for_service_is_not_off(add_ups, model, place, raw):
    sim = create_ups(model)
    ups = await add_ups(sim, model=model)
    sim.overrides[place] = raw
    sim.plant.output_on = sim.plant.mains = False
    await ups.reaches("status", "bypass", timeout=2)
    sim.overrides.clear()
    await ups.reaches("status", "off", timeout=2)


@both_protocols
async def test_the_bypass_alarm_tells_once_eco_was_seen_without_it(add_ups, model):
    sim = create_ups(model)
    sim.plant.eco = True
    ups = await add_ups(sim, model=model)
    await asyncio.sleep(65)
    assert ups.state("status") == "eco"

    sim.plant.inverter_on = False
    await ups.reaches("on_bypass", "on", timeout=8)
    await ups.reload()
    assert power(ups) == ("bypass", "off", "on")
    sim.plant.start()
    await ups.reaches("status", "eco", timeout=8)


@both_protocols
async def test_eco_that_raises_the_bypass_alarm_stays_eco(add_ups, model):
    sim = create_ups(model, mode_alarms=True)
    # The alarm comes some seconds after the status.
    sim.overrides.update({1032: 0} if model == MODBUS else {(0x44, 46): 0x00})
    ups = await add_ups(sim, model=model)
    sim.plant.eco = True
    await asyncio.sleep(5)
    sim.overrides.clear()
    await asyncio.sleep(25)
    assert power(ups) == ("eco", "off", "off")
