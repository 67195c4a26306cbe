"""Adding a UPS, and all that can be wrong with the answers."""

import asyncio
import errno
import fcntl
import os
import socket
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers.translation import async_get_translations

from custom_components.ups_direct.upslib.link.host import parse_host
from tests.integration.harness import search, submit, where
from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"


def suggested(schema):
    """What a form is filled in with."""
    values = {}
    for field, selector in schema.schema.items():
        if field == "advanced":
            values |= {"advanced": advanced} if (advanced := suggested(selector.schema)) else {}
        elif field.description:
            values[field.schema] = field.description["suggested_value"]
    return values


async def refusal(hass, form, answers, field="base"):
    """Submit a form that must come back as it was typed; returns its error's key and English text."""
    answers = {"model": "auto", **answers}
    result = await search(hass, form, answers)
    assert (result["type"], result["step_id"]) == (FlowResultType.FORM, form)
    assert suggested(result["data_schema"]) == answers
    assert list(result["errors"]) == [field]
    key = result["errors"][field]
    texts = [
        (await async_get_translations(hass, language, "config", {"ups_direct"}))[
            f"component.ups_direct.config.error.{key}"
        ].format(**result["description_placeholders"])
        for language in ("en", "zh-Hans")
    ]
    assert texts[0] != texts[1]
    return key, texts[0]


async def error_on(hass, line, **answers):
    form, place = where(line)
    return await refusal(hass, form, {**place, **answers})


async def test_serial(hass, open_line):
    line = await open_line(create_ups(YDN23, address=7), transport="pty")
    menu = await hass.config_entries.flow.async_init("ups_direct", context={"source": "user"})
    assert menu["menu_options"][:2] == ["serial", "network"]
    await submit(hass, menu["flow_id"], {"next_step_id": "serial"})
    progress = await hass.config_entries.flow.async_configure(menu["flow_id"], {"device": f" {line.device} "})
    assert progress["type"] is FlowResultType.SHOW_PROGRESS

    found = await submit(hass, menu["flow_id"], None)
    assert found["description_placeholders"] == {
        "title": "Vertiv ITA2 (YDN23)",
        "model": "UHE320200T",
        "address": "7",
        "line": "YDN23, 9600 8N1",
        "status": "Online",
        "input_voltage_l1": "230 V",
        "load": "40 %",
        "battery_charge": "100 %",
        "battery_runtime": "30 min",
    }
    assert b"~21012A500000FDA4\r" in line.requests
    assert found["data_schema"]({}) == {"name": "Vertiv ITA2", "allow_power_control": False}

    entry = (await submit(hass, menu["flow_id"], {"name": "  Rack \n A "}))["result"]
    assert (entry.title, entry.options) == ("Rack A", {"allow_power_control": False})
    assert {key: value for key, value in entry.data.items() if key != "facts"} == {
        "type": "serial",
        "device": line.device,
        "baudrate": 9600,
        "character_format": "8N1",
        "model": YDN23,
        "framing": "ydn23",
        "address": 7,
        "local_echo": False,
    }


async def test_network_with_a_pasted_host_in_an_outage(hass, open_line):
    sim = create_ups(MODBUS, name="[x](y)*")
    sim.plant.mains = False
    sim.overrides[1183] = 0xFFFF
    line = await open_line(sim)
    found = await search(hass, "network", {"host": f" tcp://127.0.0.1:{line.port}/ "})

    shown = found["description_placeholders"]
    assert (shown["status"], shown["input_voltage_l1"], shown["battery_runtime"]) == (
        "On battery",
        "0 V",
        "–",
    )
    assert shown["model"] == r"\[x\]\(y\)\*"
    assert found["data_schema"]({}) == {"name": "Vertiv ITA2"}
    entry = (await submit(hass, found["flow_id"], {"name": " "}))["result"]
    assert (entry.title, entry.data["host"], entry.data["port"]) == ("Vertiv ITA2", "127.0.0.1", line.port)


async def test_advanced_answers_are_used_and_stored(add_ups):
    advanced = {
        "address": 247,
        "framing": "rtu",
        "baudrate": 19200,
        "character_format": "8N2",
        "local_echo": True,
    }
    sim = create_ups(MODBUS, address=247)
    ups = await add_ups(sim, transport="pty", baudrate=19200, echo=True, advanced=advanced)
    assert {key: ups.entry.data[key] for key in advanced} == advanced
    assert ups.state("status") == "online"


