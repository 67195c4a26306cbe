"""What a user does in a real browser. UPS_DIRECT_SCREENSHOTS=1 also writes the pictures in docs/images."""

import json
import re
import shutil

import pytest
from playwright.async_api import expect

from upslab.dashboard import install_dashboard
from upslab.hass import Hass
from upslab.hass.instance import INTEGRATION
from upslab.sim import Line, create_ups

from .household import Entry, complaints, eventually
from .screen import open_screen

pytestmark = [pytest.mark.system, pytest.mark.timeout(600)]

NAME = "Server room"
QUICK_TEST = b"~21012A8BC0041001FCB6\r"

# The Energy dashboard finds fault with any sensor that has no statistics yet, which takes up to five minutes.
STATISTICS_NOW = """
from datetime import timedelta

from homeassistant.components.recorder import get_instance, statistics, tasks


async def async_setup(hass, config):
    async def compile_now(call):
        this_period = statistics.get_start_time() + timedelta(minutes=5)
        get_instance(hass).queue_task(tasks.StatisticsTask(this_period, False))

    hass.services.async_register("statistics_now", "compile", compile_now)
    return True
"""


@pytest.fixture
async def line():
    async with Line([create_ups("ita2_ydn23")], "pty") as line:
        yield line


async def submit_port(screen, path):
    await screen.dialog.locator("ha-selector-serial_port ha-picker-field").click()
    await screen.dialog.get_by_text(re.compile("Enter manually|手动输入")).click()
    await screen.dialog.get_by_role("textbox", name=screen.texts["config.step.serial.data.device"]).fill(path)
    await screen.submit()


async def add_through_the_ui(screen, line):
    dialog = screen.dialog
    await screen.start_adding()
    await screen.shows("config.step.user.title", "config.step.user.menu_options.nut_server")
    await screen.text("config.step.user.menu_options.serial", dialog).click()
    await screen.text("config.step.serial.sections.advanced.name", dialog).click()
    await screen.shows("config.step.serial.sections.advanced.data.local_echo")

    # This search fails before the dialog has drawn its spinner.
    await submit_port(screen, f"{line.device}x")
    await screen.shows("config.error.no_such_port")
    await expect(dialog.get_by_text(f"{line.device}x").first).to_be_visible()
    await submit_port(screen, line.device)

    await screen.shows("config.step.confirm.title", "entity.sensor.status.state.online")
    await expect(dialog.get_by_text("230 V")).to_be_visible()
    await dialog.get_by_role("textbox").fill(NAME)
    await screen.photograph("confirm", dialog.locator("dialog"))
    await dialog.locator("ha-selector-boolean ha-switch, ha-selector-boolean ha-checkbox").click()
    await screen.submit()
    await screen.shows("config_subentries.plan.step.user.title")

    (added,) = await screen.hass.ws("config_entries/get", domain="ups_direct")
    assert added["title"] == NAME
    entry = Entry(screen.hass, added["entry_id"])
    await entry.is_complete()
    await install_dashboard(screen.hass)
    return entry


async def build_automation(screen):
    page = screen.page
    await screen.open("/config/automation/edit/new")
    picker, sidebar = page.locator("add-automation-element-dialog"), page.locator("ha-automation-sidebar")
    await page.get_by_role("button", name="Add trigger").click()
    await picker.get_by_role("textbox").fill("UPS lost power")
    await screen.text("triggers.power_lost.name", picker).click()
    await screen.shows("triggers.power_lost.fields.for.name")
    await sidebar.get_by_role("button", name="Add target").click()
    await sidebar.locator("ha-target-picker").get_by_text("UPS Direct", exact=True).click()

    await page.get_by_role("button", name="Add action").click()
    await picker.get_by_role("textbox").fill("persistent notification")
    await picker.get_by_text(re.compile("^\\s*(Create|Send a) persistent notification\\s*$")).first.click()
    await sidebar.get_by_role("textbox").first.fill("Mains is gone")
    await page.get_by_role("button", name="Save").click()
    saving = page.locator("ha-dialog-automation-save")
    await saving.get_by_role("textbox").first.fill("Outage")
    await saving.get_by_role("button", name="Save").click()
    await screen.hass.wait_for_state("automation.outage", "on")


async def see_an_outage(screen, plant):
    card = screen.page.locator("ups-direct-card")
    await screen.open("/")
    await expect(card.get_by_text(re.compile("No alarms|无告警"))).to_be_visible()
    plant.mains = False
    await expect(card.get_by_text(re.compile("Input abnormal|主路异常"))).to_be_visible()
    await expect(card.get_by_role("status")).to_have_text(re.compile("On battery|电池供电"))
    await screen.shows()
    plant.mains = True
    await expect(card.get_by_role("status")).to_have_text(re.compile("On mains|市电供电"))


