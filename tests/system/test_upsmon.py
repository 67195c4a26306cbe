"""The newest upsmon against the NUT server, on the real clock."""

import pytest

from custom_components.ups_direct.nut.access import Refusal
from tests.clock import until
from tests.nut.bench import Bench
from tests.system.nut import run_upsmon


@pytest.fixture
async def bench():
    bench = Bench()
    bench.show()
    await bench.server.listen()
    yield bench
    await bench.server.close()


async def test_order_stops_two_hosts_behind_one_address_once(bench, tmp_path):
    port = bench.connect.port
    async with run_upsmon(tmp_path / "a", port) as first, run_upsmon(tmp_path / "b", port) as second:
        for upsmon in (first, second):
            await upsmon.stays_up_through("OL", polls=2)
        bench.ups.order_shutdown()
        await until(lambda: first.has_shut_down and second.has_shut_down and not bench.server.clients)
    async with run_upsmon(tmp_path / "rebooted", port) as upsmon:
        await upsmon.stays_up_through("OL")


async def test_primary_is_reported_and_still_obeys(bench, tmp_path):
    refusals = bench.refusals
    async with run_upsmon(tmp_path / "host", bench.connect.port, role="primary") as upsmon:
        await upsmon.stays_up_through("OL", polls=2)
        assert set(refusals) == {Refusal.PRIMARY}
        bench.ups.order_shutdown()
        await until(lambda: upsmon.has_shut_down)