@pytest.mark.parametrize(
    ("pasted", "host", "port"),
    [
        ("  UPS.example \n", "ups.example", None),
        ("192.0.2.7:4001", "192.0.2.7", 4001),
        ("192.0.2.7 : 4001", "192.0.2.7", 4001),
        ("tcp://192.0.2.7", "192.0.2.7", None),
        ("socket://gateway:8899", "gateway", 8899),
        ("http://192.0.2.7/", "192.0.2.7", None),
        ("2001:DB8:0::1", "2001:db8::1", None),
        ("[2001:db8::1]", "2001:db8::1", None),
        ("tcp://[2001:db8::1]:502", "2001:db8::1", 502),
        ("tcp://2001:db8::1", "2001:db8::1", None),
        ("１９２。０。２。７：５０２", "192.0.2.7", 502),
    ],
)
def test_hosts_as_people_paste_them(pasted, host, port):
    assert parse_host(pasted) == (host, port)


async def test_answers_that_need_no_search(hass, open_line):
    line = await open_line(create_ups(MODBUS))
    place = where(line)[1]
    for host in ("", "two words", "[nonsense]", "ups:port", "ftp://ups", "user@ups"):
        assert (await refusal(hass, "network", {**place, "host": host}, "host"))[0] == "invalid_host"
    for answers in ({"port": 0}, {"port": 65536}, {"port": 502.5}, {"host": "127.0.0.1:99999"}):
        assert (await refusal(hass, "network", {**place, **answers}, "port"))[0] == "port_out_of_range"
    for model, address, highest in (
        ("auto", 256, 255),
        (MODBUS, 248, 247),
        (MODBUS, 1.5, 247),
        (YDN23, 64, 63),
    ):
        key, text = await error_on(hass, line, model=model, advanced={"address": address})
        assert (key, text.endswith(f"from 1 to {highest}.")) == ("address_out_of_range", True)
    key, _ = await error_on(hass, line, model=YDN23, advanced={"framing": "rtu"})
    assert key == "framing_not_supported"
    assert line.heard == []


async def test_baud_rate_out_of_range(hass, open_line):
    line = await open_line(create_ups(MODBUS), transport="pty")
    assert (await error_on(hass, line, advanced={"baudrate": 96}))[0] == "baudrate_out_of_range"


async def test_paths_that_are_no_port(hass, tmp_path):
    (notes := tmp_path / "notes").write_text("kept")
    for device, error in (
        (f"{tmp_path}/ttyUSB9", "no_such_port"),
        ("nonsense://port", "no_such_port"),
        (f"{tmp_path}/a\0b", "no_such_port"),
        (str(tmp_path), "not_a_serial_port"),
        (str(notes), "not_a_serial_port"),
    ):
        assert (await refusal(hass, "serial", {"device": device}))[0] == error, device
    assert notes.read_text() == "kept"


async def test_port_in_use(hass, open_line):
    line = await open_line(create_ups(MODBUS), transport="pty")
    other_program = os.open(line.device, os.O_RDWR | os.O_NOCTTY)
    try:
        fcntl.flock(other_program, fcntl.LOCK_EX)
        assert (await error_on(hass, line))[0] == "port_in_use"
    finally:
        os.close(other_program)
    assert line.heard == []


async def test_no_permission(hass, open_line):
    line = await open_line(create_ups(MODBUS), transport="pty")
    real_open = os.open

    # A file's mode would not stop root.
    def guarded_open(path, *args, **kwargs):
        if str(path) == line.device:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, *args, **kwargs)

    with patch("os.open", guarded_open):
        assert (await error_on(hass, line))[0] == "no_permission"


async def test_host_unknown(hass):
    with patch("socket.getaddrinfo", side_effect=socket.gaierror(socket.EAI_NONAME, "unknown")):
        assert (await refusal(hass, "network", {"host": "ups.invalid", "port": 502}))[0] == "host_unknown"


async def test_connection_refused_and_then_accepted(hass, open_line):
    line = await open_line(create_ups(MODBUS))
    form, place = where(line)
    await line.stop()
    assert (await refusal(hass, form, place))[0] == "connection_refused"

    await line.start()
    (flow,) = hass.config_entries.flow.async_progress()
    assert (await submit(hass, flow["flow_id"], place))["step_id"] == "confirm"


async def test_silence(hass, open_line):
    line = await open_line(create_ups(MODBUS, address=2))
    assert (await error_on(hass, line))[0] == "no_reply"


async def test_garbled_replies(hass, open_line):
    line = await open_line(create_ups(MODBUS), transport="pty", baudrate=38400, wrong_baud="garbage")
    key, text = await error_on(hass, line, model=MODBUS)
    assert key == "garbled_reply"
    assert "baud rate" in text
    assert "wiring" in text


async def test_some_other_device(hass, open_line):
    assert (await error_on(hass, await open_line(create_ups("energy_meter"))))[0] == "other_device"
    key, text = await error_on(hass, await open_line(create_ups("liebert_gxe", name="GXE *2K*")))
    assert key == "other_device_named"
    assert r"calls itself GXE \*2K\* answered" in text


