"""Framing, transports and every fault of the simulated line."""

import asyncio
import os
import termios

import pytest

from upslab.sim import Line, create_ups, faults

from .wire import Wire, connected

pytestmark = pytest.mark.usefixtures("socket_enabled")

INPUT, VOLTS_230 = bytes.fromhex("01 03 044C 0001 44ED"), bytes.fromhex("01 03 02 08FC BFC5")
OUTPUT, VOLTS_220 = bytes.fromhex("01 03 044F 0001 B4ED"), bytes.fromhex("01 03 02 0898 BE2E")
ECO = bytes.fromhex("01 06 138C 0001 8D65")
TCP_INPUT = bytes.fromhex("0007 0000 0006 01 03 044C 0001")
EXCHANGES = {
    "rtu": (INPUT, VOLTS_230),
    "ascii": (b":0103044C0001AB\r\n", b":01030208FCF6\r\n"),
    "tcp": (TCP_INPUT, bytes.fromhex("0007 0000 0005 01 03 02 08FC")),
    "ydn23": (b"~21012A500000FDA4\r", b"~21012A000000FDA9\r"),
}


def ita2(**variant):
    return [create_ups("ita2_modbus", **variant)]


def open_files():
    return len(os.listdir("/dev/fd"))  # noqa: PTH208


@pytest.mark.parametrize(
    ("transport", "framing"),
    [*(("tcp", framing) for framing in EXCHANGES), ("pty", "rtu"), ("pty", "ascii"), ("pty", "ydn23")],
)
async def test_answers_only_its_own_framing(transport, framing):
    async with connected([*ita2(), create_ups("ita2_ydn23")], transport, framing=framing) as (line, wire):
        await wire.expect(b"".join(pair[0] for name, pair in EXCHANGES.items() if name != framing), b"")
        await wire.expect(*EXCHANGES[framing])
        assert (line.requests, line.replies) == tuple([frame] for frame in EXCHANGES[framing])


@pytest.mark.parametrize(
    ("options", "sent", "reply"),
    [
        ({"swapped_crc": True}, INPUT, b""),
        ({"swapped_crc": True}, bytes.fromhex("0103044C0001 ED44"), bytes.fromhex("01030208FC C5BF")),
        (
            {"framing": "ascii", "high_bit": True},
            b":0103044C0001AB\r\n",
            bytes.fromhex("BA B0B1 B0B3 B0B2 B0B8 C6C3 C6B6 8D8A"),
        ),
        ({"echo": True}, INPUT, INPUT + VOLTS_230),
        ({"framing": "ascii"}, b":0104044C0001AA\r\n", b":0184017A\r\n"),
        ({"framing": "ascii"}, b":0110138800010200054C\r\n", b":01101388000153\r\n"),
        ({"framing": "ascii", "absent_unit_code": 0x0B}, b":0203044C0001AA\r\n", b":02830B70\r\n"),
    ],
)
async def test_options(options, sent, reply):
    async with connected(ita2(), **options) as (_, wire):
        await wire.expect(sent, reply)


async def test_units_share_a_line():
    async with connected(ita2() + ita2(address=2)) as (line, wire):
        line.units[0].silent = True
        await wire.expect(INPUT, b"")
        await wire.expect(bytes.fromhex("02 03 044C 0001 44DE"), bytes.fromhex("02 03 02 08FC FBC5"))


async def test_wrong_baud_rate_gets_no_answer():
    async with connected(ita2()) as (_, wire):
        mode = termios.tcgetattr(wire.fd)
        mode[4] = mode[5] = termios.B19200
        termios.tcsetattr(wire.fd, termios.TCSANOW, mode)
        await wire.expect(INPUT, b"")


async def test_pacing_takes_at_least_the_wire_time():
    async with connected(ita2(), baudrate=1200, paced=True) as (line, wire):
        began = asyncio.get_running_loop().time()
        await wire.expect(INPUT, VOLTS_230)
        assert asyncio.get_running_loop().time() - began >= 15 * 10 / 1200
        assert line.bytes_carried == 15


@pytest.mark.parametrize(
    ("fault", "arrives", "obeyed"),
    [
        (faults.Late(seconds=0.02), ECO + VOLTS_230 + VOLTS_220, True),
        (faults.Late(seconds=0.3, stall=False), VOLTS_230 + VOLTS_220 + ECO, True),
        (faults.Late(requests=2, stall=False), VOLTS_230 + ECO + VOLTS_220, True),
        (faults.Lost(), VOLTS_230, True),
        (faults.Lost(request=True), VOLTS_230, False),
        (faults.Doubled(), ECO + ECO + VOLTS_230, True),
        (faults.Truncated(keep=3), b"\x01\x06\x13" + VOLTS_230, True),
        (faults.FlippedBit(byte=5, bit=1), bytes.fromhex("01 06 138C 0003 8D65"), True),
        (faults.StrayBytes(b"\xff"), b"\xff" + ECO, True),
        (faults.StrayBytes(b"\xff", after=True), ECO + b"\xff", True),
        (faults.Echo(), ECO + ECO + VOLTS_230, True),
        (faults.Echo(alone=True), ECO + VOLTS_230, False),
        (faults.Busy(), bytes.fromhex("01 86 06 C262"), False),
    ],
    ids=lambda value: repr(value) if isinstance(value, faults.Fault) else "",
)
async def test_fault_on_a_write(fault, arrives, obeyed):
    async with connected(ita2()) as (line, wire):
        line.units[0].overrides[1103] = 2200  # ECO mode would show the bypass voltage
        line.inject(fault)
        await wire.expect(ECO + INPUT + OUTPUT, arrives)
        assert line.units[0].plant.eco == obeyed


