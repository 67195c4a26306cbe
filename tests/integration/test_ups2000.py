"""The UPS2000's readings, from the config flow to entity states, the NUT server and a replay."""

import asyncio
import json

import pytest
from homeassistant.helpers import device_registry as dr

from tests.integration.harness import search, where
from tests.integration.test_diagnostics import download
from tests.library.bench import configure, polling
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups, faults
from upslab.sim.replay import load_replay

pytestmark = pytest.mark.usefixtures("clock")

MODEL = "huawei_ups2000"
# A UPS2000-G-3KRTS on mains: its owner's readings in NUT's device dump library (nut-ddl), with the
# register values that they imply.
G_3KRTS = {
    "input_voltage_l1": ({11000: 2254}, 225.4),
    "input_frequency": ({11003: 500}, 50),
    "bypass_voltage_l1": ({11004: 2254}, 225.4),
    "bypass_frequency": ({11007: 500}, 50),
    "output_voltage_l1": ({11008: 2201}, 220.1),
    "output_current_l1": ({11011: 12}, 1.2),
    "output_frequency": ({11014: 500}, 50),
    "output_power": ({11015: 2}, 200),
    "output_apparent_power_l1": ({11018: 3}, 300),
    "load": ({11021: 100}, 10),
    "ups_temperature": ({11027: 223}, 22.3),
    "battery_voltage": ({12000: 821}, 82.1),
    "battery_charge": ({12003: 100}, 100),
    "battery_runtime": ({12004: 0, 12005: 5502}, 91.7),
    "battery_blocks": ({12007: 6}, 6),
    "battery_capacity": ({12033: 9}, 9),
    "rated_power": ({19009: 30}, 3000),
}
# Register, bit, and the ID and cause, from Huawei's guide. NUT's driver has 66-2 at 41197 bit 3.
ALARMS = """
    41180 3 30-1, 41185 1 10-1, 41185 2 10-2, 41187 3 25-1, 41188 1 29-1, 41188 3 26-1, 41194 4 22-1,
    41197 5 66-1, 41198 0 14-1, 41198 3 66-2, 41197 3 66-2, 41203 14 42-15, 41203 15 42-17, 41204 1 42-18,
    41204 5 42-24, 41204 6 42-27, 41204 7 42-28, 41204 10 42-31, 41204 11 42-32, 41204 13 42-36,
    41206 4 42-42, 41206 13 66-3, 41206 14 66-4
"""


async def test_an_owners_3_kva_unit(hass, add_ups, add_server):
    sim = create_ups(MODEL)
    for registers, _ in G_3KRTS.values():
        sim.overrides |= registers
    ups = await add_ups(sim, transport="pty")
    await ups.enable()

    assert {key: ups.number(key) for key in G_3KRTS} == {key: value for key, (_, value) in G_3KRTS.items()}
    assert [ups.state(key) for key in ("status", "alarm", "battery_state")] == [
        "online",
        "off",
        "float_charging",
    ]
    device = dr.async_get(hass).async_get(ups.device_id)
    assert (device.model, device.model_id, device.sw_version) == ("UPS2000", "UPS2000A", "V2R1C1SPC50")
    server = await add_server()
    expected = {
        "ups.serial": "2102290000SIM0000001",
        "ups.power.nominal": "3000",
        "ups.power": "300",
        "ups.realpower": "200",
        "ups.temperature": "22.3",
        "battery.runtime": "5502",
        "ups.status": "OL",
    }
    await asyncio.sleep(12)
    client = await server.connect()
    assert expected.items() <= (await client.variables()).items()
    assert sim.undocumented == sim.writes == []


