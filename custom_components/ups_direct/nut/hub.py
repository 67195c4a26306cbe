"""The server's entry: follows the UPS entries as they come, reload and go."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import CONF_HOST, CONF_PASSWORD, CONF_PORT, CONF_USERNAME
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import (
    CONF_ALIAS_UPS,
    CONF_ALLOWED_NETWORKS,
    CONF_FIXED_LOGINS,
    CONF_NAMES,
    CONF_REPORT_ALARM,
    CONF_REPORT_BYPASS,
    DOMAIN,
)
from ..entry_data import is_ups, tuning_from_options
from ..runtime import UpsConfigEntry
from ..upslib.model.snapshot import ALARMS, CONNECTION, FACTS, LOW_BATTERY, POWER
from .access import FIXED_LOGINS
from .names import ALIASES, new_name
from .served import ServedUps
from .server import NutServer
from .variables import SERVED_SIGNALS, Report

type NutConfigEntry = ConfigEntry[NutHub]

_TOPICS = SERVED_SIGNALS | {ALARMS, CONNECTION, FACTS, LOW_BATTERY, POWER}
_OPT_INS = {"BYPASS": CONF_REPORT_BYPASS, "ALARM": CONF_REPORT_ALARM}
_ALIAS_ISSUE = "nut_alias_removed"


@callback
def async_ups_entries(hass: HomeAssistant) -> dict[str, UpsConfigEntry]:
    """By id, oldest first, whether loaded or not."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return {entry.entry_id: entry for entry in entries if is_ups(entry.data)}


@callback
def async_server_entry(hass: HomeAssistant) -> NutConfigEntry | None:
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return next((entry for entry in entries if not is_ups(entry.data)), None)


class NutHub:
    """The server's directory. Options take effect at once, with no reload."""

    def __init__(self, hass: HomeAssistant, entry: NutConfigEntry) -> None:
        self.server = NutServer(self, entry.data[CONF_HOST], entry.data[CONF_PORT])
        self.served: dict[str, ServedUps] = {}
        """By the id of the UPS's entry."""
        self.has_run_before = CONF_NAMES in entry.data
        self._hass = hass
        self._entry = entry
        self._subscriptions: dict[str, CALLBACK_TYPE] = {}

    def upses(self) -> Iterable[ServedUps]:
        return self.served.values()

    def find(self, name: str) -> ServedUps | None:
        if name in ALIASES:
            return self.served.get(self._entry.options.get(CONF_ALIAS_UPS, ""))
        return next((ups for ups in self.served.values() if ups.name == name), None)

    def networks(self) -> Iterable[str]:
        networks: list[str] = self._entry.data[CONF_ALLOWED_NETWORKS]
        return networks

    def logins(self) -> Iterable[tuple[str, str]]:
        yield self._entry.data[CONF_USERNAME], self._entry.data[CONF_PASSWORD]
        if self._entry.options.get(CONF_FIXED_LOGINS):
            yield from FIXED_LOGINS

    @callback
    def async_start(self) -> None:
        """Follow the UPS entries until the server's own is unloaded."""
        self._follow_entries()
        self._entry.async_on_unload(self._stop)
        self._entry.async_on_unload(
            async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry_changed)
        )

    @callback
    def _stop(self) -> None:
        while self._subscriptions:
            self._subscriptions.popitem()[1]()
        ir.async_delete_issue(self._hass, DOMAIN, _ALIAS_ISSUE)

    @callback
    def _entry_changed(self, change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._follow_entries()

    def _follow_entries(self) -> None:
        entries = async_ups_entries(self._hass)
        names = self._names(entries)
        for entry_id in list(self._subscriptions):
            if entry_id not in entries or entries[entry_id].state is not ConfigEntryState.LOADED:
                self._subscriptions.pop(entry_id)()
                self.served[entry_id].withdraw()
        self.served = {
            entry_id: self.served.get(entry_id) or ServedUps(name, self._opted_in)
            for entry_id, name in names.items()
        }
        for entry_id, entry in entries.items():
            self.served[entry_id].description = entry.title
            if entry.state is ConfigEntryState.LOADED and entry_id not in self._subscriptions:
                self._subscribe(entry)
        # Last, because a change calls this method again.
        self._hass.config_entries.async_update_entry(
            self._entry, data={**self._entry.data, CONF_NAMES: names}, options=self._with_alias(entries)
        )

    def _names(self, entries: Mapping[str, UpsConfigEntry]) -> dict[str, str]:
        names = {key: name for key, name in self._entry.data.get(CONF_NAMES, {}).items() if key in entries}
        for entry_id, entry in entries.items():
            if entry_id not in names:
                names[entry_id] = new_name(entry.title, names.values())
        return names

    def _with_alias(self, entries: Mapping[str, UpsConfigEntry]) -> dict[str, Any]:
        """The options. Only the user moves the alias from one UPS to another: a NAS may hang on it."""
        options = dict(self._entry.options)
        if not entries:
            options.pop(CONF_ALIAS_UPS, None)
        elif first := next((key for key, entry in entries.items() if not entry.disabled_by), None):
            options.setdefault(CONF_ALIAS_UPS, first)
        if CONF_ALIAS_UPS in options and options[CONF_ALIAS_UPS] not in entries:
            ir.async_create_issue(
                self._hass,
                DOMAIN,
                _ALIAS_ISSUE,
                is_fixable=False,
                severity=ir.IssueSeverity.ERROR,
                translation_key=_ALIAS_ISSUE,
            )
        else:
            ir.async_delete_issue(self._hass, DOMAIN, _ALIAS_ISSUE)
        return options

    def _subscribe(self, entry: UpsConfigEntry) -> None:
        coordinator, served = entry.runtime_data.coordinator, self.served[entry.entry_id]
        tuning = tuning_from_options(entry.options)

        @callback
        def report() -> None:
            ups = coordinator.ups
            served.take(Report(coordinator.data, ups.driver.identity, ups.signals, tuning))

        self._subscriptions[entry.entry_id] = coordinator.async_add_listener(report, _TOPICS)
        report()

    def _opted_in(self) -> list[str]:
        return [token for token, option in _OPT_INS.items() if self._entry.options.get(option)]
