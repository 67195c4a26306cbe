"""Matching replies to requests, against a scripted device. Frames are literal."""

import asyncio
from contextlib import asynccontextmanager

import pytest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.link import ydn23
from custom_components.ups_direct.upslib.link.endpoint import Framing, NetworkEndpoint, SerialEndpoint
from custom_components.ups_direct.upslib.link.ledger import Freshness, Ledger
from custom_components.ups_direct.upslib.link.link import Timing
from custom_components.ups_direct.upslib.link.modbus import ModbusClient, ModbusRequest
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority, Turns

pytestmark = pytest.mark.usefixtures("socket_enabled")

# Replies of unit 1 with one register each.
ZERO = bytes.fromhex("0103020000b844")
HUNDRED = bytes.fromhex("0103020064b9af")
REFUSAL = bytes.fromhex("018302c0f1")
WRITE_400 = bytes.fromhex("010601900002" + "09da")


@asynccontextmanager
async def device(*script, framing=Framing.RTU, timing=None):
    """Answers the nth request with the nth item: bytes, or a list of (delay, bytes)."""
    heard, replies, timers, sockets = [], iter(script), [], []
    loop = asyncio.get_running_loop()

    class Scripted(asyncio.Protocol):
        """As from a transparent gateway, a late reply goes to whoever is connected by then."""

        def connection_made(self, transport):
            sockets.append(transport)

        def data_received(self, data):
            heard.append(data)
            item = next(replies, [])
            for delay, frame in [(0.01, item)] if isinstance(item, bytes) else item:
                timers.append(loop.call_later(delay, lambda data: sockets[-1].write(data), frame))

    async with await loop.create_server(Scripted, "127.0.0.1", 0) as server:
        async with LinkPool().use(NetworkEndpoint(*server.sockets[0].getsockname())) as link:
            yield ModbusClient(link, framing, timing or Timing()), heard
        for timer in timers:
            timer.cancel()


def read(client, address, count=1, unit=1, freshness=Freshness.RECENT):
    return client.read(unit, 3, address, count, Priority.BACKGROUND, freshness)


@pytest.mark.parametrize(
    ("framing", "request_frame", "reply"),
    [
        (Framing.RTU, bytes.fromhex("120300050002d6a9"), bytes.fromhex("12030401f601f6b8ea")),
        (Framing.RTU_SWAPPED_CRC, bytes.fromhex("120300050002a9d6"), bytes.fromhex("12030401f601f6eab8")),
        (Framing.ASCII, b":120300050002E4\r\n", b":12030401F601F6F9\r\n"),
        (Framing.ASCII, b":120300050002E4\r\n", bytes(byte | 0x80 for byte in b":12030401F601F6F9\r\n")),
        (Framing.TCP, bytes.fromhex("000100000006120300050002"), bytes.fromhex("00010000000712030401f601f6")),
    ],
)
@pytest.mark.parametrize("stray", [b"", b"\x00", b"\x12\x03\x04", b":12"])
async def test_documented_example(framing, request_frame, reply, stray):
    async with device(stray + reply, framing=framing) as (client, heard):
        assert await read(client, 5, 2, unit=0x12) == [502, 502]
    assert heard == [request_frame]


@pytest.mark.parametrize("lateness", [1.03, 1.5, 6])
async def test_late_reply_is_not_taken_for_another_register(lateness):
    async with device([(lateness, ZERO)], *[[(0.04, HUNDRED)]] * 400) as (client, _):
        with pytest.raises(errors.UnansweredError):
            await read(client, 1100)
        values = set()
        for address in range(1101, 1201):
            result, *_ = await asyncio.gather(read(client, address), return_exceptions=True)
            values.add("doubt" if isinstance(result, errors.AmbiguousReplyError) else result[0])
    assert values - {"doubt"} == {100}


async def test_late_reply_in_place_of_a_lost_one_is_not_believed():
    async with device([(1.1, ZERO)], []) as (client, _):
        for address in (1100, 1186):
            with pytest.raises(errors.UnansweredError):
                await read(client, address)


async def test_late_refusal_is_not_taken_for_a_missing_register():
    async with device([(1.1, REFUSAL)], [(0.2, HUNDRED)], HUNDRED) as (client, _):
        with pytest.raises(errors.UnansweredError):
            await read(client, 1100)
        with pytest.raises(errors.AmbiguousReplyError):
            await read(client, 1186)


async def test_late_status_does_not_undo_a_newer_one():
    script = ZERO, [(1.25, ZERO)], HUNDRED, [(0.3, HUNDRED)], [(0.3, HUNDRED)]
    async with device(*script) as (client, _):
        assert await read(client, 1080, freshness=Freshness.LATEST) == [0]
        with pytest.raises(errors.UnansweredError):
            await read(client, 1080, freshness=Freshness.LATEST)
        assert await read(client, 1080, freshness=Freshness.LATEST) == [100]
        with pytest.raises(errors.AmbiguousReplyError):
            await read(client, 1080, freshness=Freshness.LATEST)


