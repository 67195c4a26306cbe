"""The simulated UPS5000 against its document."""

import asyncio

import pytest

from tests.sim.register_probe import probe
from upslab.sim import create_ups

pytestmark = [pytest.mark.usefixtures("socket_enabled"), pytest.mark.tidy]

REFUSED = "exception 02"


def huawei(**variant):
    return create_ups("huawei_ups5000", **{"base": "literal", **variant})


async def test_rtu_frame_with_the_default_base():
    async with probe(create_ups("huawei_ups5000"), "rtu") as client:
        reply = await client.exchange(bytes.fromhex("01 03 0000 0001 840a"), 7)
    assert reply == bytes.fromhex("01 03 02 08fc bfc5")


@pytest.mark.parametrize(("base", "low", "not_low"), [("offset", 0, 40001), ("literal", 40001, 0)])
@pytest.mark.parametrize(
    ("high_base", "high", "not_high"), [("offset", 12019, 52020), ("literal", 52020, 12019)]
)
async def test_address_bases(base, low, not_low, high_base, high, not_high):
    async with probe(huawei(base=base, high_base=high_base)) as client:
        assert await client.read(low, 3) == [2300, 2310, 2290]
        assert await client.read(high, 2) == [300, 301]
        assert await client.read(10046, 2) == [0x000A, 0x25A8]  # 66500.0 kWh
        assert await client.read(not_low) == await client.read(not_high) == REFUSED


async def test_a_strict_unit_serves_the_documented_registers_and_no_others():
    runs = [(40001, 40015), (40027, 40033), (40040, 40044), (40046, 40073), (40075, 40091), (40093, 40119)]
    runs += [(40126, 40131), (40137, 40139), (40141, 40141), (40144, 40158), (40161, 40161), (40163, 40163)]
    runs += [(40165, 40179), (40181, 40184), (40186, 40187), (40300, 40310), (40312, 40313), (40315, 40315)]
    runs += [(40319, 40319), (40983, 40984), (41008, 41008), (41018, 41024), (52011, 52012), (52020, 52055)]
    runs += [(52076, 52076), (52769, 52769), (10046, 10047), (10167, 10169), (10661, 10665), (10667, 10678)]
    async with probe(huawei()) as client:
        for first, last in runs:
            assert isinstance(await client.read(first, last - first + 1), list), first
            assert await client.read(first - 1) == await client.read(last + 1) == REFUSED, first


async def test_32_bit_forms_go_on_where_16_bits_saturate():
    ups = huawei(rating=6000)
    ups.plant.mains = False
    async with probe(ups) as client:
        assert await client.read(40103) == [0x8002]
        high, low = await client.read(40111, 2)
    assert (high, low < 0x8000) == (0xFFFF, True)


@pytest.mark.parametrize(
    ("state", "status", "raised"),
    [
        ({}, 0x6100, {}),
        ({"eco": True}, 0x6A80, {}),
        ({"inverter_on": False}, 0x6080, {40304: 1, 40300: 0x8}),
        ({"output_on": False}, 0x6000, {40137: 0x8, 40300: 0x8}),
        ({"mains": False}, 0xA180, {40155: 0x800, 40303: 1, 40300: 0x4}),
        ({"mains": False, "eco": True}, 0xAB00, {40155: 0x800, 40303: 1, 40300: 0x4}),
        ({"mains": False, "charge": 5}, 0xA180, {40155: 0x800, 40179: 0x1, 40303: 1, 40300: 0x5}),
        ({"mains": False, "charge": 0}, 0x2000, {40137: 0x8, 40155: 0x800, 40179: 0x3, 40300: 0xD}),
    ],
)
async def test_follows_the_plant(state, status, raised):
    ups = huawei()
    for name, value in state.items():
        setattr(ups.plant, name, value)
    async with probe(ups) as client:
        assert await client.read(40131) == [status]
        for register in (40137, 40155, 40179, 40300, 40303, 40304):
            assert await client.read(register) == [raised.get(register, 0)], register


async def test_mains_fails_during_a_test():
    ups = huawei()
    async with probe(ups) as client:
        ups.plant.start_test("quick")
        assert [await client.read(r) for r in (40131, 40147, 40155)] == [[0xA180], [0x2], [0]]
        ups.plant.mains = False
        assert [await client.read(r) for r in (40131, 40147, 40155)] == [[0xA180], [0], [0x800]]


async def test_summaries_follow_a_forced_alarm():
    ups = huawei()
    ups.set_bit(40170, 10)  # a fan: critical
    async with probe(ups) as client:
        assert await client.read(40300, 3) == [0x1, 1, 0]


