"""What gateways do to single exchanges, with literal frames."""

import asyncio

import pytest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.link.endpoint import Framing, NetworkEndpoint, SerialEndpoint
from custom_components.ups_direct.upslib.link.host import decimal_url, parse_host
from custom_components.ups_direct.upslib.link.ledger import Freshness
from custom_components.ups_direct.upslib.link.link import Timing
from custom_components.ups_direct.upslib.link.modbus import ModbusClient
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from tests.library.test_link import HUNDRED, ZERO, device, read
from upslab.sim import create_ups
from upslab.sim.gateway import Gateway

pytestmark = pytest.mark.usefixtures("socket_enabled")

SEVEN = bytes.fromhex("0103020007f986")


def tcp(transaction, value, unit=1):
    return bytes.fromhex(f"{transaction:04x}00000005{unit:02x}0302{value:04x}")


async def test_late_reply_after_0x0b_is_not_taken_for_the_status():
    script = tcp(1, 2), bytes.fromhex("00020000000301830b"), tcp(3, 0), tcp(3, 2)
    async with device(*script, framing=Framing.TCP) as (client, _):
        assert await read(client, 1080, freshness=Freshness.LATEST) == [2]
        with pytest.raises(errors.UnansweredError, match="behind the gateway"):
            await read(client, 1169)
        with pytest.raises(errors.AmbiguousReplyError):
            await read(client, 1080, freshness=Freshness.LATEST)


@pytest.mark.parametrize("stray", [tcp(0, 9), tcp(2, 9, unit=2)], ids=["transaction", "unit"])
async def test_server_that_got_its_ids_right_is_held_to_them(stray):
    async with device(tcp(1, 2), stray, stray, framing=Framing.TCP) as (client, _):
        await read(client, 1080)
        with pytest.raises(errors.GarbledReplyError):
            await read(client, 1080)


async def test_odd_ids_count_only_once_they_have_come_twice():
    async with device(tcp(1, 9, unit=2), tcp(1, 2), framing=Framing.TCP) as (client, _):
        assert await read(client, 1080) == [2]


async def test_late_reply_with_transaction_id_0_is_not_taken_for_the_next():
    script = tcp(0, 2), tcp(0, 2), [(1.1, tcp(0, 0))], [(0.2, tcp(0, 2))], tcp(0, 2)
    async with device(*script, framing=Framing.TCP) as (client, _):
        assert await read(client, 1080) == [2]
        for address in (1169, 1080):
            with pytest.raises(errors.UnansweredError):
                await read(client, address)


async def test_modbus_tcp_reply_is_taken_with_another_masters_behind_it():
    async with device(tcp(1, 2) + tcp(0x4000, 2), framing=Framing.TCP) as (client, _):
        assert await read(client, 1080) == [2]


async def test_foreign_reply_just_before_ours_is_not_believed():
    async with device(HUNDRED, ZERO + HUNDRED, HUNDRED, HUNDRED) as (client, _):
        for _ in range(2):
            assert await read(client, 1080, freshness=Freshness.LATEST) == [100]


async def test_moving_reading_gets_through_beside_a_second_master():
    async with device([(0.01, ZERO), (0.2, SEVEN)], HUNDRED, SEVEN) as (client, heard):
        await read(client, 1100)
        await asyncio.sleep(1)
        assert await read(client, 1100) == [7]
    assert len(heard) == 3


async def test_replies_that_cannot_be_told_apart_give_no_value():
    async with device(*[SEVEN + HUNDRED] * 6) as (client, _):
        with pytest.raises(errors.AmbiguousReplyError):
            await read(client, 1080)


@pytest.mark.parametrize("framing", ["rtu", "tcp"])
async def test_telnet_mode_without_a_greeting(open_line, framing):
    sim = create_ups("ita2_modbus")
    sim.overrides[1100] = 0xFF01
    line = await open_line(sim, framing=framing, gateway=Gateway(telnet=True, greets=False))
    async with LinkPool().use(NetworkEndpoint(line.host, line.port)) as link:
        client = ModbusClient(link, Framing(framing), Timing())
        with pytest.raises(errors.GarbledReplyError) as raised:
            await read(client, 1100)
        assert (raised.value.reason, link.in_telnet_mode) == ("telnet_mode", True)

        line.gateway.telnet = False
        assert await read(client, 1100) == [0xFF01]
        assert not link.in_telnet_mode


