"""What the user is told of NUT clients: how to set them up, who is there, and who was refused."""

import asyncio
from types import SimpleNamespace

import pytest
from homeassistant.core import callback
from homeassistant.helpers import issue_registry as ir

from custom_components.ups_direct.const import DOMAIN
from custom_components.ups_direct.flow.nut_instructions import async_client_settings
from custom_components.ups_direct.nut import clients
from tests.integration.harness import search
from tests.nut.installed import add_server_fixture, answers  # noqa: F401
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock", "socket_enabled")


def repairs(hass):
    found = (issue for (domain, _), issue in ir.async_get(hass).issues.items() if domain == DOMAIN)
    return {(issue.translation_key, issue.translation_placeholders["title"]) for issue in found}


@pytest.mark.parametrize(("has_nas", "page"), [(False, "nut_server"), (True, "nut_server_with_nas")])
async def test_set_up_ends_with_what_to_type(hass, add_ups, has_nas, page):
    await add_ups(create_ups("ita2_modbus"), name="*Rack*")
    typed = answers(fixed_logins=has_nas)
    result = await search(hass, "nut_server", typed)
    assert (result["description"], result["result"].options["fixed_logins"]) == (page, has_nas)
    assert result["description_placeholders"] == {
        "host": "127.0.0.1",
        "port": str(typed["port"]),
        "username": "watcher",
        "password": r"Tr0ub4dor\&3",
        "names": r"`rack` (\*Rack\*)",
        "monitor": f"MONITOR rack@127.0.0.1:{typed['port']} 1 watcher Tr0ub4dor&3 secondary",
    }


@pytest.mark.parametrize(
    ("host", "port", "where"), [("0.0.0.0", 3493, "ups@127.0.0.9"), ("::1", 3494, "ups@[::1]:3494")]
)
async def test_address_to_type(hass, host, port, where):
    hass.config.api = SimpleNamespace(local_ip="127.0.0.9")
    assert async_client_settings(hass, answers(host=host, port=port))["monitor"].split()[1] == where


async def test_each_refusal_raises_a_repair_until_it_is_cured(hass, add_ups, add_server):
    await add_ups(create_ups("ita2_modbus"))
    server = await add_server(allowed_networks=["127.0.0.0/24"])
    await (await server.connect("127.0.0.2")).log_in(password="wrong")
    await (await server.connect("127.0.0.3")).log_in("ups", "monuser", "secret")
    await (await server.connect("127.0.0.4")).log_in("cellar")
    for number, request in ((5, "PRIMARY ups"), (6, "MASTER ups"), (7, "FSD ups")):
        client = await server.connect(f"127.0.0.{number}")
        await client.log_in()
        await client.ask(request)
    await (await server.connect("127.0.0.8")).ask("LOGIN ups")
    assert await (await server.connect("127.0.1.1")).is_dropped()
    causes = ("login", "nas_login", "ups_name", "primary", "primary", "fsd", "login")
    expected = {(f"nut_refused_{cause}", f"127.0.0.{number}") for number, cause in enumerate(causes, 2)}
    outsider = {("nut_refused_network", "127.0.1.1")}
    assert repairs(hass) == expected | outsider

    for _, address in expected:
        await (await server.connect(address)).log_in()
    assert repairs(hass) == outsider
    await hass.config_entries.async_remove(server.entry.entry_id)
    assert repairs(hass) == set()


async def test_many_refused_clients_do_not_bury_other_repairs(hass, add_server):
    server = await add_server()
    for number in range(1, 14):
        await (await server.connect(f"127.0.0.{number}")).log_in(password="wrong")
    assert {address for _, address in repairs(hass)} == {f"127.0.0.{number}" for number in range(4, 14)}


async def test_early_clients_are_chosen_in_the_options(hass, add_ups, add_server):
    ups = await add_ups(create_ups("ita2_modbus"), name="Rack")
    server = await add_server()
    vm, nas = await server.connect("127.0.0.2"), await server.connect("127.0.0.3")
    await vm.log_in()
    await nas.log_in()
    form = await hass.config_entries.options.async_init(server.entry.entry_id)
    assert form["data_schema"].schema["early_clients"].config["options"] == ["127.0.0.2", "127.0.0.3"]
    form = await hass.config_entries.options.async_configure(form["flow_id"], {"early_clients": ["vm*"]})
    assert form["errors"] == {"base": "nut_invalid_network"}
    assert form["description_placeholders"]["network"] == r"vm\*"

    await server.set_options(early_clients=["127.0.0.2"], early_seconds=30, allow_client_shutdown=True)
    assert server.entry.options["early_clients"] == ["127.0.0.2"]
    listed = [{"address": "127.0.0.2", "early": True}, {"address": "127.0.0.3", "early": False}]
    assert server.sensor.attributes["by_device"] == {ups.device_id: {"ups": "rack", "clients": listed}}
    assert clients.async_head_start(ups.entry.runtime_data.coordinator) == 30
    await ups.action("shut_down_clients")
    assert [await vm.status(), await nas.status()] == ["FSD OB LB", "OL"]
    await asyncio.sleep(30)
    assert await nas.status() == "FSD OB LB"


async def test_clients_are_unknown_and_not_gone_while_the_server_restarts(hass, add_ups, add_server):
    coordinator = (await add_ups(create_ups("ita2_modbus"))).entry.runtime_data.coordinator
    assert (clients.async_clients(coordinator), clients.async_order_shutdown(coordinator)) == ([], False)
    server = await add_server()
    seen = []
    stop = clients.async_track_clients(
        hass, callback(lambda: seen.append(clients.async_clients(coordinator)))
    )
    await (await server.connect()).log_in()
    await hass.config_entries.async_reload(server.entry.entry_id)
    await asyncio.sleep(14)
    assert (seen[0], seen[-1], [] in seen) == ([("127.0.0.1", False)], None, False)
    await asyncio.sleep(2)
    assert seen[-1] == []
    stop()


async def test_rating_is_served_where_the_ups_names_it(add_ups, add_server):
    await add_ups(create_ups("ita2_modbus", phases=(1, 1), rating=2), name="Named")
    await add_ups(create_ups("invt"), model="invt", name="Nameless")
    client = await (await add_server()).connect()
    assert (await client.variables("named"))["ups.power.nominal"] == "2000"
    assert "ups.power.nominal" not in await client.variables("nameless")