async def test_doubled_reply_is_not_taken_for_the_next():
    async with device([(0.01, ZERO), (0.06, ZERO)], [(0.1, HUNDRED)], [(0.1, HUNDRED)]) as (client, _):
        assert await read(client, 1100) == [0]
        with pytest.raises(errors.AmbiguousReplyError):
            await read(client, 1186)


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (REFUSAL, errors.UnsupportedError),
        (bytes.fromhex("018306c132"), errors.RefusedError),
        (bytes.fromhex("01830b00f7"), errors.UnansweredError),
        (bytes.fromhex("0183804090"), errors.LockedError),
        (bytes.fromhex("01030400000000fa33"), errors.GarbledReplyError),
        (HUNDRED[:-1], errors.GarbledReplyError),
    ],
)
async def test_reply_that_is_no_value(reply, error):
    async with device(reply) as (client, _):
        with pytest.raises(error) as raised:
            await read(client, 1100)
    assert type(raised.value) is error


@pytest.mark.parametrize("kept", range(9, 19))
async def test_modbus_tcp_reply_cut_short_is_not_filled_up_from_a_late_one(kept):
    late, own = (bytes.fromhex(f"000{number}0000000d01030a0000000f000400010000") for number in (1, 2))
    async with device([], [(0.01, own[:kept]), (0.2, late)], framing=Framing.TCP) as (client, _):
        for _ in range(2):
            with pytest.raises(errors.UnansweredError):
                await read(client, 126, 5)


async def test_modbus_tcp_reply_is_taken_with_a_late_one_behind_it():
    late, own = bytes.fromhex("0001000000050103020000"), bytes.fromhex("0002000000050103020064")
    async with device([], own + late, framing=Framing.TCP) as (client, _):
        with pytest.raises(errors.UnansweredError):
            await read(client, 1100)
        assert await read(client, 1186) == [100]


def test_late_reply_that_is_seen_does_not_end_the_wait_for_a_later_one():
    ledger = Ledger()
    status, charge = (
        ModbusRequest(Framing.RTU, 1, ReadHoldingRegistersRequest(address=address, count=1))
        for address in (1080, 1186)
    )
    ledger.unanswered(status, now=0, patience=7)
    ledger.unanswered(status, now=5, patience=7)
    ledger.settle(HUNDRED + ZERO, taken=[HUNDRED])

    repeats = [ledger.doubts(charge, ZERO, Freshness.RECENT, now).repeats for now in (6, 8, 13)]
    assert repeats == [1, 1, 0]


async def test_read_that_took_a_late_reply_may_have_a_late_one_of_its_own():
    # The second read takes the first one's reply for its known answer, and its own comes 5.5 s late.
    script = ZERO, [(5.5, ZERO)], [(5.5, HUNDRED)], [(0.5, ZERO)], [(0.5, ZERO)]
    async with device(*script) as (client, _):
        await read(client, 1186)
        with pytest.raises(errors.UnansweredError):
            await read(client, 1100)
        await asyncio.sleep(4.2)
        await read(client, 1186)
        await asyncio.sleep(5)
        with pytest.raises(errors.AmbiguousReplyError):
            await read(client, 1080)


async def test_two_late_replies_do_not_confirm_each_other():
    # The second read takes the status's late reply, and then gets neither of its own in time.
    script = HUNDRED, [(1.3, HUNDRED)], [(1.5, ZERO)], [(1.3, ZERO)]
    async with device(*script) as (client, _):
        await read(client, 1080, freshness=Freshness.LATEST)
        for address in (1080, 1186, 1080):
            with pytest.raises(errors.UnansweredError):
                await read(client, address, freshness=Freshness.LATEST)


@pytest.mark.parametrize(("taker_count", "repeats"), [(1, 1), (3, 0)])
def test_late_refusal_swaps_only_replies_of_one_length(taker_count, repeats):
    late, taker = (
        ModbusRequest(Framing.RTU, 1, bytes([3, 0, address, 0, count]))
        for address, count in ((10, 1), (20, taker_count))
    )
    ledger = Ledger()
    ledger.unanswered(late, now=0, patience=7)
    ledger.maybe_taken(taker, REFUSAL)
    assert ledger.check(late, HUNDRED, Freshness.RECENT, asked_at=1).repeats == repeats


async def fail_twice_on_a_known_wire(client):
    """Sixteen replies and two failures shorten a read's first tries. Both requests stay unanswered."""
    for _ in range(16):
        await read(client, 1080)
    for address in (1100, 1101):
        with pytest.raises(errors.UnansweredError):
            await read(client, address)
    await read(client, 1080)


