"""What low battery depends on is read at a length of its own, so that a change needs no confirming."""

import asyncio
import struct

import pytest

from tests.library.bench import configure, polling
from upslab.sim import create_ups


async def holding_reads(ups, seconds):
    """The first address and the count of each read with function 03 in the next seconds."""
    messages = []
    ups.driver.link.recorders.append(lambda attempt: messages.append(attempt.request.message))
    await asyncio.sleep(seconds)
    return [struct.unpack_from(">HH", message, 2) for message in messages if message[1] == 3]


@pytest.mark.parametrize(
    ("model", "variant", "address"),
    [
        ("ita2_modbus", {}, 1183),
        ("huawei_ups5000", {}, 109),
        ("huawei_ups5000", {}, 130),
        ("invt", {"extended": True}, 56),
        ("apc_smart_ups", {}, 130),
        ("huawei_ups2000", {}, 12003),
    ],
    ids=["ITA2", "UPS5000", "UPS5000's status", "INVT", "Smart-UPS", "UPS2000"],
)
async def test_no_other_read_is_as_long_as_that_of_the_charge(open_line, model, variant, address):
    sim = create_ups(model, **variant)
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, model), want=()) as ups:
        ups.want([name for name, signal in ups.signals.items() if signal.shown])
        sim.plant.mains = False
        sent = await holding_reads(ups, 70)
    ours = max((read for read in sent if read[0] <= address < sum(read)), key=sent.count)
    assert {read for read in sent if read[1] == ours[1]} == {ours}


async def test_refused_estimates_are_asked_for_at_their_own_length_however_often_that_happens(open_line):
    """Asked for one by one, a falling runtime might never be confirmed on a wire that loses replies."""
    sim = create_ups("ita2_modbus")
    sim.plant.autonomy = 50_000
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, "ita2_modbus"), want=()) as ups:
        sim.plant.mains = False
        for seconds in (10, 20, 30, 40):
            sim.refuse(1183, 1186, seconds=seconds)
            await asyncio.sleep(seconds)
            sent = await holding_reads(ups, 20)
            assert {read for read in sent if 1183 <= read[0] <= 1186} == {(1183, 4)}
