"""Set-up through poor gateways and on ports that others hold, and the report of a search that fails."""

import json
import re
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import MockConfigEntry, MockModule, mock_integration

from tests.integration.harness import Installed, search, submit, where
from tests.integration.test_config_flow import error_on, refusal
from upslab.sim import create_ups
from upslab.sim.gateway import Gateway

MODBUS = "ita2_modbus"
PROXY = "esphome-hass://esphome/01ABC?port_name="


async def test_what_the_search_learned_is_stored_and_polled_with(clock, add_ups):
    sim = create_ups(MODBUS)
    ups = await add_ups(sim, model=MODBUS, gateway=Gateway(reply_delay=1.3, rest=0.3, max_registers=8))
    options = ups.entry.options
    assert (options["request_gap"], options["max_registers"], options["timeout"] >= 1.9) == (0.35, 8, True)
    statistics = ups.entry.runtime_data.ups.driver.link.statistics
    statistics.clear()
    sim.plant.mains = False
    await ups.reaches("on_battery", "on", timeout=20)
    await ups.reaches("input_voltage_l1", "0.0", timeout=120)
    assert statistics["timeouts"] == 0 < statistics["requests"]


async def test_a_pace_can_be_typed_and_the_limit_lifted(clock, add_ups):
    pace = {"timeout": 4, "request_gap": 0.05, "max_registers": 4}
    ups = await add_ups(create_ups(MODBUS), model=MODBUS, advanced=pace, gateway=Gateway(reply_delay=0.1))
    assert ups.entry.options == {"allow_power_control": False, **pace}
    assert max(frame[5] for frame in ups.line.requests) == 4
    await ups.set_options(max_registers=6.0)
    assert repr(ups.entry.options["max_registers"]) == "6"
    await ups.set_options()
    assert ("max_registers" in ups.entry.options, ups.entry.options["timeout"]) == (False, 4)


async def test_a_move_keeps_the_options_and_adds_what_it_learned(clock, hass, add_ups, open_line):
    ups = await add_ups(create_ups(MODBUS), options={"low_battery_charge": 35})
    line = await open_line(create_ups(MODBUS), gateway=Gateway(rest=0.3))
    await search(hass, *where(line), reconfigure=ups.entry)
    await ups.settle()
    assert (ups.entry.options["low_battery_charge"], ups.entry.options["request_gap"]) == (35, 0.35)


async def test_a_pace_out_of_range(clock, hass, open_line):
    line = await open_line(create_ups(MODBUS))
    for key, values in {"timeout": (0, 11), "request_gap": (-1, 3), "max_registers": (0, 8.5, 126)}.items():
        for value in values:
            assert (await error_on(hass, line, advanced={key: value}))[0] == f"{key}_out_of_range"
    assert line.heard == []


@pytest.mark.parametrize("unit", [0, 255])
async def test_unit_ids_of_a_modbus_tcp_server(clock, hass, add_ups, unit):
    gateway = Gateway(default_unit=1)
    ups = await add_ups(create_ups(MODBUS), framing="tcp", gateway=gateway, advanced={"address": unit})
    assert (ups.entry.data["address"], ups.state("status")) == (unit, "online")
    assert (await error_on(hass, ups.line, advanced={"address": unit}))[0] == "already_configured"


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ({"gateway": Gateway(hangs_up=True)}, "hung_up"),
        ({"gateway": Gateway(tls=True)}, "wants_tls"),
        ({"gateway": Gateway(telnet=True)}, "telnet_mode"),
        ({"gateway": Gateway(odd_shape="web")}, "odd_reply"),
        ({"gateway": Gateway(odd_shape="short"), "framing": "tcp"}, "odd_reply"),
        ({"absent_unit_code": 0x0A, "framing": "tcp"}, "gateway_no_path"),
        ({"absent_unit_code": 0x0B, "framing": "tcp"}, "gateway_no_reply"),
    ],
)
async def test_each_fault_of_a_gateway_has_its_own_message(clock, hass, open_line, caplog, line, error):
    sim = create_ups(MODBUS, address=2 if "absent_unit_code" in line else 1)
    assert (await error_on(hass, await open_line(sim, **line)))[0] == error
    (warning,) = [
        each for each in caplog.records if "ups_direct" in each.name and each.levelname == "WARNING"
    ]
    assert error in warning.message


def link_in(form):
    return re.search(r'href="([^"]+)"', form["description_placeholders"]["findings"])[1]


async def test_the_report_is_downloaded_by_its_link_alone(hass, open_line, hass_client_no_auth):
    line = await open_line(create_ups("energy_meter"))
    device = f"socket://admin:hunter2@127.0.0.1:{line.port}"
    link = link_in(await search(hass, "serial", {"device": device, "model": MODBUS}))
    client = await hass_client_no_auth()

    response = await client.get(link)
    assert "attachment" in response.headers["Content-Disposition"]
    text = await response.text()
    assert not re.search(f"127.0.0.1|hunter2|admin|:{line.port}", text)
    report = json.loads(text)
    assert report["outcome"] == {"result": "other_device", "failed_checks": {MODBUS: "registers"}}
    first = report["attempts"][0]["exchanges"][0]
    assert (first["sent"], first["received"], first["at"]) == ("010303e80010c476", "018302c0f1", 0)
    assert (await client.get(link.partition("?")[0])).status == 401

    for _ in range(5):
        await search(hass, "serial", {"device": "nonsense://port"})
    assert (await client.get(link)).status == 404


@pytest.mark.parametrize("device", ["COM3", "com12", r"\\.\COM3", "COM3:"])
async def test_a_windows_port_gets_a_hint(hass, device):
    key, text = await refusal(hass, "serial", {"device": device}, "device")
    assert (key, "Windows" in text) == ("windows_port", True)


async def test_a_proxy_port_that_another_integration_holds(hass):
    mock_integration(hass, MockModule("meter", dependencies=["usb"]))
    holder = MockConfigEntry(
        domain="meter", title="Gas meter", data={"device": f"{PROXY}A"}, state=ConfigEntryState.SETUP_RETRY
    )
    holder.add_to_hass(hass)
    key, text = await refusal(hass, "serial", {"device": f"{PROXY}A"}, "device")
    assert (key, "in use by Gas meter" in text) == ("port_held", True)

    # With no ESPHome here, a port that is let through fails when it is opened.
    for device in (f"{PROXY}B", "esphome-hass://esphome/02DEF?port_name=A", "nonsense://[port"):
        assert (await refusal(hass, "serial", {"device": device}))[0] == "no_such_port"
    holder.mock_state(hass, ConfigEntryState.NOT_LOADED)
    assert (await refusal(hass, "serial", {"device": f"{PROXY}A"}))[0] == "no_such_port"


async def test_a_port_is_stored_under_its_lasting_name(clock, hass, open_line, tmp_path):
    line = await open_line(create_ups(MODBUS), transport="pty")
    device = await hass.async_add_executor_job(Path(line.device).resolve)
    (tmp_path / "usb-A_other").symlink_to(tmp_path / "ttyUSB7")
    (lasting := tmp_path / "usb-FTDI_A10K").symlink_to(device)
    with patch("custom_components.ups_direct.flow.port._BY_ID", tmp_path):
        found = await search(hass, "serial", {"device": str(device)})
    ups = Installed(hass, (await submit(hass, found["flow_id"], {}))["result"], line)
    await ups.settle()
    assert (ups.entry.data["device"], ups.state("status")) == (str(lasting), "online")