async def test_a_busy_ups(hass, open_line):
    line = await open_line(create_ups(MODBUS))
    line.inject(faults.Busy(), count=None)
    key, text = await error_on(hass, line, model=MODBUS)
    assert (key, "code 0x06" in text) == ("refused", True)


async def test_a_bug_in_the_search_is_logged_and_loses_nothing(hass, open_line, caplog):
    line = await open_line(create_ups(MODBUS))
    with patch("custom_components.ups_direct.config_flow.detect", side_effect=RuntimeError("a bug")):
        assert (await error_on(hass, line))[0] == "unknown"
    assert "a bug" in caplog.text


async def test_already_set_up(hass, add_ups):
    ups = await add_ups(create_ups(MODBUS))
    for answers in (
        {},
        {"advanced": {"address": 1}},
        {"host": f"tcp://127.0.0.1:{ups.line.port}", "port": 1},
    ):
        assert (await error_on(hass, ups.line, **answers))[0] == "already_configured"


async def test_already_set_up_at_an_address_that_the_search_finds(hass, add_ups):
    ups = await add_ups(create_ups(YDN23, address=7), model=YDN23)
    await hass.config_entries.async_unload(ups.entry.entry_id)
    assert (await error_on(hass, ups.line, model=YDN23))[0] == "already_configured"


async def test_two_dialogs_add_one_ups(hass, open_line):
    form, place = where(await open_line(create_ups(MODBUS)))
    first, second = await search(hass, form, place), await search(hass, form, place)
    assert (await submit(hass, first["flow_id"], {}))["type"] is FlowResultType.CREATE_ENTRY
    assert (await submit(hass, second["flow_id"], {}))["reason"] == "already_configured"


@pytest.mark.parametrize(("model", "transport"), [(MODBUS, "pty"), (YDN23, "tcp")])
async def test_two_upses_share_one_line(hass, open_line, add_ups, model, transport):
    sims = create_ups(model), create_ups(model, address=2, phases=(1, 1))
    line = await open_line(*sims, transport=transport)
    first = await add_ups(sims[0], line=line, name="A", model=model, advanced={"address": 1})
    second = await add_ups(sims[1], line=line, name="B", model=model, advanced={"address": 2})
    assert (first.number("output_power"), second.number("output_power")) == (6920, 2160)
    assert transport == "pty" or len(line.endpoint.clients) == 1

    sims[1].plant.mains = False
    await second.reaches("on_battery", "on", timeout=2)
    assert first.state("on_battery") == "off"
    await hass.config_entries.async_unload(second.entry.entry_id)
    sims[0].plant.mains = False
    await first.reaches("on_battery", "on", timeout=2)


async def test_a_search_keeps_to_the_framing_of_a_line_in_use(hass, add_ups):
    ups = await add_ups(create_ups(MODBUS), framing="tcp")
    ups.line.heard.clear()
    ups.line.requests.clear()
    form, answers = where(ups.line)

    result = await search(hass, form, {**answers, "advanced": {"address": 2}})

    assert result["errors"] == {"base": "no_reply"}
    assert b"".join(ups.line.heard) == b"".join(ups.line.requests)
    assert ups.state("status") == "online"


async def test_another_spelling_of_a_port_is_the_same_port(hass, open_line, add_ups):
    sims = create_ups(MODBUS), create_ups(MODBUS, address=2)
    line = await open_line(*sims, transport="pty")
    await add_ups(sims[0], line=line)
    device = str(await asyncio.to_thread(Path(line.device).resolve))
    assert device != line.device

    assert (await error_on(hass, line, device=device))[0] == "already_configured"
    key, _ = await error_on(hass, line, device=device, advanced={"address": 2, "baudrate": 19200})
    assert key == "line_conflict"
    found = await search(hass, "serial", {"device": device, "advanced": {"address": 2}})
    assert (await submit(hass, found["flow_id"], {}))["result"].data["device"] == line.device


async def test_closing_the_dialog_lets_go_of_the_line(hass, open_line):
    line = await open_line(create_ups(MODBUS, address=2))
    form, place = where(line)
    flows = hass.config_entries.flow
    flow_id = (await flows.async_init("ups_direct", context={"source": "user"}))["flow_id"]
    await flows.async_configure(flow_id, {"next_step_id": form})
    await flows.async_configure(flow_id, place)
    await asyncio.sleep(0.5)
    assert len(line.endpoint.clients) == 1
    flows.async_abort(flow_id)
    await asyncio.sleep(0.5)
    assert len(line.endpoint.clients) == 0
