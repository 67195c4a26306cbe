"""The card and the dashboard in a real browser, which must log no error."""

import re
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta

import pytest
from playwright.async_api import expect

from upslab.dashboard import STRATEGY, URL_PATH, install_dashboard
from upslab.hass import Hass, add_plan, add_ups
from upslab.sim import Line, create_ups

from .household import Entry, eventually
from .programs import environment
from .screen import SCREENSHOTS, open_screen
from .test_browser import QUICK_TEST, commands_sent, our_complaints

pytestmark = [pytest.mark.system, pytest.mark.timeout(600)]

NAME = "<b>Rack</b>"
# The warnings that a step of the plan and a pulled cable are meant to log.
EXPECTED = re.compile(r" WARNING .*(ups_direct\.plan\.| is unavailable: )")
STOP_NAS = {
    "alias": "Stop the <i>NAS</i>",
    "action": "persistent_notification.create",
    "data": {"message": "x"},
}


class Visit:
    """A browser on a Home Assistant that has one UPS with a plan."""

    def __init__(self, screen, entry, line):
        self.screen, self.page, self.hass, self.entry, self.line = (
            screen,
            screen.page,
            screen.hass,
            entry,
            line,
        )
        self.plant = line.units[0].plant
        self.card = self.page.locator("ups-direct-card")
        self.dialog = self.card.get_by_role("dialog")

    async def reads(self, *texts):
        for text in texts:
            await expect(self.card.locator("ha-card")).to_contain_text(text)

    async def click(self, name, within=None):
        await (within or self.card).get_by_role("button", name=name, exact=True).click()


@asynccontextmanager
async def visiting(directory, release="dev", name=NAME):
    async with (
        Line([create_ups("ita2_ydn23")], "pty") as line,
        Hass(directory, python=environment(release) / "python") as hass,
        open_screen(hass) as screen,
    ):
        entry = Entry(hass, await add_ups(hass, line, name, model="ita2_ydn23", allow_power_control=True))
        await add_plan(hass, entry.id, shutdown_minutes=10, shutdown_actions=[STOP_NAS])
        yield Visit(screen, entry, line)
        assert screen.errors == []
    assert [record for record in our_complaints(hass) if not EXPECTED.search(record)] == []


