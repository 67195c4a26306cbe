"""Adding, changing and removing the NUT server."""

import asyncio
import errno
import json
import socket
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.translation import async_get_translations

from custom_components.ups_direct import async_remove_config_entry_device
from custom_components.ups_direct.const import DOMAIN
from custom_components.ups_direct.diagnostics import async_get_config_entry_diagnostics
from tests.integration.harness import search, submit
from tests.nut.client import HOST, PASSWORD, USERNAME, free_port
from tests.nut.installed import add_server_fixture, answers  # noqa: F401
from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock", "socket_enabled")


def suggested(form):
    return {
        str(key): key.description["suggested_value"] for key in form["data_schema"].schema if key.description
    }


async def open_form(hass):
    menu = await hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})
    assert "nut_server" in menu["menu_options"]
    return await submit(hass, menu["flow_id"], {"next_step_id": "nut_server"})


async def reconfigure(hass, server, **changes):
    context = {"source": "reconfigure", "entry_id": server.entry.entry_id}
    form = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    result = await submit(hass, form["flow_id"], {**suggested(form), **changes})
    await hass.async_block_till_done()
    return result


async def assert_refused(hass, form, typed, field, error):
    assert form["errors"] == {field: error}
    assert typed.items() <= suggested(form).items()
    for language in ("en", "zh-Hans"):
        texts = await async_get_translations(hass, language, "config", {DOMAIN})
        assert texts[f"component.{DOMAIN}.config.error.{error}"].isascii() == (language == "en")
    assert (await submit(hass, form["flow_id"], answers()))["type"] is FlowResultType.CREATE_ENTRY


async def test_defaults(hass):
    defaults = (await open_form(hass))["data_schema"]({"username": "a", "password": "b"})
    assert (defaults["host"], defaults["port"]) == ("0.0.0.0", 3493)
    assert defaults["allowed_networks"] == [
        *("127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16"),
        *("::1/128", "fc00::/7", "fe80::/10"),
    ]


async def test_answers_are_tidied_and_obeyed(add_server):
    server = await add_server(
        host=" 127。0。0。1 ", allowed_networks=["127.0.1.9/24，127.0.0.3", "", "127.0.0.3"]
    )
    assert server.entry.title == "NUT server"
    assert dict(server.entry.data) == {
        "type": "nut_server",
        "host": HOST,
        "port": server.connect.port,
        "username": USERNAME,
        "password": PASSWORD,
        "allowed_networks": ["127.0.1.0/24", "127.0.0.3/32"],
        "names": {},
    }
    assert await (await server.connect("127.0.1.77")).list("UPS") == []
    with pytest.raises((ConnectionError, asyncio.IncompleteReadError)):
        await (await server.connect("127.0.0.4")).ask("VER")


@pytest.mark.parametrize(
    ("typed", "field", "error"),
    [
        ({"host": "127.0.0.1:3493"}, "host", "nut_invalid_address"),
        ({"host": ""}, "host", "nut_invalid_address"),
        ({"port": 0}, "port", "port_out_of_range"),
        ({"port": 3493.5}, "port", "port_out_of_range"),
        ({"username": " "}, "username", "nut_username_empty"),
        ({"password": ""}, "password", "nut_password_empty"),
        ({"username": "管理员"}, "username", "nut_username_unusable"),
        ({"password": "two words"}, "password", "nut_password_unusable"),
        ({"password": "a#b"}, "password", "nut_password_unusable"),
        ({"password": "x" * 65}, "password", "nut_password_unusable"),
        ({"allowed_networks": ["127.0.0.0/33"]}, "base", "nut_invalid_network"),
        ({"allowed_networks": [" "]}, "base", "nut_no_networks"),
    ],
)
async def test_bad_answer(hass, typed, field, error):
    typed = answers(**typed)
    await assert_refused(hass, await search(hass, "nut_server", typed), typed, field, error)


async def test_bad_network_is_named_as_text(hass):
    form = await search(hass, "nut_server", answers(allowed_networks=["127.0.0.1", "127.0.*.*"]))
    assert form["description_placeholders"] == {"network": r"127.0.\*.\*"}


async def test_port_in_use(hass):
    with socket.create_server((HOST, 0)) as other:
        typed = answers(port=other.getsockname()[1])
        await assert_refused(hass, await search(hass, "nut_server", typed), typed, "port", "nut_port_in_use")


@pytest.mark.parametrize(
    ("code", "field", "error"),
    [
        (errno.EADDRNOTAVAIL, "host", "nut_address_not_here"),
        (errno.EACCES, "port", "nut_no_permission"),
        (errno.EINVAL, "base", "nut_cannot_listen"),
    ],
)
async def test_system_will_not_listen(hass, code, field, error):
    typed = answers()
    with patch.object(socket.socket, "bind", side_effect=OSError(code, "refused")):
        form = await search(hass, "nut_server", typed)
    await assert_refused(hass, form, typed, field, error)


