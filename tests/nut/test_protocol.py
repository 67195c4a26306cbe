"""What each kind of client sends, and what it gets."""

import logging

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.ups_direct.nut.names import new_name
from custom_components.ups_direct.nut.wire import quote, split
from custom_components.ups_direct.upslib.model.snapshot import Identity
from tests.nut.bench import active
from tests.nut.client import PASSWORD, USERNAME


async def test_replies_leave_the_connection_open(client):
    expected = {
        "STARTTLS": "ERR FEATURE-NOT-CONFIGURED",
        "VER": "UPS Direct NUT upsd 2.8.0 - read-only",
        "NETVER": "1.3",
        "PROTVER": "1.3",
        "HELP": "Commands: HELP VER PROTVER GET LIST USERNAME PASSWORD LOGIN LOGOUT ATTACH DETACH",
        "GET VAR rack ups.status": 'VAR rack ups.status "OL"',
        'get var "UPS" Battery.Charge': 'VAR UPS Battery.Charge "100"',
        "\n\r\nGET VAR ups ups.mfr\r\r": 'VAR ups ups.mfr "Acme"',
        "GET UPSDESC rack": 'UPSDESC rack "rack"',
        "GET DESC rack battery.charge": 'DESC rack battery.charge "Battery charge (%)"',
        "GET TYPE rack battery.charge": "TYPE rack battery.charge NUMBER",
        "GET TYPE rack ups.model": "TYPE rack ups.model STRING:200",
        "GET NUMLOGINS rack": "NUMLOGINS rack 0",
        "GET CMDDESC rack load.off": "ERR CMD-NOT-SUPPORTED",
        "GET VAR rack ups.serial": "ERR VAR-NOT-SUPPORTED",
        "LIST ENUM rack ups.serial": "ERR VAR-NOT-SUPPORTED",
        "GET VAR other ups.status": "ERR UNKNOWN-UPS",
        "GET VAR 机房 ups.status": "ERR UNKNOWN-UPS",
        "LIST CMD other": "ERR UNKNOWN-UPS",
        "GET VAR rack": "ERR INVALID-ARGUMENT",
        'GET VAR "rack ups.status': "ERR INVALID-ARGUMENT",
        "GET": "ERR INVALID-ARGUMENT",
        "LIST VAR": "ERR INVALID-ARGUMENT",
        "USERNAME": "ERR INVALID-ARGUMENT",
        "DANCE": "ERR UNKNOWN-COMMAND",
        "\0\x1b[2J": "ERR UNKNOWN-COMMAND",
    }
    assert {request: await client.ask(request) for request in expected} == expected


async def test_lists(client):
    assert await client.list("UPS") == ['UPS rack "rack"']
    for empty in ("RW rack", "CMD rack", "CLIENT rack", "ENUM rack ups.status", "RANGE rack battery.charge"):
        assert await client.list(empty) == []


async def test_nobody_can_change_anything(client):
    assert await client.log_in() == "OK"
    before = await client.variables()
    for request in (
        "FSD ups",
        "PRIMARY ups",
        "MASTER ups",
        "INSTCMD ups load.off",
        'SET VAR ups ups.status "OB LB"',
    ):
        assert await client.ask(request) == "ERR ACCESS-DENIED"
    assert await client.variables() == before


@pytest.mark.parametrize(("enter", "leave"), [("LOGIN", "LOGOUT"), ("ATTACH", "DETACH")])
async def test_login_and_logout(bench, client, enter, leave):
    host = await bench.connect("127.0.0.7")
    for request, reply in (
        (f"{enter} ups", "ERR USERNAME-REQUIRED"),
        (f"USERNAME {USERNAME}", "OK"),
        (f"{enter} ups", "ERR PASSWORD-REQUIRED"),
        (f'PASSWORD "{PASSWORD}"', "OK"),
        (f"{enter} other", "ERR UNKNOWN-UPS"),
        (f"{enter} ups", "OK"),
        (f"{enter} ups", "ERR ALREADY-LOGGED-IN"),
    ):
        assert await host.ask(request) == reply
    assert await client.list("CLIENT rack") == ["CLIENT rack 127.0.0.7"]
    assert await client.ask("GET NUMATTACH rack") == "NUMATTACH rack 1"

    assert await host.ask(leave) == "OK Goodbye"
    assert await host.is_dropped()
    assert await client.ask("GET NUMLOGINS ups") == "NUMLOGINS ups 0"


async def test_login_without_a_name_counts_for_the_ups_that_is_read(client):
    assert await client.log_in("\r\r") == "OK"
    await client.status()
    assert await client.ask("GET NUMLOGINS rack") == "NUMLOGINS rack 1"


@pytest.mark.parametrize(
    ("username", "password"),
    [(USERNAME, PASSWORD[:-1]), (USERNAME.upper(), PASSWORD), (PASSWORD, USERNAME), (USERNAME, "密码")],
)
async def test_wrong_login_is_refused_and_not_logged(bench, client, caplog, username, password):
    caplog.set_level(logging.DEBUG)
    assert await client.log_in("ups", username, password) == "ERR ACCESS-DENIED"
    assert await client.ask(f"PASSWORD {PASSWORD}") == "ERR ALREADY-SET-PASSWORD"
    assert await client.ask("LOGIN ups") == "ERR ACCESS-DENIED"
    assert bench.server.clients == []
    assert caplog.text.count("Refused NUT client 127.0.0.1: wrong username or password") == 1
    assert PASSWORD[:-1] not in caplog.text


async def test_unknown_values_are_left_out_and_zero_is_not(bench, client):
    bench.show(values={"battery_charge": None, "load": 0.0, "battery_runtime": 12.34})
    assert await client.variables() == {
        "battery.charge.low": "20",
        "battery.runtime": "740",
        "battery.runtime.low": "300",
        "device.mfr": "Acme",
        "device.model": "Big One",
        "device.type": "ups",
        "driver.name": "ups_direct",
        "ups.load": "0",
        "ups.mfr": "Acme",
        "ups.model": "Big One",
        "ups.status": "OL",
        "ups.test.result": "No test in progress",
    }


async def test_text_stays_text(bench, client):
    bench.ups.description = "机房 Café #1"
    bench.identity = Identity("Acme", 'RM 10–20"\nVAR ups ups.status "FSD\\')
    bench.show(alarms=(active('Fan "A"'),) * 40)
    assert await client.list("UPS") == [r'UPS rack "ji fang Cafe \#1"']
    variables = await client.variables()
    assert variables["ups.model"] == r"RM 10-20\" VAR ups ups.status \"FSD\\"
    assert variables["ups.alarm"] == r"Fan \"A\"; " * 22 + "Fa"
    assert variables["ups.status"] == "OL"


@settings(derandomize=True, database=None, deadline=None)
@given(st.text())
def test_any_text_is_one_printable_word(text):
    word = quote(text)
    assert word.isascii()
    assert word.isprintable()
    assert len(split(word.encode())) == 1


@pytest.mark.parametrize(
    ("title", "taken", "name"),
    [
        ("Rack UPS", [], "rack_ups"),
        ("Rack UPS", ["rack_ups", "rack_ups_2"], "rack_ups_3"),
        ("机房电源", [], "ji_fang_dian_yuan"),
        ('a@b:1 "c"', [], "a_b_1_c"),
        ("UPS", [], "ups_1"),
        ("QNAPUPS", [], "qnapups_1"),
        ("🔋", ["ups_1"], "ups_2"),
        ("x" * 31 + " and more", [], "x" * 31),
    ],
)
def test_names(title, taken, name):
    assert new_name(title, taken) == name