async def give_a_past(visit, days):
    """Statistics of a battery that has lost ten minutes, and had an outage halfway."""
    entities = await visit.hass.entities(visit.entry.id)
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    runtimes = {ago: 5 if ago == days // 2 else 30 + 10 * (ago / days) ** 0.6 for ago in range(days, 0, -1)}
    charges = {ago: 40 if ago == days // 2 else 100 for ago in runtimes}
    for key, unit, kind, values in (
        ("battery_runtime", "min", "duration", runtimes),
        ("battery_charge", "%", "unitless", charges),
    ):
        metadata = {"statistic_id": entities[key]["entity_id"], "source": "recorder", "name": None}
        metadata |= {"unit_of_measurement": unit, "unit_class": kind, "mean_type": 1, "has_sum": False}
        rows = [
            {"start": (today - timedelta(days=ago)).isoformat(), "mean": value, "min": value, "max": value}
            for ago, value in values.items()
        ]
        await visit.hass.ws("recorder/import_statistics", metadata=metadata, stats=rows)


@pytest.mark.parametrize("release", ["dev", "newest"])
async def test_three_clicks_and_an_outage(tmp_path, release):
    async with visiting(tmp_path, release) as visit:
        page, plant = visit.page, visit.plant
        await give_a_past(visit, 10)
        await visit.screen.open("/config/lovelace/dashboards")
        await page.get_by_role("button", name="Add dashboard").click()
        await page.locator("ha-dialog-new-dashboard").get_by_text("UPS Direct", exact=True).click()
        await page.get_by_role("button", name="Create").click()

        await page.locator("#sidebar-panel-dashboard-ups").click()
        await visit.reads(NAME, "On mains", "would last 30\xa0min", "100%", "L3 229.0 V", "No alarms")
        path, log = visit.card.locator(".path > svg"), page.locator("ups-direct-outages-card")
        await expect(path).to_have_accessible_name("Power flows: Mains → Rectifier → Inverter → Load")
        await expect(log.get_by_text("No outage so far.")).to_be_visible()
        await expect(page.locator("hui-history-graph-card")).to_have_count(2)
        await expect(
            page.get_by_role("img", name=re.compile(r"From 40\smin on .* to 3\d\smin"))
        ).to_be_visible()

        plant.mains = False
        await visit.reads(re.compile(r"On battery for \d+\ss, \d+\smin left"), "Input abnormal")
        await visit.reads(re.compile(r"Next: Stop hosts, in 9\smin"))
        await expect(path).to_have_accessible_name("Power flows: Battery → Inverter → Load")
        await expect(log.get_by_text("Not over")).to_be_visible()
        plant.charge = 8
        await visit.reads(
            "Battery low", re.compile("charge[78]%"), re.compile("Stopping hosts|Hosts stopped")
        )
        plant.mains = True
        await visit.reads("On mains", "No alarms")
        await expect(log.get_by_role("row").nth(1)).to_contain_text(re.compile(r"Battery low\d+\ss[78]%"))


async def rehearse(visit):
    await visit.click("Rehearse")
    await expect(visit.dialog).to_contain_text(f"after 10 minStop hosts{STOP_NAS['alias']}")
    await expect(visit.dialog).to_contain_text("Nothing would switch the hosts on again")
    await visit.click("Close")


async def command(visit):
    """Declined by button and by keyboard, then confirmed by keyboard; then a shutdown that is called off."""
    keyboard, test = visit.page.keyboard, visit.card.get_by_role("button", name="Test battery").first
    await visit.click("Shut down")
    await expect(visit.dialog).to_contain_text(f"Shut down {NAME}?Everything on this UPS will lose power")
    await visit.click("Cancel", visit.dialog)
    for keys in (["Escape"], ["Enter"], ["Tab", "Enter"]):
        await expect(visit.card.locator("dialog")).to_have_count(0)
        assert commands_sent(visit.line) == []
        await test.press("Enter")
        await expect(visit.dialog).to_be_visible()
        for key in keys:
            await keyboard.press(key)
    await visit.reads("Testing the battery")
    assert commands_sent(visit.line) == [QUICK_TEST]
    visit.plant.stop_test()

    await visit.click("Shut down")
    await visit.click("Shut down", visit.dialog)
    await visit.reads(re.compile(r"Output goes off in 0:5\d"))
    assert visit.plant.shutdown_pending
    await visit.click("Cancel")
    await expect(visit.card.get_by_role("timer")).to_be_hidden()
    assert not visit.plant.shutdown_pending

    await visit.click("Pause protection")
    await visit.click("Pause protection", visit.dialog)
    await visit.reads("Protection is paused")


async def rename_and_convert(visit):
    entity_id = (await visit.hass.entities(visit.entry.id))["battery_temperature"]["entity_id"]
    update = "config/entity_registry/update"
    await visit.hass.ws(update, entity_id=entity_id, new_entity_id="sensor.warmth")
    await visit.hass.ws(
        update, entity_id="sensor.warmth", options_domain="sensor", options={"unit_of_measurement": "°F"}
    )
    await visit.reads("77.0 °F")


async def add_a_card(visit):
    page, hass = visit.page, visit.hass
    empty = {"views": [{"type": "sections", "sections": [{"type": "grid", "cards": []}]}]}
    await hass.ws("lovelace/dashboards/create", url_path="my-own", title="Mine")
    await hass.ws("lovelace/config/save", url_path="my-own", config=empty)
    # The picker's previews of Home Assistant's own cards would fetch pictures from the internet.
    await page.route(re.compile("^https://"), lambda route: route.fulfill(status=204))
    await visit.screen.open("/my-own/0?edit=1")
    await page.get_by_role("button", name="Add card").click()
    picker, editor = page.locator("hui-dialog-create-card"), page.locator("hui-dialog-edit-card")
    await picker.get_by_role("tab", name="By card").click()
    await picker.get_by_role("textbox").filter(visible=True).first.fill("UPS Direct")
    await picker.locator(".card").filter(has=visit.card).locator(".overlay").click()
    await editor.get_by_role("textbox", name="Name").fill("Cellar")
    await editor.get_by_text("Power path", exact=True).click()
    await expect(editor.get_by_role("heading", name="Cellar")).to_be_visible()
    await expect(editor.get_by_text("Rectifier")).to_be_hidden()
    await editor.get_by_role("button", name="Save").click()
    await expect(editor.get_by_role("button", name="Save")).to_be_hidden()

    async def saved():
        return (await hass.ws("lovelace/config", url_path="my-own"))["views"][0]["sections"][0]["cards"]

    card = {"type": "custom:ups-direct-card", "device_id": await visit.entry.device_id()}
    await eventually(saved, [card | {"name": "Cellar", "hide": ["path"]}], timeout=20)


async def lose_contact(visit):
    await visit.page.locator(f"#sidebar-panel-{URL_PATH}").click()
    await visit.reads("On mains", "229.0 V")
    await visit.line.stop()
    await visit.reads("No contact with the UPS", "The alarms cannot be read")
    await expect(visit.card.locator("ha-card")).not_to_contain_text(re.compile(r"\d%|\d V|No alarms"))
    await visit.line.start()
    await visit.reads("On mains", "229.0 V")

    await visit.hass.stop()
    await visit.reads("No contact with Home Assistant")
    await expect(visit.card.locator("ha-card")).not_to_contain_text(re.compile(r"\d%|\d V|No alarms"))
    await visit.hass.start()
    await visit.reads("On mains")
    # Those of the frontend's attempts to reconnect.
    visit.screen.errors[:] = [error for error in visit.screen.errors if "ups_direct" in error]


async def test_commands_editor_and_lost_contact(tmp_path):
    async with visiting(tmp_path) as visit:
        await install_dashboard(visit.hass)
        await visit.screen.open("/")
        for step in (rehearse, command, rename_and_convert, add_a_card, lose_contact):
            await step(visit)

        await visit.hass.api("DELETE", f"/api/config/config_entries/entry/{visit.entry.id}")
        await expect(visit.page.get_by_role("link", name="Add a UPS")).to_be_visible()

        await visit.screen.open("/config/integrations/dashboard")
        await visit.page.locator("ha-config-integrations-dashboard ha-button[slot=fab]").click()
        picker = visit.page.locator("dialog-add-integration")
        for vendor in ("Huawei", "Vertiv", "Emerson", "INVT"):
            for typed, found in (("qqqq", 0), (vendor, 1)):
                await picker.get_by_role("textbox").fill(typed)
                await expect(picker.get_by_text("UPS Direct")).to_have_count(found)


@pytest.mark.skipif(not SCREENSHOTS, reason="It only takes the README's picture, and that in real time.")
async def test_picture(tmp_path):
    async with visiting(tmp_path, name="Server room") as visit:
        page, plant = visit.page, visit.plant
        plant.jitter = True
        await give_a_past(visit, 300)
        await install_dashboard(visit.hass)
        strategy = {"type": STRATEGY, "hours_to_show": 0.1}
        await visit.hass.ws("lovelace/config/save", url_path=URL_PATH, config={"strategy": strategy})
        await visit.entry.is_complete()
        plant.test_seconds["quick"] = 10
        plant.start_test()
        for mains, seconds in ((True, 40), (False, 20), (True, 55), (False, 245)):
            plant.mains = mains
            await page.wait_for_timeout(seconds * 1000)
        await page.set_viewport_size({"width": 1520, "height": 790})
        await visit.screen.open("/")
        await visit.reads("On battery for 4")
        await visit.screen.photograph("dashboard", page.locator("hui-root"))
