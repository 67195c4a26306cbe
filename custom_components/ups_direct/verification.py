"""A UPS that was added in spite of a failed check is only watched, until its owner confirms its readings."""

from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .issues import async_clear_repair, async_raise_repair
from .upslib.model.snapshot import Snapshot

UNVERIFIED: Final = "unverified"


def without_verdicts(snapshot: Snapshot) -> Snapshot:
    """The readings alone. With no word on power or battery, nothing can begin an outage or stop a host."""
    # What is kept is listed, so that a verdict added later is left out too.
    return Snapshot(
        connected=snapshot.connected,
        problem=snapshot.problem,
        values=snapshot.values,
        alarms=snapshot.alarms,
        alarms_complete=snapshot.alarms_complete,
        changed=snapshot.changed,
        sampled=snapshot.sampled,
    )


@callback
def async_ask_for_verification(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Raise the repair, for as long as the entry is loaded."""
    async_raise_repair(hass, entry, UNVERIFIED, ir.IssueSeverity.ERROR, until_confirmed=True)
    entry.async_on_unload(lambda: async_clear_repair(hass, entry, UNVERIFIED))
