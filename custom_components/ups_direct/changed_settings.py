"""Tells the user when a command has changed how the UPS behaves from now on."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .issues import async_raise_repair
from .upslib.model.signals import Setting, Toggle


@callback
def async_report_changed_setting(
    hass: HomeAssistant, entry: ConfigEntry, setting: Setting, value: object
) -> None:
    """As a repair, which outlasts the restart that a shutdown brings. A stored delay is no news."""
    if isinstance(setting, Toggle):
        async_raise_repair(
            hass,
            entry,
            "setting_switched_on" if value else "setting_switched_off",
            ir.IssueSeverity.WARNING,
            {"setting": setting.name.translated(hass.config.language)},
            until_confirmed=True,
            about=f"changed_{setting.key}",
        )
