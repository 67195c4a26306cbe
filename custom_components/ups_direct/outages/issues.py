"""Repairs: what needs a person."""

from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..issues import async_clear_repair, async_raise_repair

REPLACE_BATTERY: Final = "replace_battery"
BATTERY_TEST_FAILED: Final = "battery_test_failed"
LEFT_ON_BYPASS: Final = "left_on_bypass"
_DAMAGED_STORE: Final = "damaged_store"
_STUCK_STORE: Final = "stuck_store"

_CONDITIONS = {
    REPLACE_BATTERY: ir.IssueSeverity.WARNING,
    BATTERY_TEST_FAILED: ir.IssueSeverity.ERROR,
    LEFT_ON_BYPASS: ir.IssueSeverity.ERROR,
}


@callback
def async_show_conditions(hass: HomeAssistant, entry: ConfigEntry, present: set[str]) -> None:
    """Raise the repairs for these conditions of the UPS, and clear the others."""
    for key, severity in _CONDITIONS.items():
        if key in present:
            async_raise_repair(hass, entry, key, severity)
        else:
            async_clear_repair(hass, entry, key)


@callback
def async_report_damaged_store(hass: HomeAssistant, entry: ConfigEntry, path: str, aside: str | None) -> None:
    key = _DAMAGED_STORE if aside else _STUCK_STORE
    async_raise_repair(
        hass, entry, key, ir.IssueSeverity.WARNING, {"path": aside or path}, until_confirmed=True
    )
