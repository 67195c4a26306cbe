"""What our NUT server has for the two models that NUT's own drivers know, under the names that those use."""

import asyncio

import pytest

from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

SMART_UPS = {
    "battery.date": "2021-01-14",
    "battery.date.maintenance": "2028-01-28",
    "input.transfer.high": "253",
    "input.transfer.low": "208",
    "ups.efficiency": "92.0",
    "ups.id": "APCUPS",
    "ups.mfr.date": "2020-10-16",
}


@pytest.mark.parametrize(
    ("model", "expected"),
    [("apc_smart_ups", SMART_UPS), ("huawei_ups2000", {"battery.capacity": "9", "battery.packs": "6"})],
)
async def test_nameplate_and_overload(add_ups, add_server, model, expected):
    await add_ups(sim := create_ups(model), model=model)
    server = await add_server()
    await asyncio.sleep(12)
    client = await server.connect()
    assert expected.items() <= (await client.variables()).items()
    sim.plant.load = 107
    assert set(await client.sees("OL OVER")) <= {"OL"}


@pytest.mark.parametrize(("stopped", "result"), [(False, "Done and passed"), (True, "Aborted")])
async def test_a_smart_ups_tells_how_its_test_ended(add_ups, add_server, stopped, result):
    await add_ups(sim := create_ups("apc_smart_ups"), model="apc_smart_ups")
    server = await add_server()
    sim.plant.start_test()
    await asyncio.sleep(10)
    if stopped:
        sim.plant.stop_test()
    await asyncio.sleep(30)
    client = await server.connect()
    assert (await client.variables())["ups.test.result"] == result