async def test_lost_repeat_does_not_undo_the_replies_before_it():
    async with device(*[ZERO] * 16, [], [], ZERO, HUNDRED, [], HUNDRED, [], HUNDRED, HUNDRED) as (client, _):
        await fail_twice_on_a_known_wire(client)
        assert await read(client, 1186) == [100]


async def test_lost_repeat_does_not_count_as_an_equal_reply():
    # The two late replies agree, and nothing else comes.
    async with device(*[ZERO] * 16, [], [], ZERO, HUNDRED, [], HUNDRED) as (client, heard):
        await fail_twice_on_a_known_wire(client)
        with pytest.raises(errors.UnansweredError):
            await read(client, 1186)
    assert len(heard) > 22


async def test_repeat_that_has_had_its_whole_time_out_is_not_sent_again():
    async with device([], HUNDRED) as (client, heard):
        for address in (1100, 1186):
            with pytest.raises(errors.UnansweredError):
                await read(client, address)
    assert len(heard) == 3


async def test_doubled_stray_reply_does_not_confirm_itself():
    # A late reply spoils the second read, whose own replies are then still to come, one of them twice.
    script = (
        [(1.3, ZERO)],
        [(0.32, HUNDRED)],
        [(0.07, HUNDRED), (0.12, HUNDRED)],
        [(0.2, ZERO)],
        [(0.2, ZERO)],
    )
    async with device(*script, *[ZERO] * 3) as (client, _):
        for address in (1080, 1186):
            with pytest.raises(errors.UnansweredError):
                await read(client, address)
        (status,) = await asyncio.gather(read(client, 1080), return_exceptions=True)
    assert status == [0] or isinstance(status, errors.UnansweredError)


@pytest.mark.parametrize("declared", [True, False])
async def test_echo_is_no_acknowledgement(declared):
    read_request = bytes.fromhex("0103044c000144ed")
    script = [read_request + HUNDRED][declared:] + [WRITE_400, WRITE_400 * 2]  # noqa: RUF005
    async with device(*script, timing=Timing(local_echo=declared)) as (client, heard):
        if not declared:
            assert await read(client, 1100) == [100]
        with pytest.raises(errors.UnansweredError):
            await client.write(1, 400, [2], Priority.COMMAND)
        await asyncio.sleep(10)
        await client.write(1, 400, [2], Priority.COMMAND)
    assert heard[-2:] == [WRITE_400] * 2


async def test_endless_noise_fills_no_buffer():
    async with device([(0.001 * n, b"\x55" * 4096) for n in range(900)]) as (client, _):
        with pytest.raises(errors.GarbledReplyError):
            await read(client, 1100)
        assert client.link.statistics["bytes_received"] > 1_000_000
        assert len(client.link._stream.buffer) <= 2048


def test_ydn23_frames():
    request = ydn23.Ydn23Request(0x21, 1, 0x50)
    assert request.frame == b"~21012A500000FDA4\r"
    assert ydn23.parse(request.find_reply(b"\xff~21012A000000FDA9\r").payload) == (0x21, 1, 0, [])
    assert request.find_reply(b"~21012A000000FDA8\r") is None
    assert ydn23.length_field(18) == 0xD012
    assert ydn23.parse(b"21012A00A00620  20").info == [0x20, None, 0x20]


def test_ydn23_echo_of_a_command_that_is_also_an_error_code():
    request = ydn23.Ydn23Request(0x21, 1, 0xE3)
    assert request.find_reply(request.frame) is None


async def test_commands_go_first_then_status():
    turns, order = Turns(), []

    async def use(priority):
        await turns.take(priority)
        order.append(priority)
        await asyncio.sleep(0.1)
        turns.pass_on()

    priorities = Priority.BACKGROUND, Priority.BACKGROUND, Priority.STATUS, Priority.COMMAND, Priority.COMMAND
    tasks = [asyncio.create_task(use(priority)) for priority in priorities]
    await asyncio.sleep(0.05)
    tasks[-1].cancel()
    await asyncio.wait(tasks)
    assert order == [Priority.BACKGROUND, Priority.COMMAND, Priority.STATUS, Priority.BACKGROUND]


async def test_one_port_cannot_have_two_baud_rates():
    pool = LinkPool()
    async with pool.use(SerialEndpoint("/dev/ttyUSB0", 9600)):
        with pytest.raises(errors.LinkError, match="line conflict"):
            await pool.use(SerialEndpoint("/dev/ttyUSB0", 19200)).__aenter__()
    async with pool.use(SerialEndpoint("/dev/ttyUSB0", 19200)) as link:
        assert link.endpoint.baudrate == 19200
