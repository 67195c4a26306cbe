"""Whom an order to shut down reaches, and when."""

import asyncio

import pytest

from custom_components.ups_direct.nut.served import EarlyClients
from custom_components.ups_direct.upslib.model.power import Power, Status
from custom_components.ups_direct.upslib.model.snapshot import Identity
from tests.nut.bench import ONLINE, OUTAGE

FSD, LOW = "FSD OB LB", "OB DISCHRG LB"
VM, NAS = "127.0.1.2", "127.0.0.3"


async def logged_in(bench, address=NAS):
    client = await bench.connect(address)
    assert await client.log_in() == "OK"
    return client


async def poll_once(bench, *, log_in):
    client = await (logged_in(bench) if log_in else bench.connect(NAS))
    status = await client.status()
    await client.ask("LOGOUT")
    return status


def show_outage(bench, runtime, *, low):
    values = {"battery_runtime": runtime}
    bench.show(OUTAGE, in_outage=True, load_at_risk=True, low_battery=low, values=values)


async def test_slow_clients_behind_one_address_each_get_it_once(bench):
    quick, slow = await logged_in(bench), await logged_in(bench)
    bench.ups.order_shutdown()
    assert await quick.status() == FSD
    await quick.ask("LOGOUT")
    await asyncio.sleep(40)
    quick = await logged_in(bench)
    assert await quick.status() == "OL"
    await asyncio.sleep(80)

    await slow.ask("GET VAR ups battery.charge")
    assert [await slow.status(), await quick.status()] == [FSD, "OL"]
    assert await poll_once(bench, log_in=False) == FSD, "a NAS asks again before it obeys"
    await slow.ask("LOGOUT")
    await asyncio.sleep(20)
    assert await poll_once(bench, log_in=False) == "OL"
    assert await (await logged_in(bench)).status() == "OL"


@pytest.mark.parametrize("log_in", [True, False])
async def test_slow_client_that_connects_for_each_poll(bench, log_in):
    assert await poll_once(bench, log_in=log_in) == "OL"
    bench.ups.order_shutdown()
    await asyncio.sleep(120)
    assert await poll_once(bench, log_in=log_in) == FSD
    await asyncio.sleep(30)
    assert await poll_once(bench, log_in=log_in) == "OL"


async def test_client_that_reconnects_is_not_taken_for_its_rebooted_neighbour(bench):
    told, cut_off = await logged_in(bench), await logged_in(bench)
    await cut_off.close()
    bench.ups.order_shutdown()
    assert await told.status() == FSD
    newcomer = await logged_in(bench), await logged_in(bench)
    await told.ask("LOGOUT")
    assert [await each.status() for each in newcomer] == [FSD, FSD]
    assert await (await logged_in(bench)).status() == "OL"


async def test_host_that_starts_after_the_first_minute_stays_up(bench):
    bench.ups.order_shutdown()
    await asyncio.sleep(61)
    assert await (await logged_in(bench)).status() == "OL"


async def test_host_that_had_stopped_already_is_not_stopped_when_it_is_back(bench):
    host = await logged_in(bench)
    show_outage(bench, 4, low=True)
    assert await host.status() == LOW
    await host.ask("LOGOUT")
    bench.ups.order_shutdown()
    bench.show(ONLINE)
    assert await (await logged_in(bench)).status() == "OL"


async def test_order_stands_until_the_cut_and_ends_when_the_output_is_back(bench):
    never_asked = await logged_in(bench, VM)
    bench.ups.order_shutdown(100)
    await asyncio.sleep(90)
    assert [await poll_once(bench, log_in=True) for _ in range(2)] == [FSD, FSD]
    await asyncio.sleep(10)
    bench.show(Power(Status.OFF, True))
    await never_asked.close()
    await asyncio.sleep(10)
    bench.show(ONLINE)
    assert await (await logged_in(bench, VM)).status() == "OL"


@pytest.fixture
async def pair(bench):
    """An early client and another."""
    bench.early = EarlyClients(["127.0.1.0/24"], 90)
    return await logged_in(bench, VM), await logged_in(bench)


async def statuses(pair):
    return [await client.status() for client in pair]


async def test_early_client_gets_the_order_first(bench, pair):
    assert bench.ups.head_start == 90
    bench.ups.order_shutdown()
    assert await statuses(pair) == [FSD, "OL"]
    await pair[0].ask("LOGOUT")
    await asyncio.sleep(88)
    bench.ups.order_shutdown()
    assert await pair[1].status() == "OL"
    await asyncio.sleep(3)
    assert await pair[1].status() == FSD


async def test_early_client_sees_low_battery_first_and_an_order_adds_no_wait(bench, pair):
    show_outage(bench, 5, low=True)
    assert await statuses(pair) == [LOW, "OB DISCHRG"]
    await asyncio.sleep(88)
    show_outage(bench, 4, low=True)
    assert await statuses(pair) == [LOW, "OB DISCHRG"]
    await asyncio.sleep(3)
    assert await statuses(pair) == [LOW, LOW]
    bench.ups.order_shutdown()
    assert await statuses(pair) == [FSD, FSD]


@pytest.mark.parametrize("runtime", [2, None])
async def test_nobody_waits_without_runtime_to_spare(bench, pair, runtime):
    show_outage(bench, 5, low=True)
    show_outage(bench, runtime, low=True)
    assert await statuses(pair) == [LOW, LOW]


async def test_nobody_waits_while_the_ups_is_silent(bench, pair):
    bench.show(None, connected=False)
    bench.ups.order_shutdown()
    assert await statuses(pair) == [FSD, FSD]


async def test_the_rest_get_a_minute_before_the_cut(bench, pair):
    bench.ups.order_shutdown(80)
    await asyncio.sleep(19)
    assert await statuses(pair) == [FSD, "OL"]
    await asyncio.sleep(2)
    assert await statuses(pair) == [FSD, FSD]


async def test_nobody_waits_for_an_early_client_that_is_not_there(bench):
    bench.early = EarlyClients([VM], 90)
    nas = await logged_in(bench)
    bench.ups.order_shutdown()
    assert await nas.status() == FSD


async def test_rating_and_serial_number(bench, client):
    bench.identity = Identity("Acme", "One", serial_number="A1", rated_volt_amperes=1500.0, rated_watts=1000)
    bench.show()
    expected = {
        "ups.serial": "A1",
        "device.serial": "A1",
        "ups.power.nominal": "1500",
        "ups.realpower.nominal": "1000",
    }
    assert expected.items() <= (await client.variables()).items()
