"""The server's entry: follows the UPS entries as they come, reload and go."""

from collections.abc import Iterable, Mapping
from datetime import datetime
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
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.helpers.event import async_call_later

from ..const import (
    CONF_ALIAS_UPS,
    CONF_ALLOWED_NETWORKS,
    CONF_EARLY_CLIENTS,
    CONF_EARLY_SECONDS,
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
from .clients import RUNNING_SERVER, SIGNAL_CLIENTS
from .names import ALIASES, names_for
from .refusals import RefusalRepairs
from .served import EarlyClients, ServedUps
from .server import NutServer
from .variables import SERVED_SIGNALS, Report

type NutConfigEntry = ConfigEntry[NutHub]

_TOPICS = SERVED_SIGNALS | {ALARMS, CONNECTION, FACTS, LOW_BATTERY, POWER}
_OPT_INS = {"BYPASS": CONF_REPORT_BYPASS, "ALARM": CONF_REPORT_ALARM}
_ALIAS_ISSUE = "nut_alias_removed"
# Three of upsmon's polls.
_TIME_TO_RECONNECT = 15

DEFAULT_HEAD_START = 60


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
        self.served: dict[str, ServedUps] = {}
        """By the id of the UPS's entry."""
        self.awaits_reconnects = CONF_NAMES in entry.data
        """It has run before, and its clients have had no time to find it again."""
        self._repairs = RefusalRepairs(hass)
        self.server = NutServer(
            self,
            entry.data[CONF_HOST],
            entry.data[CONF_PORT],
            on_logins_changed=self._clients_changed,
            on_login=self._repairs.async_clear,
            on_refusal=self._repairs.async_raise,
        )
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
    def async_listening(self) -> None:
        """Offer the clients to the rest of the integration."""
        self._hass.data[RUNNING_SERVER] = self
        if self.awaits_reconnects:
            self._entry.async_on_unload(async_call_later(self._hass, _TIME_TO_RECONNECT, self._stop_waiting))
        self._clients_changed()

    async def async_close(self) -> None:
        # First, or the clients that are cut off would seem to have shut down.
        self._hass.data.pop(RUNNING_SERVER, None)
        await self.server.close()

    @callback
    def _stop_waiting(self, now: datetime) -> None:
        self.awaits_reconnects = False
        self._clients_changed()

    @callback
    def _clients_changed(self) -> None:
        if self._hass.data.get(RUNNING_SERVER) is self:
            async_dispatcher_send(self._hass, SIGNAL_CLIENTS)

    @callback
    def _stop(self) -> None:
        self._repairs.async_clear_all()
        while self._subscriptions:
            self._subscriptions.popitem()[1]()
        ir.async_delete_issue(self._hass, DOMAIN, _ALIAS_ISSUE)

    @callback
    def _entry_changed(self, change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._follow_entries()
            self._clients_changed()

    def _follow_entries(self) -> None:
        entries = async_ups_entries(self._hass)
        titles = {key: entry.title for key, entry in entries.items()}
        names = names_for(titles, self._entry.data.get(CONF_NAMES, {}))
        for entry_id in list(self._subscriptions):
            if entry_id not in entries or entries[entry_id].state is not ConfigEntryState.LOADED:
                self._subscriptions.pop(entry_id)()
                self.served[entry_id].withdraw()
        self.served = {
            entry_id: self.served.get(entry_id) or ServedUps(name, self._opted_in, self._early)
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

    def _early(self) -> EarlyClients:
        options = self._entry.options
        return EarlyClients(
            options.get(CONF_EARLY_CLIENTS, ()), options.get(CONF_EARLY_SECONDS, DEFAULT_HEAD_START)
        )

    def _opted_in(self) -> list[str]:
        return [token for token, option in _OPT_INS.items() if self._entry.options.get(option)]
