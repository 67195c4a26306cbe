"""The simulated UPS2000, against the frames in Huawei's guide and the reads of NUT's driver."""

import struct

import pytest

from tests.sim.wire import connected
from upslab.sim import create_ups
from upslab.sim.framing import RtuFramer

pytestmark = pytest.mark.usefixtures("clock")

READ_VOLTAGE, VOLTAGE = bytes.fromhex("01032AF800010DE3"), bytes.fromhex("010302089D7E2D")


def frame(text):
    body = bytes.fromhex(text)
    return body + RtuFramer().crc(body)


def read(register, count=1):
    return frame("0103" + struct.pack(">HH", register, count).hex())


def unit(**variant):
    sim = create_ups("huawei_ups2000", **variant)
    sim.overrides[11000] = 2205
    return sim


async def test_identity():
    description = b"1=UPS2000A;2=V2R1C1SPC50;3=P1.0-D1.0;4=/;5=1;6=-1"
    async with connected([unit(serial_number="/")]) as (_, wire):
        reply = frame("012B0E0303000002 870400000001 8831" + description.hex())
        await wire.expect(bytes.fromhex("012B0E03873175"), reply)
        reply = frame("012B0E0101000003" + b"\0\6HUAWEI\1\x08UPS2000A\2\x0bV2R1C1SPC50".hex())
        await wire.expect(bytes.fromhex("012B0E01007077"), reply)


async def test_ups_numbers_0_and_1_and_the_reads_of_nut():
    sim = unit()
    async with connected([sim]) as (_, wire):
        await wire.expect(READ_VOLTAGE, VOLTAGE)
        await wire.expect(read(1000), VOLTAGE)
        await wire.expect(read(40156, 27), frame("010336" + "00" * 54))
        for register, count in ((11000, 28), (12000, 34), (11024, 6)):
            wire.send(read(register, count))
            assert (await wire.read(5 + 2 * count))[:3] == bytes([1, 3, 2 * count])
        for register, value in ((19009, 30), (11024, 2), (11043, 8), (11046, 0), (12002, 3)):
            await wire.expect(read(register), frame(f"010302{value:04X}"))
    assert sim.undocumented == []


@pytest.mark.parametrize(
    ("undefined", "reply"), [("exception", frame("018302")), ("zeros", frame("0103020000")), ("silence", b"")]
)
async def test_a_read_that_starts_on_no_register(undefined, reply):
    async with connected([unit(undefined=undefined)]) as (_, wire):
        await wire.expect(read(125), reply)
        await wire.expect(READ_VOLTAGE, VOLTAGE)


async def test_function_16_does_nothing_and_1030_is_stop():
    sim = unit()
    async with connected([sim]) as (_, wire):
        await wire.expect(frame("01102B160001020001"), frame("019001"))
        assert sim.plant.output_on
        await wire.expect(frame("010604060001"), frame("010604060001"))
        assert not sim.plant.output_on


@pytest.mark.parametrize("card", [False, True])
@pytest.mark.parametrize(
    "noise",
    [
        bytes.fromhex("01032AF80001E30D"),
        b":01032AF80001D9\r\n",
        bytes.fromhex("00010000000601032AF80001"),
        b"~",
    ],
    ids=["swapped CRC", "ASCII", "TCP", "one byte"],
)
async def test_a_malformed_frame_locks_the_built_in_port_until_a_power_cycle(noise, card):
    sim = unit(card=card)
    async with connected([sim]) as (_, wire):
        await wire.expect(noise, b"")
        await wire.expect(READ_VOLTAGE, VOLTAGE if card else b"")
        assert sim.malformed[0] == noise
        sim.reboot()
        assert sim.locked is not card
        sim.power_cycle()
        await wire.expect(READ_VOLTAGE, VOLTAGE)


async def test_slow_replies_and_rubbish():
    async with connected([unit(slow_every=2, rubbish_every=2)]) as (_, wire):
        await wire.expect(read(12002), frame("0103020003"))
        wire.send(read(12002))
        assert await wire.read(7, patience=1.9) == b""
        assert await wire.read(7, patience=0.2) == frame("010302A000")


async def test_silence_for_function_16():
    async with connected([unit(ignores_function_16=True)]) as (_, wire):
        await wire.expect(frame("01102B160001020001"), b"")
        await wire.expect(READ_VOLTAGE, VOLTAGE)
