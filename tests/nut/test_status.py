"""The status, on which clients shut down."""

import asyncio

import pytest

from custom_components.ups_direct.upslib.model.power import Feed, Power, Status
from custom_components.ups_direct.upslib.model.signals import AlarmKind, Meaning, Severity
from tests.nut.bench import ONLINE, OUTAGE, active

STALE = "ERR DATA-STALE"
BYPASS = Power(Status.BYPASS, True)
WORN = active(kind=AlarmKind.BATTERY, meaning=Meaning.REPLACE_BATTERY)
OVERLOAD = active(kind=AlarmKind.OVERLOAD)


@pytest.mark.parametrize(
    ("power", "more", "status"),
    [
        (ONLINE, {}, "OL"),
        (Power(Status.ECO, True), {}, "OL"),
        (BYPASS, {}, "OL"),
        (ONLINE, {"low_battery": True}, "OL"),
        (Power(Status.BATTERY_TEST, True), {"low_battery": True}, "OL DISCHRG"),
        (Power(Status.GRID_SUPPORT, True), {"low_battery": True}, "OL DISCHRG"),
        (ONLINE, {"values": {"battery_state": "float_charging", "battery_charge": 99}}, "OL CHRG"),
        (ONLINE, {"values": {"battery_state": "float_charging", "battery_charge": 100}}, "OL"),
        (ONLINE, {"alarms": (WORN, OVERLOAD)}, "OL OVER RB"),
        (ONLINE, {"alarms": (active(kind=AlarmKind.OVERLOAD, severity=Severity.INFORMATION),)}, "OL"),
        (OUTAGE, {"low_battery": None}, "OB DISCHRG"),
        (OUTAGE, {"low_battery": False, "alarms": (WORN,)}, "OB DISCHRG"),
        (OUTAGE, {"low_battery": True}, "OB DISCHRG LB"),
        (Power(Status.OFF, False), {"in_outage": True}, "OB LB"),
        (Power(Status.OFF, False), {}, "OB"),
        (Power(Status.OFF, False, peers=Feed.MAINS), {}, "OL"),
        (Power(Status.BYPASS, False), {"in_outage": True, "load_at_risk": True}, "OB"),
        (Power(Status.BYPASS, False), {"in_outage": True, "low_battery": True}, "OL"),
        (Power(Status.OFF, None), {}, STALE),
        (None, {}, STALE),
        (None, {"connected": None}, STALE),
        (None, {"connected": False}, STALE),
    ],
)
async def test_status(bench, client, power, more, status):
    bench.show(power, **more)
    assert await client.status() == status


async def test_risky_tokens_only_by_choice(bench, client):
    bench.show(BYPASS, alarms=(active(),))
    for bench.opted_in, status in ([], "OL"), (["BYPASS"], "OL BYPASS"), (["ALARM"], "OL ALARM"):
        assert await client.status() == status
        assert (await client.variables())["ups.alarm"] == "Fan fault"


async def test_failed_test(bench, client):
    bench.show(alarms=(active(meaning=Meaning.BATTERY_TEST_FAILED),))
    assert (await client.variables())["ups.test.result"] == "Done and error"


async def test_stale_ups_serves_no_variable_but_takes_logins(bench, client):
    bench.show(None, connected=False)
    for request in ("GET VAR ups ups.model", "GET VAR ups battery.charge", "LIST VAR ups"):
        assert await client.ask(request) == STALE
    assert await client.log_in() == "OK"
    assert await client.list("UPS") == ['UPS rack "rack"']


async def test_off_only_once_it_has_lasted(bench, client):
    await client.status()
    for power, seconds, status in (
        (Power(Status.OFF, True), 20, "OL"),
        (ONLINE, 1, "OL"),
        (Power(Status.OFF, True), 29, "OL"),
        (Power(Status.OFF, True), 2, "OL OFF"),
        (Power(Status.OFF, False), 0, "OB OFF"),
    ):
        bench.show(power)
        await asyncio.sleep(seconds)
        assert await client.status() == status


@pytest.mark.parametrize(("power", "status"), [(OUTAGE, "OB DISCHRG"), (BYPASS, "OL BYPASS")])
async def test_reload_is_bridged_briefly_where_stale_would_be_fatal(bench, client, power, status):
    bench.opted_in = ["BYPASS"]
    bench.show(power)
    bench.ups.withdraw()
    await asyncio.sleep(9)
    bench.show(None, connected=None)
    assert await client.status() == status
    await asyncio.sleep(1.5)
    assert await client.status() == STALE


@pytest.mark.parametrize("silence", [{"connected": False}, {"connected": True}], ids=["lost", "unknown code"])
@pytest.mark.parametrize(("power", "status"), [(OUTAGE, "OB DISCHRG"), (BYPASS, "OL BYPASS")])
async def test_silent_ups_is_bridged_for_half_a_minute_where_stale_would_be_fatal(
    bench, client, power, status, silence
):
    bench.opted_in = ["BYPASS"]
    await client.status()
    bench.show(power)
    for _ in range(2):
        bench.show(None, **silence)
        await asyncio.sleep(14.5)
        assert await client.status() == status
    await asyncio.sleep(1.5)
    assert await client.status() == STALE


async def test_silent_ups_is_not_bridged_on_mains(bench, client):
    bench.show(ONLINE)
    bench.show(None, connected=False)
    assert await client.status() == STALE


async def test_low_battery_does_not_reach_into_the_next_outage(bench, client):
    bench.show(OUTAGE, low_battery=True)
    bench.show(ONLINE, low_battery=True)
    bench.show(OUTAGE, low_battery=False)
    assert await client.status() == "OB DISCHRG"


async def test_order_reaches_everyone_and_clears(bench, client):
    bench.ups.order_shutdown()
    assert await client.status() == "FSD OB LB"
    late = await bench.connect("127.0.0.2")
    await late.log_in()
    await asyncio.sleep(58)
    assert await late.status() == "FSD OB LB"
    assert await client.status() == "FSD OB LB"
    await asyncio.sleep(3)
    assert [await client.status(), await late.status()] == ["OL", "OL"]


async def test_host_that_reboots_within_the_order_stays_up(bench, client):
    await client.log_in()
    bench.ups.order_shutdown()
    assert await client.status() == "FSD OB LB"
    # A NAS asks again, on a new connection, before it obeys.
    assert await (await bench.connect()).status() == "FSD OB LB"
    await client.ask("LOGOUT")

    rebooted = await bench.connect()
    await rebooted.log_in()
    assert await rebooted.status() == "OL"
    bench.ups.order_shutdown()
    assert await rebooted.status() == "FSD OB LB"


async def test_order_gets_through_stale_data_without_old_readings(bench, client):
    bench.ups.withdraw()
    bench.ups.order_shutdown()
    variables = await client.variables()
    assert (variables["ups.status"], variables["ups.model"]) == ("FSD OB LB", "Big One")
    assert "battery.charge" not in variables
