"""What one client can take from the others."""

import asyncio
import socket

import pytest

from tests.clock import until
from tests.nut.client import HOST


async def is_served(bench, source):
    try:
        return await (await bench.connect(source)).status() == "OL"
    except ConnectionError, asyncio.IncompleteReadError:
        return False


async def test_only_allowed_networks(bench, caplog):
    bench.allowed = ["::1/128", "127.0.1.0/24", "127.0.0.9/32"]
    expected = {"127.0.1.200": True, "127.0.0.9": True, "127.0.0.10": False, "127.0.2.1": False, HOST: False}
    for _ in range(2):
        assert {source: await is_served(bench, source) for source in expected} == expected
    assert caplog.text.count("Refused NUT client 127.0.2.1: not in the allowed networks") == 1


async def test_refusals_do_not_fill_the_log(bench, caplog):
    bench.allowed = [HOST]
    for number in range(1, 121):
        assert not await is_served(bench, f"127.0.1.{number}")
    assert caplog.text.count("Refused NUT client") == 100


async def test_connections_are_bounded_for_each_address_and_in_all(bench):
    for number in range(1, 9):
        served = [await is_served(bench, f"127.0.0.{number}") for _ in range(33)]
        assert served == [True] * 32 + [False]
    assert not await is_served(bench, "127.0.0.9")

    await bench.connect.aclose()
    await until(lambda: bench.server.connections == 0, 1)
    assert await is_served(bench, "127.0.0.9")


@pytest.mark.parametrize("ending", [b"", b"\n"])
async def test_long_line(client, ending):
    assert await client.ask(b"x" * 512 + b"\n") == "ERR UNKNOWN-COMMAND"
    assert await client.ask(b"x" * 513 + ending) == "ERR TOO-LONG"
    assert await client.is_dropped()


async def test_silent_connection(client):
    assert not await client.is_dropped(9)
    assert await client.is_dropped(2)


async def test_idle_client_is_logged_out(bench, client):
    await client.log_in()
    assert not await client.is_dropped(179)
    assert await client.status() == "OL"
    assert not await client.is_dropped(179)
    assert await client.is_dropped(2)
    assert bench.server.clients == []


async def test_idle_reader_is_dropped_sooner(client):
    await client.status()
    assert not await client.is_dropped(59)
    assert await client.is_dropped(2)


async def test_trickle_holds_no_place(client):
    await client.status()
    for _ in range(5):
        client.writer.write(b"G")
        assert not await client.is_dropped(11)
    assert await client.is_dropped(11)


async def test_client_that_never_reads_is_dropped_and_holds_up_nobody(bench, client):
    rude = await bench.connect("127.0.0.2")
    rude.writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
    rude.writer.transport.pause_reading()
    # Answering them all, and then waiting out the idle time, would take 110 s.
    rude.writer.write(b"LIST VAR ups\n" * 10_000)
    await until(lambda: bench.server.connections == 2, 1)
    async with asyncio.timeout(80):
        while bench.server.connections == 2:
            assert await client.status() == "OL"
            await asyncio.sleep(5)
    assert await client.status() == "OL"


async def test_flood_takes_turns_with_others(bench, client):
    flood = await bench.connect("127.0.0.2")
    flood.writer.write(b"VER\n" * 1000)
    assert await client.status() == "OL"
    assert (await flood.reader.read(100_000)).count(b"\n") < 5


async def test_vanished_client_is_logged_out(bench, client):
    await client.log_in()
    client.writer.write(b"GET VA")
    await client.close()
    await until(lambda: not bench.server.clients, 1)


async def test_close_drops_clients_and_frees_the_port(bench, client):
    await client.log_in()
    await bench.server.close()
    assert await client.is_dropped()
    await bench.server.listen()
    assert await is_served(bench, HOST)
