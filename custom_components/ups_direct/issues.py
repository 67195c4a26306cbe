"""Raises and clears the repairs of one entry."""

from collections.abc import Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .markdown import escape_markdown


@callback
def async_raise_repair(
    hass: HomeAssistant,
    entry: ConfigEntry,
    key: str,
    severity: ir.IssueSeverity,
    texts: Mapping[str, str] | None = None,
    *,
    until_confirmed: bool = False,
    about: str | None = None,
) -> None:
    """Its texts have the blanks `title` and `name`, beside those in `texts`.

    It replaces an earlier repair that is `about` the same thing; by default, one with the same key.
    """
    # A repair's title is plain text, and its description markdown.
    escaped = {name: escape_markdown(text) for name, text in {"name": entry.title, **(texts or {})}.items()}
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry, about or key),
        is_fixable=until_confirmed,
        is_persistent=until_confirmed,
        severity=severity,
        translation_key=key,
        translation_placeholders={"title": entry.title, **escaped},
    )


@callback
def async_clear_repair(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    ir.async_delete_issue(hass, DOMAIN, _issue_id(entry, key))


@callback
def async_clear_all_repairs(hass: HomeAssistant, entry: ConfigEntry) -> None:
    for domain, issue_id in list(ir.async_get(hass).issues):
        if domain == DOMAIN and issue_id.endswith(_issue_id(entry, "")):
            ir.async_delete_issue(hass, DOMAIN, issue_id)


def _issue_id(entry: ConfigEntry, key: str) -> str:
    return f"{key}_{entry.entry_id}"