async def test_multicast_address_is_never_bound(hass):
    typed = answers(host="224.0.0.1")
    with patch.object(socket.socket, "bind", side_effect=AssertionError):
        form = await search(hass, "nut_server", typed)
    await assert_refused(hass, form, typed, "host", "nut_address_not_here")


async def test_only_one(hass, add_server):
    opened_before = await open_form(hass)
    await add_server()
    assert (await submit(hass, opened_before["flow_id"], answers()))["reason"] == "nut_already_configured"
    assert (await open_form(hass))["reason"] == "nut_already_configured"


async def test_reconfigure_keeps_names_and_options(hass, add_ups, add_server):
    ups = await add_ups(create_ups("ita2_modbus"), name="Rack")
    server = await add_server()
    await server.set_options(fixed_logins=True)
    hass.config_entries.async_update_entry(ups.entry, title="Cellar")

    assert (await reconfigure(hass, server, password="new"))["reason"] == "reconfigure_successful"
    assert await (await server.connect()).log_in("rack") == "ERR ACCESS-DENIED"
    assert await (await server.connect()).log_in("rack", password="new") == "OK"
    assert server.entry.options["fixed_logins"]


async def test_failed_or_idle_reconfigure_drops_nobody(hass, add_server):
    server = await add_server()
    client = await server.connect()
    with socket.create_server((HOST, 0)) as other:
        form = await reconfigure(hass, server, port=other.getsockname()[1])
    assert form["errors"] == {"port": "nut_port_in_use"}
    assert (await reconfigure(hass, server))["reason"] == "reconfigure_successful"
    assert await client.ask("NETVER") == "1.3"
    assert await (await server.connect()).ask("NETVER") == "1.3"


async def test_port_taken_at_start_up(hass, add_server):
    server = await add_server()
    await hass.config_entries.async_unload(server.entry.entry_id)
    with socket.create_server((HOST, server.connect.port)):
        await hass.config_entries.async_setup(server.entry.entry_id)
        assert server.entry.state is ConfigEntryState.SETUP_RETRY
        assert server.entry.error_reason_translation_key == "nut_port_in_use"
        assert (await async_get_config_entry_diagnostics(hass, server.entry)).keys() == {"entry", "options"}

        server.connect.port = free_port()
        await reconfigure(hass, server, port=server.connect.port)
    assert await (await server.connect()).ask("NETVER") == "1.3"


@pytest.mark.parametrize("ending", ["removed", "stopping"])
async def test_stops_listening(hass, add_server, ending):
    server = await add_server()
    client = await server.connect()
    await client.ask("VER")
    if ending == "removed":
        await hass.config_entries.async_remove(server.entry.entry_id)
    else:
        hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    assert await client.is_dropped()
    with pytest.raises(ConnectionRefusedError):
        await server.connect()


async def test_options_show_the_names_and_drop_nobody(hass, add_ups, add_server):
    server = await add_server()
    form = await hass.config_entries.options.async_init(server.entry.entry_id)
    assert form["data_schema"]({}) == dict.fromkeys(
        ("fixed_logins", "allow_client_shutdown", "report_bypass", "report_alarm"), False
    )
    sim = create_ups("invt")
    sim.plant.inverter_on = False
    sim.overrides[4, 108] = 1  # Battery reversed
    await add_ups(sim, name="*Rack*", model="invt")
    form = await hass.config_entries.options.async_init(server.entry.entry_id)
    assert form["description_placeholders"] == {"names": r"- `rack`: \*Rack\*"}

    client = await server.connect()
    assert await client.status() == "OL"
    await server.set_options(report_bypass=True)
    assert await client.status() == "OL BYPASS"
    await server.set_options(report_alarm=True)
    assert await client.status() == "OL BYPASS ALARM"


async def test_fixed_logins_only_by_choice(add_ups, add_server):
    await add_ups(create_ups("ita2_modbus"))
    server = await add_server()
    logins = [("ups", "monuser", "secret"), ("qnapups", "admin", "123456"), ("ups", "admin", "secret")]
    denied = "ERR ACCESS-DENIED"
    assert [await (await server.connect()).log_in(*login) for login in logins] == [denied] * 3
    await server.set_options(fixed_logins=True)
    assert [await (await server.connect()).log_in(*login) for login in logins] == ["OK", "OK", denied]


async def test_diagnostics_hold_no_secret_or_address(hass, add_ups, add_server):
    await add_ups(create_ups("ita2_modbus"), name="Rack")
    server = await add_server()
    await (await server.connect()).log_in()
    await (await server.connect()).log_in(password="guess")

    diagnostics = await async_get_config_entry_diagnostics(hass, server.entry)
    assert diagnostics["refusals"] == {"wrong username or password": 1}
    assert diagnostics["upses"]["rack"]["clients"] == 1
    assert diagnostics["upses"]["rack"]["variables"]["ups.status"] == "OL"
    assert not [word for word in (PASSWORD, USERNAME, "guess", "127.0") if word in json.dumps(diagnostics)]


async def test_its_device_cannot_be_deleted(hass, add_server):
    server = await add_server()
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), server.entry.entry_id)
    assert not await async_remove_config_entry_device(hass, server.entry, device)
