"""The protection plan in a real Home Assistant: set up in a browser, and stopping a real upsmon."""

import asyncio
import socket

import pytest
from playwright.async_api import expect

from tests.clock import until
from upslab.hass import Hass, add_plan, add_ups
from upslab.sim import Line, create_ups

from .household import Entry, add_nut_server, complaints, eventually
from .nut import run_upsmon
from .screen import open_screen
from .test_browser import our_complaints, submit_port

pytestmark = [pytest.mark.system, pytest.mark.timeout(600)]

FORM = "config_subentries.plan.step.user"
MOST_CLICKS = 12
# Stands in for two phones and for the Supervisor. It halts nothing.
STAND_INS = """
async def async_setup(hass, config):
    async def remember(call):
        hass.states.async_set(f"stand_in.{call.service}", call.data.get("title", "called"))

    for name in ("notify.mobile_app_pixel_9", "notify.mobile_app_kitchen_tablet", "hassio.host_shutdown"):
        hass.services.async_register(*name.split("."), remember)
    return True
"""
YAML = """
stand_ins:
script:
  wake_the_nas:
    alias: Wake the NAS
    sequence: {event: wake}
"""
COUNT_CLICKS = "() => { window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true); }"


@pytest.fixture
async def line():
    async with Line([create_ups("ita2_ydn23")], "pty") as line:
        yield line


@pytest.fixture
def folder(tmp_path):
    helper = tmp_path / "custom_components" / "stand_ins"
    helper.mkdir(parents=True)
    (helper / "__init__.py").write_text(STAND_INS)
    (helper / "services.yaml").write_text("{}\n")
    (helper / "manifest.json").write_text('{"domain": "stand_ins", "name": "Stand-ins", "version": "1"}')
    return tmp_path


@pytest.mark.parametrize("language", ["en", "zh-Hans"])
async def test_from_a_new_ups_to_a_rehearsed_plan(folder, line, language):
    async with Hass(folder, language=language, yaml=YAML) as hass, open_screen(hass) as screen:
        page, dialog = screen.page, screen.dialog
        await page.set_viewport_size({"width": 1280, "height": 1000})
        await screen.start_adding()
        await screen.text("config.step.user.menu_options.serial", dialog).click()
        await submit_port(screen, line.device)
        await screen.shows("config.step.confirm.title")
        await screen.submit()

        await page.evaluate(COUNT_CLICKS)
        await screen.shows(f"{FORM}.title", f"{FORM}.sections.waking.name")
        await expect(dialog.get_by_role("textbox").filter(visible=True)).to_have_count(0)
        await dialog.get_by_text("Kitchen Tablet").click()
        await dialog.locator("ha-selector-number ha-slider").first.click(position={"x": 40, "y": 2})
        await dialog.locator("ha-selector-boolean ha-switch, ha-selector-boolean ha-checkbox").first.click()
        await screen.photograph("plan", dialog.locator("dialog"))
        await screen.text(f"{FORM}.sections.waking.name", dialog).click()
        await screen.shows(f"{FORM}.sections.waking.data.wake_actions")
        await dialog.locator("ha-selector-action ha-button").filter(visible=True).first.click()
        picker = page.locator("add-automation-element-dialog")
        await picker.get_by_role("textbox").fill("Wake the NAS")
        await picker.locator("ha-combo-box-item").get_by_text("Wake the NAS").first.click()
        await expect(picker.get_by_role("textbox")).to_be_hidden()
        await screen.submit()

        for key in ("step_stop_hosts", "step_halt_home_assistant", "step_wake", "warning_no_nut_client"):
            await screen.shows(f"common.plan_{key}")
        await screen.photograph("rehearsal", dialog.locator("dialog"))
        await screen.submit()
        assert 0 < await page.evaluate("window.clicks") <= MOST_CLICKS

        (added,) = await hass.ws("config_entries/get", domain="ups_direct")
        ups = Entry(hass, added["entry_id"])
        await ups.shows(protection="ready", pause_protection="off")
        steps = {step["key"]: step for step in (await ups.action("rehearse", response=True))["steps"]}
        assert steps["wake"]["actions"] == ["script.wake_the_nas"]
        line.units[0].plant.mains = False

        async def told():
            return [name for name in await hass.states() if name.startswith("stand_in.")]

        await eventually(told, ["stand_in.mobile_app_pixel_9"])
        await screen.open("/config/integrations/integration/ups_direct")
        await screen.shows("config_subentries.plan.initiate_flow.user")
    assert our_complaints(hass) == []


async def test_upsmon_is_stopped_and_has_left_before_the_last_actions(folder, line):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    async with Hass(folder, yaml=YAML) as hass:
        ups = Entry(hass, await add_ups(hass, line, "UPS"))
        server = await add_nut_server(hass, port)
        clients = (await hass.entities(server.id))["clients"]["entity_id"]
        last = {
            "action": "notify.mobile_app_pixel_9",
            "data": {"title": f"{{{{ states('{clients}') }}}} left"},
        }
        # The battery stays healthy, so nothing but the plan's order can stop upsmon.
        timing = {"shutdown_minutes": 0.1, "clients_seconds": 600, "host_seconds": 0}
        await add_plan(hass, ups.id, notify=[], last_actions=[last], halt_home_assistant=True, **timing)

        async def done():
            states = await hass.states()
            return {name: each["state"] for name, each in states.items() if name.startswith("stand_in.")}

        async with run_upsmon(folder / "nas", port, username="monitor", password="not-a-secret") as upsmon:
            await server.shows(clients="1")
            # A second client that is slow to leave shows that the plan really waits.
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            for request in (b"USERNAME monitor\n", b"PASSWORD not-a-secret\n", b"LOGIN ups\n"):
                writer.write(request)
                assert await reader.readline() == b"OK\n"
            line.units[0].plant.mains = False
            await upsmon.stays_up_through("OB DISCHRG", polls=2)
            assert await done() == {}
            await until(lambda: upsmon.has_shut_down)
            await server.shows(clients="1")
            await asyncio.sleep(3)
            assert await done() == {}
            writer.close()
            await eventually(
                done, {"stand_in.mobile_app_pixel_9": "0 left", "stand_in.host_shutdown": "called"}
            )
        await ups.shows(low_battery="off", protection="hosts_stopped")
    assert [each for each in complaints(hass) if "Telling the NUT clients" not in each] == []
