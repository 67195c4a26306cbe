"""Repairs: what needs a person."""

from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..markdown import escape_markdown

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
            _create(hass, entry, key, severity)
        else:
            ir.async_delete_issue(hass, DOMAIN, _issue_id(entry, key))


@callback
def async_report_damaged_store(hass: HomeAssistant, entry: ConfigEntry, path: str, aside: str | None) -> None:
    key = _DAMAGED_STORE if aside else _STUCK_STORE
    _create(hass, entry, key, ir.IssueSeverity.WARNING, until_confirmed=True, path=aside or path)


@callback
def async_remove_issues(hass: HomeAssistant, entry: ConfigEntry) -> None:
    for key in (*_CONDITIONS, _DAMAGED_STORE, _STUCK_STORE):
        ir.async_delete_issue(hass, DOMAIN, _issue_id(entry, key))


def _issue_id(entry: ConfigEntry, key: str) -> str:
    return f"{key}_{entry.entry_id}"


def _create(
    hass: HomeAssistant,
    entry: ConfigEntry,
    key: str,
    severity: ir.IssueSeverity,
    *,
    until_confirmed: bool = False,
    **texts: str,
) -> None:
    # A repair's title is plain text, and its description markdown.
    escaped = {name: escape_markdown(text) for name, text in {"name": entry.title, **texts}.items()}
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry, key),
        is_fixable=until_confirmed,
        is_persistent=until_confirmed,
        severity=severity,
        translation_key=key,
        translation_placeholders={"title": entry.title, **escaped},
    )
