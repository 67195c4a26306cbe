"""Fixtures for tests inside Home Assistant."""

from unittest.mock import patch

import pytest
from homeassistant.data_entry_flow import FlowResultType

from custom_components.ups_direct.const import DOMAIN
from tests.integration.harness import Installed, search, submit, where


@pytest.fixture(autouse=True)
async def integration(enable_custom_integrations, hass, open_line):
    """Lets Home Assistant load the integration, and unloads it before the lines close."""
    # Watching this machine's USB ports has no part in a test.
    with patch("homeassistant.components.usb.async_setup", return_value=True):
        yield
        for entry in hass.config_entries.async_loaded_entries(DOMAIN):
            await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def add_ups(hass, open_line):
    """Puts a simulated UPS on a line, adds it through the config flow, and waits for its readings."""

    async def add_ups(
        ups,
        *,
        line=None,
        name="UPS",
        model="auto",
        advanced=None,
        allow_power_control=False,
        options=None,
        **line_settings,
    ):
        line = line or await open_line(ups, **line_settings)
        form, answers = where(line)
        found = await search(hass, form, {**answers, "model": model, "advanced": advanced or {}})
        assert found["step_id"] == "confirm", found["errors"]
        confirmation = {"name": name, **({"allow_power_control": True} if allow_power_control else {})}
        result = await submit(hass, found["flow_id"], confirmation)
        assert result["type"] is FlowResultType.CREATE_ENTRY
        installed = Installed(hass, result["result"], line)
        await installed.settle()
        if options:
            await installed.set_options(**options)
        return installed

    return add_ups