async def test_grid_support_runs_on_healthy_mains_until_switched_off_or_spent():
    ups = huawei()
    async with probe(ups) as client:
        ups.start_grid_support("ffr")
        assert [await client.read(r) for r in (40131, 40319, 40001)] == [[0xA180], [1], [2300]]
        await client.ask("06 a03a 0000")
        assert [await client.read(r) for r in (40131, 40319)] == [[0x6100], [0x60]]
        ups.start_grid_support("peak_shaving", joint=True)
        assert [await client.read(r) for r in (40131, 40315, 10661)] == [[0xA200], [1], [1]]
        ups.plant.charge = 50
        assert await client.read(40131) == [0x8100]


@pytest.mark.parametrize(("strict", "answer"), [(True, REFUSED), (False, [0])])
async def test_absent_blocks(strict, answer):
    ups = huawei(strict=strict, ffr=False, peak_shaving=False, busbars=False, energy=False)
    async with probe(ups) as client:
        for register in (41019, 40319, 10663, 52020, 10047, 40835):
            assert await client.read(register) == answer
        assert ups.undocumented == []
        assert await client.ask("06 a03a 0001") == "86 02"
        assert await client.read(40016) == answer
    assert len(ups.undocumented) == 2


async def test_settings_are_range_checked_and_written_whole():
    async with probe(huawei()) as client:
        assert await client.ask("06 a03d 001e") == "06 a0 3d 00 1e"
        assert await client.ask("06 a03d 001d") == "86 03"
        assert await client.read(41021) == [30]
        assert await client.ask("10 29ab 0002 04 f487a87f") == "10 29 ab 00 02"  # 4102531199
        assert await client.ask("10 29ab 0002 04 f487a880") == "90 03"
        assert await client.ask("10 29a8 0002 04 0014 0065") == "90 03"
        assert await client.read(10667, 2) == [0xF487, 0xA87F]
        assert await client.read(10664, 2) == [10, 50]


async def test_firmware_quirks():
    ups = huawei(ignored_functions=(16,), max_read=28, invalid=(40108, 40109, 40111), lithium=True)
    async with probe(ups) as client:
        client.send(bytes.fromhex("10 a03a 0001 02 0001"))
        assert await client.read(41018) == [0]
        assert await client.read(40108, 5) == [0x7FFF, 0xFFFF, 100, 0x7FFF, 0xFFFF]
        assert [await client.read(40835), await client.read(10662)] == [[96], REFUSED]
        assert await client.read(52020, 29) == "exception 03"
        assert await client.read(40001, function=4) == "exception 01"
        ups.unauthorized = True
        assert await client.read(40001) == "exception 80"


@pytest.mark.usefixtures("clock")
async def test_a_slow_unit_holds_its_reply_back():
    now = asyncio.get_running_loop().time
    async with probe(huawei(reply_delay=2)) as client:
        asked = now()
        assert await client.read(40001) == [2300]
        assert now() - asked == pytest.approx(2, abs=0.1)


async def test_iboxes_answer_at_their_own_ids_with_literal_addresses():
    ups = huawei(base="offset", iboxes=2, ibox_cells=(200, 100))
    ups.set_bit(ups.iboxes[0].alarm_key(string=2), 4)
    async with probe(ups) as client:
        assert await client.read(0xB020, 7, unit=50) == [1, 1, 200, 2, 201, 300, 0xFFFF]
        assert [await client.read(r, unit=50) for r in (0xC004, 0xC020)] == [[300], [2]]
        assert await client.read(14398, 3, unit=50) == [2449, 2450, 0x7FFF]
        assert await client.read(14100, unit=51) == [2156]
        assert await client.read(0xA0E0, 3, unit=50) == [4501, 2400, 0x7FFF]
        assert await client.read(0xA070, 2, unit=50) == [0, 0x10]
        ups.iboxes[1].connected = False
        assert await client.read(12768) == [0x2]
        assert await client.read(14100, unit=51) == [0x7FFF]


@pytest.mark.parametrize(
    ("variant", "cause"),
    [
        ({"phases": (1, 1)}, "three phases"),
        ({"base": "zero"}, "address base"),
        ({"modules": 25}, "24 modules"),
        ({"iboxes": 1, "ibox_address": 1}, "iBOX addresses"),
        ({"iboxes": 1, "ibox_cells": (301,)}, "300 cells"),
    ],
)
def test_impossible_variants_are_refused(variant, cause):
    with pytest.raises(ValueError, match=cause):
        huawei(**variant)