async def press_a_button(screen, line):
    card = screen.page.locator("ups-direct-card")
    line.units[0].plant.charge = 100
    for place in (card, card.get_by_role("dialog")):
        await place.get_by_role("button", name=re.compile("Test battery|电池自检")).click()
    await expect(card.get_by_role("status")).to_have_text(re.compile("Testing the battery|正在自检电池"))


async def look_at_the_device(screen, entry):
    await screen.open(f"/config/devices/device/{await entry.device_id()}")
    await screen.shows(
        "entity.binary_sensor.fan_alarm.name",
        "entity.sensor.output_energy.name",
    )
    await screen.photograph("device")


async def add_to_energy(screen):
    page, hass = screen.page, screen.hass
    await screen.open("/config/energy/electricity")
    await page.locator("ha-energy-device-settings").get_by_role("button", name="Add device").click()
    dialog = page.locator("dialog-energy-device-settings")
    await dialog.locator("ha-picker-field").first.click()
    await screen.text("entity.sensor.output_energy.name", dialog).click()
    await dialog.get_by_role("button", name="Save").click()
    await expect(dialog.get_by_role("button", name="Save")).to_be_hidden()
    (device,) = (await hass.ws("energy/get_prefs"))["device_consumption"]
    assert device["stat_consumption"] == "sensor.server_room_output_energy"

    async def issues():
        return (await hass.ws("energy/validate"))["device_consumption"]

    await hass.call_action("statistics_now.compile")
    await eventually(issues, [[]], timeout=20)
    assert await hass.ws("recorder/validate_statistics") == {}


def our_complaints(hass):
    # Home Assistant logs this error when a page is left in the middle of a reply.
    return [record for record in complaints(hass) if "Cannot write to closing transport" not in record]


def commands_sent(line):
    return [frame for frame in line.requests if frame[7:9] == b"8B"]


async def test_in_english(tmp_path, line):
    helper = tmp_path / "custom_components" / "statistics_now"
    helper.mkdir(parents=True)
    (helper / "__init__.py").write_text(STATISTICS_NOW)
    (helper / "services.yaml").write_text("compile:\n")
    (helper / "manifest.json").write_text(
        '{"domain": "statistics_now", "name": "Statistics", "version": "1"}'
    )

    async with Hass(tmp_path, yaml="statistics_now:\n") as hass, open_screen(hass) as screen:
        entry = await add_through_the_ui(screen, line)
        await build_automation(screen)
        assert await hass.ws("persistent_notification/get") == []
        await see_an_outage(screen, line.units[0].plant)
        await press_a_button(screen, line)
        await look_at_the_device(screen, entry)
        await add_to_energy(screen)

        # Once: the battery test was no outage.
        assert [note["message"] for note in await hass.ws("persistent_notification/get")] == ["Mains is gone"]
    assert commands_sent(line) == [QUICK_TEST]
    (mistyped_port,) = our_complaints(hass)
    assert "No UPS was found (no_such_port)" in mistyped_port


async def test_in_chinese(tmp_path, line):
    async with Hass(tmp_path, language="zh-Hans") as hass, open_screen(hass) as screen:
        entry = await add_through_the_ui(screen, line)
        await see_an_outage(screen, line.units[0].plant)
        await press_a_button(screen, line)
        await look_at_the_device(screen, entry)
    assert commands_sent(line) == [QUICK_TEST]
    (mistyped_port,) = our_complaints(hass)
    assert "No UPS was found (no_such_port)" in mistyped_port


async def test_missing_translations_are_noticed(tmp_path):
    damaged = shutil.copytree(INTEGRATION, tmp_path / "ups_direct")
    for language, fields in (("en", ["host"]), ("zh-Hans", ["host", "port"])):
        path = damaged / "translations" / f"{language}.json"
        texts = json.loads(path.read_bytes())
        form = texts["config"]["step"]["network"]
        for field in fields:
            del form["data"][field]
        form["description"] = "ups_direct.search_hint"
        path.write_text(json.dumps(texts))

    hass = Hass(tmp_path / "config", language="zh-Hans", integration=damaged)
    async with hass, open_screen(hass) as screen:
        await screen.start_adding()
        await screen.text("config.step.user.menu_options.network", screen.dialog).click()
        await eventually(screen.untranslated, {"host", "Port", "ups_direct.search_hint"}, timeout=20)