async def test_an_owners_1_kva_unit_with_a_small_load(add_ups, add_server):
    """Owners' readings of 1 kVA units, from NUT's issues 1066 and 3244."""
    sim = create_ups(MODEL, rating=1, serial_number="/")
    sim.overrides |= {11021: 60, 11008: 2212, 11011: 3, 11015: 0, 11018: 0, 12000: 273, 12007: 2}
    ups = await add_ups(sim)
    server = await add_server()
    await asyncio.sleep(12)
    client = await server.connect()

    assert [ups.number(key) for key in ("load", "output_voltage_l1", "battery_voltage")] == [6, 221.2, 27.3]
    assert ups.state("output_power") == "unknown"
    served = await client.variables()
    assert (served["output.current"], served["ups.power.nominal"]) == ("0.3", "1000")
    assert served.keys().isdisjoint(("ups.realpower", "ups.power", "ups.serial"))

    sim.overrides.clear()
    sim.plant.shut_down()
    await ups.reaches("output_power", "0")


async def test_no_energy_is_summed_from_steps_of_100_watts(add_ups):
    sim = create_ups(MODEL)
    ups = await add_ups(sim)
    for sim.plant.mains in (False, True):
        await asyncio.sleep(40)
    assert (ups.number("output_power"), "output_energy" in ups.entities) == (1000, False)
    memory = ups.entry.runtime_data.outages.memory
    assert (memory.energy.total, [outage.energy for outage in memory.log]) == (None, [None])


async def test_a_late_reply_is_not_taken_for_the_supply(open_line):
    """In an owner's log (NUT's issue 1846) the supply reads 0x000A and 0x0008: rating and flags."""
    sim, seen = create_ups(MODEL, rating=1, slow_every=7), set()
    line = await open_line(sim, transport="pty", paced=True)

    def note(snapshot):
        if snapshot.connected:
            seen.add((snapshot.power and snapshot.power.status, snapshot.values.get("rated_power", 1000)))

    async with polling(await configure(line, MODEL), listener=note):
        seen.clear()
        line.inject(faults.Late(3.0), count=6, when=lambda request: request.register in (19009, 11043))
        await asyncio.sleep(120)
    assert seen == {("online", 1000)}


async def test_slow_replies_and_rubbish_in_the_battery_state_change_nothing(add_ups, caplog):
    sim = create_ups(MODEL, slow_every=5)
    ups = await add_ups(sim)
    sim.overrides[12002] = 0xA000
    await ups.reaches("battery_state", "unknown")
    for _ in range(60):
        await asyncio.sleep(1)
        assert (ups.state("status"), ups.state("load")) == ("online", "40.0")
    assert ups.entry.runtime_data.ups.driver.link.statistics["timeouts"] == 0
    assert "0xA000" not in caplog.text


async def test_markers_and_impossible_values_are_unknown(add_ups):
    sim = create_ups(MODEL)
    sim.overrides |= {11015: 0x7FFF, 11021: 0x7FFF, 11027: 0xFFCE, 12003: 101, 12004: 0xFFFF, 12005: 0xFFFF}
    ups = await add_ups(sim)
    keys = "output_power", "load", "ups_temperature", "battery_charge", "battery_runtime"
    assert {ups.state(key) for key in keys} == {"unknown"}
    sim.overrides |= {12004: 1, 12005: 464}
    await ups.reaches("battery_runtime", "1100.0")


async def test_each_alarm(open_line):
    sim = create_ups(MODEL)
    async with polling(await configure(await open_line(sim), MODEL), want=()) as ups:
        for register, bit, cause in map(str.split, ALARMS.split(",")):
            sim.overrides = {int(register): 1 << int(bit)}
            await asyncio.sleep(7)
            (active,) = ups.snapshot.problems
            assert (f"({cause})" in active.name.en, f"（{cause}）" in active.name.zh) == (True, True)
        sim.overrides = {11043: 0x18}
        await asyncio.sleep(20)
        assert [active.alarm.key for active in ups.snapshot.problems] == ["alarm_unlisted"]


