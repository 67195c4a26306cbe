"""From a refused unit to its report and its replay, and on to a verified UPS, in a real browser."""

import json

import pytest
from playwright.async_api import expect

from upslab.hass import Hass
from upslab.sim import Line, create_ups

from .household import complaints
from .programs import environment, simulating
from .screen import open_screen

pytestmark = [pytest.mark.system, pytest.mark.timeout(600)]


async def be_refused(screen, place):
    dialog, texts = screen.dialog, screen.texts
    await screen.start_adding()
    await screen.text("config.step.user.menu_options.network", dialog).click()
    await dialog.get_by_role("textbox", name=texts["config.step.network.data.host"]).fill(place)
    await screen.text("selector.model.options.auto", dialog).click()
    await screen.text("selector.model.options.ita2_modbus").click()
    await screen.submit()
    await screen.shows("config.error.other_device", "config.step.network.data.add_anyway")
    await expect(dialog.get_by_text(texts["selector.check.options.maker"])).to_be_visible()
    await expect(dialog.get_by_text("230 V")).to_be_visible()


async def download_report(screen, path):
    async with screen.page.expect_download() as started:
        await screen.text("common.download_report", screen.dialog).click()
    await (await started.value).save_as(path)
    return path.read_text()


async def add_anyway_and_confirm(screen):
    dialog, page = screen.dialog, screen.page
    switch = "ha-selector-boolean ha-switch, ha-selector-boolean ha-checkbox"
    await dialog.locator(switch).first.click()
    await screen.submit()
    await screen.shows("config.step.unverified.title")
    await screen.submit()
    await screen.shows("config_subentries.plan.step.user.title")

    await screen.open("/config/repairs")
    notice = page.get_by_text(screen.texts["issues.unverified.title"].format(title="Vertiv ITA2"))
    await notice.click()
    await screen.shows("issues.unverified.fix_flow.step.confirm.title", "entity.sensor.status.state.online")
    await screen.submit()
    await screen.shows("issues.unverified.fix_flow.error.not_confirmed")
    await dialog.locator(switch).click()
    await screen.submit()
    await expect(notice).to_have_count(0)


@pytest.mark.parametrize("language", ["en", "zh-Hans"])
async def test_a_refused_unit(tmp_path, language):
    report = tmp_path / "report.json"
    async with (
        Line([create_ups("ita2_modbus", vendor="Acme")], "tcp") as line,
        Hass(tmp_path / "config", language=language) as hass,
        open_screen(hass) as screen,
    ):
        await be_refused(screen, f"{line.host}:{line.port}")
        await screen.photograph("refused", screen.dialog.locator("dialog"))
        text = await download_report(screen, report)
        assert line.host not in text
        outcome = json.loads(text)["outcome"]
        assert outcome["failed_checks"] == {"ita2_modbus": "maker"}
        await add_anyway_and_confirm(screen)

        report.write_text(f"My UPS is refused:\n\n```json\n{text}```\n")
        command = environment("dev") / "python", "-m", "upslab", "simulate", report, "--port", 0
        async with simulating(*command, cwd=tmp_path) as replay:
            await be_refused(screen, replay)
            assert json.loads(await download_report(screen, tmp_path / "again.json"))["outcome"] == outcome
    ours = [record for record in complaints(hass) if "Cannot write to closing transport" not in record]
    assert ["No UPS was found (other_device)" in record for record in ours] == [True, True]
