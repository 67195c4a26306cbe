"""The simulated Smart-UPS, in raw frames."""

import asyncio
import struct
from contextlib import AsyncExitStack

import pytest

from upslab.sim import create_ups
from upslab.sim.framing import RtuFramer

pytestmark = pytest.mark.usefixtures("clock")


class Master:
    """Speaks RTU. A refusal gives its code, and silence gives None."""

    def __init__(self, sim, reader, writer):
        self.sim, self._reader, self._writer = sim, reader, writer

    async def ask(self, pdu, rest=0.3):
        await asyncio.sleep(rest)
        self._writer.write(b"\x01" + pdu + RtuFramer().crc(b"\x01" + pdu))
        try:
            reply = await asyncio.wait_for(self._reader.read(300), 0.5)
        except TimeoutError:
            return None
        return reply[2] if reply[1] & 0x80 else reply[1:-2]

    async def read(self, first, count=1, rest=0.05):
        reply = await self.ask(struct.pack(">BHH", 3, first, count), rest)
        return list(struct.unpack(f">{count}H", reply[2:])) if isinstance(reply, bytes) else reply

    async def write(self, first, *words, rest=0.3):
        count = len(words)
        reply = await self.ask(struct.pack(f">BHHB{count}H", 16, first, count, 2 * count, *words), rest)
        return "ok" if isinstance(reply, bytes) else reply


@pytest.fixture
async def connect(open_line):
    async with AsyncExitStack() as stack:

        async def connect(**variant):
            sim = create_ups("apc_smart_ups", **variant)
            line = await open_line(sim)
            reader, writer = await asyncio.open_connection(line.host, line.port)
            stack.callback(writer.close)
            return Master(sim, reader, writer)

        yield connect


@pytest.mark.parametrize("series", ["smt", "smx", "srt"])
@pytest.mark.parametrize("port", ["serial", "smartconnect", "card"])
async def test_it_answers_what_nut_reads(connect, series, port):
    master = await connect(series=series, port=port)
    for first, count in ((516, 120), (0, 27), (128, 44), (1026, 22)):
        assert len(await master.read(first, count)) == count
    constants = "3030 2E35 3132 3334 3536 3738 1234 5678 FFFF FFFB 1234 FFFB 2020 DFE0"
    assert await master.read(2048, 14) == [int(word, 16) for word in constants.split()]
    assert master.sim.undocumented == []


@pytest.mark.parametrize(
    ("port", "absent", "from_undefined", "refused"),
    [("serial", 0xFFFF, [0xFFFF], 4), ("smartconnect", 0xFFFF, [0xFFFF], 4), ("card", 0, 2, 3)],
)
async def test_each_ports_spelling_of_absent(connect, port, absent, from_undefined, refused):
    master = await connect(series="smt", port=port)
    assert (await master.read(132), await master.read(163)) == ([absent], [absent])
    assert (await master.read(1024, 3))[1] == absent
    assert (await master.read(9, 2), await master.read(1025)) == ([0, 0], from_undefined)
    assert (await master.write(1024, 4), await master.write(1039, 5)) == (refused, 2)


async def test_what_it_refuses_and_misses(connect):
    master = await connect(series="smt")
    assert (await master.read(1), await master.read(532, 8), await master.write(1031, 0)) == (2, 2, 2)
    assert await master.ask(bytes.fromhex("0606050001")) == 1
    assert await master.write(1538, 0, 0x0104) == 4
    assert await master.read(0, 2, rest=0.03) is None
    assert await master.read(0, 2) == [0, 0x2002]
    assert master.sim.commands == []

    assert (await master.write(1029, 5), await master.write(1030, 5, rest=0.1)) == ("ok", "ok")
    assert (await master.read(0, 2), await master.read(0, 2, rest=2)) == (4, [0, 0x2002])


async def test_states_through_a_shutdown_and_return(connect):
    master = await connect()

    async def state(after):
        words = await master.read(0, 27, rest=after)
        return words[1], words[18]

    await master.write(1541, 1)
    assert (await state(1), await master.read(23)) == ((0x0084, 0), [0x0042])
    assert (await state(25), await master.read(23)) == ((0x0002, 0), [0x0044])
    master.sim.plant.mains = False
    assert await state(1) == (0x0244, 1)
    await master.write(1540, 1)
    assert (await state(58), await master.read(159)) == ((0x0244, 3), [2])
    assert await state(3) == (0x0150, 1)
    master.sim.plant.mains = True
    assert await state(1) == (0x0002, 0)


async def test_a_main_delay_of_zero_cuts_at_once_and_every_group_returns(connect):
    master = await connect(series="smt")
    await master.write(1035, 15)
    await master.write(1540, 1)
    assert await master.read(0, 2) == [0, 0x0110]
    await asyncio.sleep(9)
    assert [master.sim.outlets.is_on(group) for group in (0, 1)] == [True, False]
    await asyncio.sleep(100)
    assert [master.sim.outlets.status(group) for group in (0, 1)] == [1, 1]


async def test_nuts_frame_for_three_switched_groups(connect):
    master = await connect(series="smx")
    assert await master.ask(bytes.fromhex("10060200020400000E88")) == bytes.fromhex("1006020002")
    assert master.sim.plant.shutdown_in == pytest.approx(90, abs=0.1)


async def test_writing_593_changes_the_output_frequency(connect):
    master = await connect(grid_voltage=120, grid_frequency=60)
    await master.write(593, 2)
    assert (await master.read(144))[0] / 128 == pytest.approx(50, abs=0.1)


async def test_smartconnect_takes_no_connection_just_after_a_close(open_line):
    line = await open_line(create_ups("apc_smart_ups", port="smartconnect"), framing="tcp")
    answered = []
    for pause in (0, 1.5, 1):
        await asyncio.sleep(pause)
        reader, writer = await asyncio.open_connection(line.host, line.port)
        await asyncio.sleep(0.01)
        if not reader.at_eof():
            writer.write(bytes.fromhex("000100000006010300000002"))
        answered.append(bool(await reader.read(100)))
        writer.close()
    assert answered == [True, False, True]