async def test_each_frame_is_recorded_with_its_outcome():
    attempts = []
    async with device([(0.25, b"\x00" + HUNDRED)], b"\x55") as (client, heard):
        client.link.recorders.append(attempts.append)
        await asyncio.gather(read(client, 1100), read(client, 1186), return_exceptions=True)
    assert [(each.request.frame, each.received, each.payload, each.error) for each in attempts] == [
        (heard[0], b"\x00" + HUNDRED, bytes.fromhex("03020064"), None),
        (heard[1], b"\x55", None, "garbled_reply"),
    ]
    assert attempts[0].seconds == pytest.approx(0.25)


async def test_exception_05_to_a_write_is_no_refusal():
    async with device(bytes.fromhex("0186058263")) as (client, _):
        with pytest.raises(errors.StillWorkingError):
            await client.write(1, 400, [2], Priority.COMMAND)


@pytest.mark.parametrize(
    ("baudrate", "character_format", "seconds"),
    [(9600, "8N1", 0.00401), (9600, "8E1", 0.00401), (19200, "8N1", 0.002005), (115200, "8N1", 0.00175)],
)
async def test_silence_between_rtu_frames(open_line, baudrate, character_format, seconds):
    line = await open_line(create_ups("ita2_modbus"), transport="pty", baudrate=baudrate)
    attempts = []
    async with LinkPool().use(SerialEndpoint(line.device, baudrate, character_format)) as link:
        link.recorders.append(attempts.append)
        for count in (1, 2):
            await read(ModbusClient(link, Framing.RTU, Timing()), 1100, count)
    first, second = attempts
    assert second.sent_at - first.sent_at - first.seconds == pytest.approx(seconds, abs=1e-5)


@pytest.mark.parametrize(
    ("pasted", "meant"),
    [
        ("127.000.000.010", ("127.0.0.10", None)),
        ("192.168.001.089:502", ("192.168.1.89", 502)),
        ("tcp://010.000.000.001", ("10.0.0.1", None)),
    ],
)
def test_padded_address_is_decimal(pasted, meant):
    assert parse_host(pasted) == meant


@pytest.mark.parametrize("pasted", ["192.168.1", "0x7f.0.0.1", "2130706433", "127.0.0.0010"])
def test_address_that_the_resolver_would_guess_at_is_refused(pasted):
    with pytest.raises(ValueError, match="not a host"):
        parse_host(pasted)


@pytest.mark.parametrize(
    "endpoint",
    [
        lambda port: NetworkEndpoint("127.000.000.010", port),
        lambda port: SerialEndpoint(f"socket://127.000.000.010:{port}"),
    ],
    ids=["stored", "url"],
)
async def test_padded_address_is_connected_to_as_decimal(endpoint, monkeypatch):
    asked = []

    async def refuse(factory, host, port):
        asked.append((host, port))
        raise ConnectionRefusedError

    monkeypatch.setattr(asyncio.get_running_loop(), "create_connection", refuse)
    with pytest.raises(ConnectionRefusedError):
        await endpoint(502).connect(asyncio.Protocol())
    assert asked == [("127.0.0.10", 502)]
    assert decimal_url("rfc2217://127.000.000.010:2217") == "rfc2217://127.0.0.10:2217"


async def test_rfc2217_server_that_never_answers(open_line):
    line = await open_line(create_ups("ita2_modbus"))
    async with LinkPool().use(SerialEndpoint(f"rfc2217://{line.host}:{line.port}")) as link:
        with pytest.raises(errors.LinkError) as raised:
            await read(ModbusClient(link, Framing.RTU, Timing()), 1100)
    assert raised.value.reason == "rfc2217_failed"


@pytest.mark.parametrize(
    "url", ["rfc2217://127.0.0.1", "socket://127.0.0.1", "socket://", "sockt://127.0.0.1:1"]
)
async def test_mistyped_url_is_not_blamed_on_the_library(url):
    async with LinkPool().use(SerialEndpoint(url)) as link:
        with pytest.raises(errors.LinkError) as raised:
            await read(ModbusClient(link, Framing.RTU, Timing()), 1100)
    assert raised.value.reason == "no_such_port"