async def test_a_stall_holds_every_reply_until_enough_requests_came():
    async with connected(ita2()) as (line, wire):
        line.inject(faults.Late(requests=2), when=lambda request: request.register == 1103)
        await wire.expect(INPUT, VOLTS_230)
        await wire.expect(OUTPUT, b"")
        await wire.expect(INPUT, b"")
        await wire.expect(INPUT, VOLTS_220 + VOLTS_230 + VOLTS_230)


async def test_fragments_and_another_units_reply():
    async with connected(ita2()) as (line, wire):
        line.inject(faults.Fragmented(pieces=2))
        line.inject(faults.OtherUnit())
        await wire.expect(INPUT, VOLTS_230)
        assert line.replies == [VOLTS_230[:4], VOLTS_230[4:]]
        await wire.expect(INPUT, bytes.fromhex("02 03 02 04F0 FEC0") + VOLTS_230)


async def test_wrong_transaction_id():
    async with connected(ita2(), "tcp", framing="tcp") as (line, wire):
        line.inject(faults.WrongTransaction())
        await wire.expect(TCP_INPUT, bytes.fromhex("0006 0000 0005 01 03 02 04F0"))
        with pytest.raises(ValueError, match="cannot happen"):
            line.inject(faults.Echo())


async def test_noise_drowns_requests():
    async with connected(ita2()) as (line, wire):
        line.inject(faults.Noise())
        wire.send(ECO)
        assert len(await wire.read(100)) == 100
        line.heal()
        await wire.read(10_000, 0.05)
        await wire.expect(INPUT, VOLTS_230)
        assert line.units[0].writes == []


async def test_old_sockets_stay_dead_after_a_silent_gateway():
    async with connected(ita2(), "tcp") as (line, old):
        await old.expect(INPUT, VOLTS_230)
        line.inject(faults.GatewaySilent())
        with Wire(line) as meanwhile:
            await meanwhile.expect(INPUT, b"")
            line.heal()
            await meanwhile.expect(INPUT, b"")
        await old.expect(INPUT, b"")
        with Wire(line) as new:
            await new.expect(INPUT, VOLTS_230)


async def test_gateway_closes_an_idle_socket():
    async with connected(ita2(), "tcp") as (line, wire):
        await wire.expect(INPUT, VOLTS_230)
        line.inject(faults.IdleClose(idle=0.02))
        await wire.read(1)
        assert os.read(wire.fd, 1) == b""


async def test_a_late_reply_reaches_the_next_socket():
    async with Line(ita2(), "tcp") as line:
        line.inject(faults.Late(requests=1))
        with Wire(line) as first:
            await first.expect(INPUT, b"")
        await asyncio.sleep(0.02)
        with Wire(line) as second:
            await second.expect(OUTPUT, VOLTS_230 + VOLTS_220)


@pytest.mark.parametrize(
    ("transport", "error"), [("pty", FileNotFoundError), ("tcp", ConnectionRefusedError)]
)
async def test_unplug_and_replug(transport, error):
    async with Line(ita2(), transport) as line:
        line.inject(faults.Unplugged(seconds=0.02))
        with pytest.raises(error):
            Wire(line)
        await asyncio.wait(line.faults.tasks)
        with Wire(line) as wire:
            await wire.expect(INPUT, VOLTS_230)


async def test_reboot_after_a_write():
    async with connected(ita2()) as (line, wire):
        line.inject(faults.Reboot(), when=lambda request: request.function == 6)
        await wire.expect(ECO, b"")
        await wire.expect(INPUT, b"")
        line.heal()
        await wire.expect(INPUT, b"\x00" + VOLTS_230)
        assert line.units[0].plant.eco


@pytest.mark.parametrize("transport", ["pty", "tcp"])
async def test_stopping_in_the_midst_of_faults_leaves_nothing_behind(transport):
    files, tasks = open_files(), asyncio.all_tasks()
    line = Line(ita2(), transport)
    for lasting in (faults.Noise(60), faults.Unplugged(60)):
        async with line:
            with Wire(line) as wire:
                line.inject(faults.Late(seconds=60, stall=False))
                await wire.expect(INPUT + OUTPUT, VOLTS_220)
                line.inject(lasting)
        assert (open_files(), asyncio.all_tasks()) == (files, tasks)


async def test_a_random_mix_repeats_with_its_seed():
    async def run(seed):
        async with connected(ita2()) as (line, wire):
            line.inject_random(0.5, [faults.Doubled(), faults.FlippedBit(), faults.WrongTransaction()], seed)
            wire.send(INPUT * 40)
            return await wire.read(7 * 40), set(line.faults.struck)

    first = await run(1)
    assert first[1] == {"Doubled", "FlippedBit"}
    assert first == await run(1)
    assert first != await run(2)