@pytest.mark.parametrize("test_shows_mains", [False, True])
@pytest.mark.parametrize(("fails", "result"), [(False, "passed"), (True, "failed")])
async def test_a_battery_test_whichever_supply_it_shows(add_ups, test_shows_mains, fails, result):
    sim = create_ups(MODEL, test_shows_mains=test_shows_mains)
    sim.plant.test_fails = fails
    ups = await add_ups(sim)
    await ups.call("start_battery_test", "press")
    await ups.reaches("status", "battery_test", 7)
    await asyncio.sleep(55)
    assert (ups.state("status"), ups.state("outage_count")) == ("online", "0")
    assert ups.attributes("last_battery_test")["result"] == result


async def test_bad_mains_is_an_outage_whatever_else_is_set(add_ups):
    sim = create_ups(MODEL)
    ups = await add_ups(sim)
    sim.overrides |= {11024: 3, 11043: 0x8C}
    await ups.reaches("status", "on_battery", 1)
    sim.overrides[11043] = 0xCC
    await ups.reaches("low_battery", "on", 3)


async def test_without_its_flags_the_input_voltage_tells_of_mains(add_ups):
    sim = create_ups(MODEL)
    ups = await add_ups(sim)
    sim.refused.add(11043)
    sim.plant.mains = False
    await ups.reaches("status", "on_battery", 2)


async def test_the_power_flow(add_ups):
    sim = create_ups(MODEL)
    sim.overrides[19006] = 0b00_01_10_10_11_10_01_00
    ups = await add_ups(sim)
    await ups.enable()
    assert {key[5:]: ups.state(key) for key in ups.entities if key.startswith("flow_")} == {
        "rectifier_input": "dead",
        "rectifier_output": "live",
        "inverter_input": "flowing",
        "battery": "discharging",
        "inverter_output": "flowing",
        "load": "flowing",
        "bypass_input": "live",
        "bypass_output": "dead",
    }


async def test_a_large_unit_is_named_in_the_dialog(hass, open_line):
    form, answers = where(await open_line(create_ups(MODEL, rating=6)))
    result = await search(hass, form, {**answers, "model": "auto", "advanced": {}})
    assert result["errors"] == {"base": "other_device_named"}
    assert "UPS2000 (6 kVA)" in result["description_placeholders"]["device_name"].replace("\\", "")


async def test_its_diagnostics_replay(add_ups, open_line, tmp_path):
    sim = create_ups(MODEL, rating=2, name="UPS2000G")
    ups = await add_ups(sim)
    sim.plant.mains = False
    await ups.reaches("status", "on_battery")
    (file := tmp_path / "download.json").write_text(json.dumps({"data": await download(ups)}))

    replay = load_replay(file)
    config = await configure(await open_line(replay.ups, framing=replay.framing), None)
    assert (config.model, config.facts) == (MODEL, ups.entry.data["facts"])
    async with polling(config) as replayed:
        await asyncio.sleep(10)
        assert (replayed.snapshot.power.status, replayed.snapshot.values["load"]) == ("on_battery", 40)


async def test_an_outage_in_a_test_that_shows_mains(add_ups):
    sim = create_ups(MODEL)
    ups = await add_ups(sim)
    for flags, status, seconds in ((0x0C, "battery_test", 7), (0x8C, "on_battery", 1), (0x08, "online", 1)):
        sim.overrides = {11024: 2, 11043: flags}
        await ups.reaches("status", status, seconds)


async def test_no_two_frequent_reads_have_the_same_length(add_ups):
    """On a lossy wire, telling such replies apart takes so many repeats that a low battery is seen late."""
    sim = create_ups(MODEL)
    ups = await add_ups(sim)
    sim.plant.mains = False
    await asyncio.sleep(10)
    ups.line.requests.clear()
    await asyncio.sleep(30)
    lengths = [request[5] for request in set(ups.line.requests)]
    assert len(set(lengths)) == len(lengths) > 4


async def test_a_refused_register_costs_none_of_its_neighbours(add_ups):
    sim = create_ups(MODEL)
    sim.refused |= {11025, 11044, 12000}
    ups = await add_ups(sim)
    assert [ups.state(key) for key in ("status", "battery_charge", "low_battery")] == ["online", "100", "off"]
