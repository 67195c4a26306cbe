"""Alarms as attributes and trigger data."""

from collections.abc import Iterable

from homeassistant.core import HomeAssistant

from .upslib.model.snapshot import ActiveAlarm

# Thirty modules can raise hundreds at once, and the recorder drops attributes over 16 kB.
_MAX_LISTED = 50


def describe_alarm(hass: HomeAssistant, active: ActiveAlarm) -> dict[str, str]:
    """The key is for automations, and the name, in Home Assistant's language, for people."""
    return {
        "key": active.alarm.id,
        "name": active.name.translated(hass.config.language),
        "severity": active.severity.key,
    }


def describe_alarms(hass: HomeAssistant, alarms: Iterable[ActiveAlarm]) -> list[dict[str, str]]:
    return [describe_alarm(hass, active) for active in list(alarms)[:_MAX_LISTED]]
