"""The simulated INVT against its document."""

import asyncio

import pytest

from tests.sim.register_probe import probe
from upslab.sim import create_ups

pytestmark = [pytest.mark.usefixtures("socket_enabled"), pytest.mark.tidy]

REFUSED = "exception 02"


async def states(client, *registers):
    return [(await client.read(register, function=4))[0] for register in registers]


async def test_the_documents_ascii_examples_in_the_factory_framing():
    ups = create_ups("invt", address=0x12)
    ups.overrides.update({(3, 5): 502, (3, 6): 502})
    async with probe(ups, ups.framings[0]) as client:
        assert await client.exchange(b":120300050002E4\r\n", 19) == b":12030401F601F6F9\r\n"
        assert await client.exchange(b":1204006C00017D\r\n", 15) == b":1204020000E8\r\n"


async def test_the_documents_rtu_refusal():
    async with probe(create_ups("invt"), "rtu") as client:
        reply = await client.exchange(bytes.fromhex("01 03 0066 0002 2414"), 5)
    assert reply == bytes.fromhex("01 83 02 c0f1")


@pytest.mark.parametrize(("strict", "gap"), [(True, REFUSED), (False, [0])])
async def test_documented_ranges(strict, gap):
    async with probe(create_ups("invt", strict=strict)) as client:
        for function, first, last in ((3, 0, 80), (3, 2000, 2152), (4, 81, 240), (4, 3000, 3190)):
            for start in (first, last - 80):
                assert isinstance(await client.read(start, 81, function=function), list)
            assert await client.read(last + 1, function=function) == gap


@pytest.mark.parametrize(
    ("series", "inputs", "apparent", "batteries", "phase_code"),
    [
        (1, [2300, 2310, 2290], [120, 114, 110], [2700, 2695], 1),
        (6, [2300, 2310, 2290], [80, 0, 0], [2160, 0], 2),
        (7, [2300, 0, 0], [40, 0, 0], [2160, 0], 3),
        (8, [2300, 0, 0], [1200, 0, 0], [1080, 0], 3),
    ],
)
async def test_series(series, inputs, apparent, batteries, phase_code):
    async with probe(create_ups("invt", series=series, extended=True)) as client:
        values = await client.read(0, 81)
    assert (values[13:16], values[37:40], values[50:52]) == (inputs, apparent, batteries)
    assert values[78:80] == [series, phase_code]


@pytest.mark.parametrize(
    ("extended", "filled"), [(False, [0, 0, 0, 0]), (True, [12345, 1, 0b01, 0b01])], ids=["plain", "extended"]
)
async def test_editions(extended, filled):
    ups = create_ups("invt", extended=extended, missing_sensors=["battery"])
    ups.plant.mains = False
    async with probe(ups) as client:
        values = await client.read(0, 81)
        assert [values[57], values[79], *await states(client, 116, 118)] == filled
    assert values[54] == 0


@pytest.mark.parametrize(
    ("state", "system", "page"),
    [
        ({}, [1, 1, 0, 0, 0, 0], [0x1221, 0x2111, 0x1120, 0]),
        ({"charge": 50}, [1, 2, 0, 0, 0, 0], [0x1221, 0x1111, 0x1120, 0]),
        ({"eco": True}, [2, 1, 0, 0, 0, 0], [0x2221, 0x2111, 0x1110, 0]),
        ({"inverter_on": False}, [2, 1, 0, 0, 1, 0], [0x2201, 0x2111, 0x1100, 0]),
        ({"output_on": False}, [0, 1, 0, 0, 0, 0], [0x0201, 0x2111, 0x1100, 0]),
        ({"mains": False}, [1, 3, 1, 0, 0, 0], [0x1020, 0x4111, 0x1120, 0]),
        ({"mains": False, "charge": 5}, [1, 3, 1, 0, 0, 1], [0x1020, 0x4111, 0x1120, 0x1100]),
        ({"mains": False, "charge": 0}, [0, 0, 1, 1, 0, 1], [0x0000, 0x8111, 0x1000, 0x1111]),
    ],
)
async def test_follows_the_plant(state, system, page):
    ups = create_ups("invt")
    for name, value in state.items():
        setattr(ups.plant, name, value)
    async with probe(ups) as client:
        assert await states(client, 81, 82, 88, 97, 106, 107) == system
        assert await states(client, 3001, 3002, 3004, 3029) == page
        [current] = await client.read(52)
    assert (current >= 0x8000) == (system[1] == 3)


async def test_each_kind_of_battery_test_keeps_its_result():
    ups = create_ups("invt")
    plant = ups.plant
    async with probe(ups) as client:
        plant.test_seconds["quick"] = 0
        plant.start_test("quick")
        plant.start_test("maintenance")
        assert await states(client, 82, 88, 99, 101, 3037) == [3, 0, 1, 3, 0x14]
        plant.mains = False
        assert await states(client, 82, 88, 99, 101, 3037) == [3, 1, 1, 0, 0x10]
        plant.mains = plant.test_fails = True
        plant.start_test("quick")
        assert await states(client, 82, 88, 99, 101, 3037) == [1, 0, 2, 0, 0x20]


async def test_modules_come_and_go_with_their_alarms():
    ups = create_ups("invt", modules=[1, 2, 30])
    ups.set_module_alarm(2, "fan_fault")
    ups.set_module_alarm(30, "connection_fault")
    async with probe(ups) as client:
        await client.ask("06 0190 0002")
        assert await states(client, 119, 120, 133, 137) == [0x2000, 0x3, 1, 1]
        assert await states(client, 3000, 3025, 3075, 3188) == [2, 0x100, 0x8, 0x4000]
        ups.pull(2)
        ups.plug(17)
        assert await states(client, 119, 120, 133, 137) == [0x2001, 0x1, 0, 0]
        assert await states(client, 3000, 3006, 3075) == [2, 1, 0]


@pytest.mark.usefixtures("clock")
async def test_the_selector_picks_the_page_and_may_lag():
    ups = create_ups("invt")
    ups.overrides[3, 2001, 3] = 1234
    async with probe(ups) as client:
        assert await client.ask("06 0190 0003") == "06 01 90 00 03"
        assert await client.read(2000, 3) == [3, 1234, 2313]
        await client.ask("06 0190 0002")
        assert await client.read(2000, 3) == [2, 2302, 2312]
        ups.selector_delay = 1
        await client.ask("06 0190 0001")
        assert await client.read(2000, 3) == [2, 2302, 2312]
        await asyncio.sleep(1.1)
        assert await client.read(2000, 3) == [1, 2301, 2311]
        assert ups.undocumented == []
        assert await client.ask("06 0190 001f") == await client.ask("06 0187 0001") == "86 02"
    assert len(ups.undocumented) == 2


@pytest.mark.parametrize(
    ("variant", "cause"),
    [
        ({"series": 9}, "the series is"),
        ({"series": 8, "phases": (3, 3)}, "the series is"),
        ({"modules": 31}, "no module 31"),
        ({"series": 7, "modules": 2}, "no module 2"),
    ],
)
def test_impossible_variants_are_refused(variant, cause):
    with pytest.raises(ValueError, match=cause):
        create_ups("invt", **variant)
