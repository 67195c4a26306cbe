"""Fixtures for the server without Home Assistant."""

import pytest

from tests.nut.bench import Bench


@pytest.fixture
async def bench(clock, socket_enabled):
    bench = Bench()
    bench.show(values={"battery_charge": 100.0})
    await bench.server.listen()
    yield bench
    await bench.connect.aclose()
    await bench.server.close()


@pytest.fixture
async def client(bench):
    return await bench.connect()
