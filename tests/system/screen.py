"""A browser window on Home Assistant, and the check that all on it is translated."""

import json
import os
import re
import shutil
import socket
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from PIL import Image
from playwright.async_api import async_playwright, expect

from upslab.hass.instance import INTEGRATION

SCREENSHOTS = bool(os.environ.get("UPS_DIRECT_SCREENSHOTS"))
_IMAGES = Path(__file__).parents[2] / "docs" / "images"
_TIMEOUT = 30_000  # Milliseconds.

_VISIBLE_TEXTS = """() => {
  const texts = [];
  const walk = (node) => {
    if (node.nodeType === Node.TEXT_NODE) {
      const range = document.createRange();
      range.selectNode(node);
      if (range.getClientRects().length) texts.push(node.data);
    }
    [...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])].forEach(walk);
  };
  walk(document.body);
  return texts;
}"""
# A snake_case word, a full key, a placeholder left unfilled, or the frontend's own complaint.
_LOOKS_RAW = re.compile(r"[a-z0-9]_[a-z0-9]|\b(component|ui)\.[a-z]|\{\w+\}|Translation error")


def translations(language):
    """The integration's texts by dotted key."""

    def flatten(tree, prefix):
        for key, value in tree.items():
            yield from (
                flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]
            )

    return dict(flatten(json.loads((INTEGRATION / "translations" / f"{language}.json").read_bytes()), ""))


class Screen:
    """One page, in Home Assistant's language."""

    def __init__(self, page, hass):
        self.page = page
        self.hass = hass
        self.texts = translations(hass.language)
        self.dialog = page.locator("dialog-data-entry-flow")
        self.errors = []
        """What the browser's console shows in red."""
        page.on("pageerror", lambda error: self.errors.append(f"{error} {error.stack}"))
        page.on("console", self._note)

    def _note(self, message):
        # Other integrations' icons come from the internet.
        if message.type == "error" and "/api/brands/" not in message.location["url"]:
            self.errors.append(f"{message.text} {message.location['url']}")

    async def open(self, path):
        await self.page.goto(self.hass.url + path)

    def text(self, key, within=None):
        """Where the integration's text with this key is shown."""
        return (within or self.page).get_by_text(self.texts[key], exact=True).filter(visible=True).first

    async def untranslated(self):
        """What is shown for want of a translation: a key, or English on a page in another language."""
        english = translations("en")
        # Only whole words in lower case: some units and states are their own keys.
        keys = {word for key in english for word in key.split(".") if word.isalpha() and len(word) > 3}
        stand_ins = (keys | set(english.values())) - set(self.texts.values())
        shown = {text.strip().rstrip("* ") for text in await self.page.evaluate(_VISIBLE_TEXTS)}
        return {text for text in shown if text in stand_ins or _LOOKS_RAW.search(text)}

    async def shows(self, *keys):
        """Wait for these texts, then check the whole screen."""
        for key in keys:
            await expect(self.text(key)).to_be_visible()
        untranslated = await self.untranslated()
        assert not untranslated, f"Untranslated on {self.page.url}: {untranslated}"

    async def start_adding(self):
        await self.open("/config/integrations/dashboard")
        await self.page.locator("ha-config-integrations-dashboard ha-button[slot=fab]").click()
        picker = self.page.locator("dialog-add-integration")
        await picker.get_by_role("textbox").fill("UPS Direct")
        await picker.locator("ha-integration-list-item").get_by_text("UPS Direct").click()

    async def submit(self):
        await self.dialog.locator("ha-dialog-footer ha-button").last.click()

    async def photograph(self, name, part=None):
        """Write a picture for the docs, if asked to."""
        if not SCREENSHOTS or self.hass.language != "en":
            return
        path = _IMAGES / f"{name}.png"
        await self.page.mouse.move(0, 0)
        await self.page.wait_for_timeout(2000)  # Gauges and graphs glide into place.
        await (part or self.page).screenshot(path=path)
        with Image.open(path) as image:
            small = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
        small.save(path, optimize=True)


@asynccontextmanager
async def open_screen(hass):
    if _routes_beyond_loopback():
        pytest.fail(
            "Chromium probes a public address. Run scripts/test-system, which leaves it only loopback."
        )
    if not (chromium := shutil.which("chromium")):
        pytest.fail("chromium is not on PATH. On Debian: apt-get install chromium fonts-noto-cjk")
    expect.set_options(timeout=_TIMEOUT)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        try:
            page = await browser.new_page(viewport={"width": 1280, "height": 780}, reduced_motion="reduce")
            page.set_default_timeout(_TIMEOUT)
            yield Screen(page, hass)
        finally:
            await browser.close()


def _routes_beyond_loopback():
    # A new namespace can hold idle tunnel devices, so their names alone say nothing.
    others = {name for _, name in socket.if_nameindex()} - {"lo"}
    tables = [Path("/proc/self/net", name) for name in ("route", "ipv6_route")]
    return any(others & set(table.read_text().split()) for table in tables if table.exists())
