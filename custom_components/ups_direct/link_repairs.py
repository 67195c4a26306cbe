"""Repairs for what is wrong between us and the UPS: a gateway's habit, or a broken library."""

from datetime import datetime, timedelta
from typing import Final

from homeassistant.core import callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.event import async_track_time_interval

from .coordinator import UpsCoordinator
from .issues import async_clear_repair, async_raise_repair
from .upslib.errors import LibraryError
from .upslib.stillness import STILL_SECONDS, Stillness

SEVERITIES: Final = {
    LibraryError.reason: ir.IssueSeverity.ERROR,
    "second_master": ir.IssueSeverity.WARNING,
    "frozen_readings": ir.IssueSeverity.WARNING,
    "telnet_mode": ir.IssueSeverity.WARNING,
}
# A frozen gateway brings no news, so snapshots alone would never prompt a look.
_CHECK_INTERVAL = timedelta(seconds=10)


class LinkRepairs:
    """Each repair stands for as long as its cause is seen."""

    def __init__(self, coordinator: UpsCoordinator) -> None:
        self._coordinator = coordinator
        self._hass, self._entry = coordinator.hass, coordinator.config_entry
        self._link = coordinator.ups.driver.link
        self._stillness = Stillness()
        self._raised: set[str] = set()

    @callback
    def async_start(self) -> None:
        """Watch until the entry is unloaded."""
        on_unload = self._entry.async_on_unload
        on_unload(self._coordinator.async_add_listener(self._take_snapshot))
        on_unload(
            async_track_time_interval(self._hass, self._check, _CHECK_INTERVAL, cancel_on_shutdown=True)
        )
        on_unload(lambda: self._show({}))

    @callback
    def _take_snapshot(self) -> None:
        snapshot = self._coordinator.data
        self._stillness.note(snapshot, self._coordinator.ups.signals, self._hass.loop.time())
        if snapshot.problem == LibraryError.reason:
            self._check()

    @callback
    def _check(self, _now: datetime | None = None) -> None:
        link, snapshot = self._link, self._coordinator.data
        present: dict[str, dict[str, str]] = {}
        if snapshot.problem == LibraryError.reason and link.library_error:
            present[LibraryError.reason] = link.library_error.placeholders
        if link.has_second_master:
            present["second_master"] = {}
        if link.in_telnet_mode:
            present["telnet_mode"] = {}
        # Only a gateway has a cache.
        if link.endpoint.is_remote and self._stillness.is_frozen(
            snapshot, self._coordinator.ups.signals, self._hass.loop.time()
        ):
            present["frozen_readings"] = {"minutes": f"{STILL_SECONDS / 60:.0f}"}
        self._show(present)

    def _show(self, present: dict[str, dict[str, str]]) -> None:
        for key in present.keys() - self._raised:
            async_raise_repair(self._hass, self._entry, key, SEVERITIES[key], present[key])
        for key in self._raised - present.keys():
            async_clear_repair(self._hass, self._entry, key)
        self._raised = set(present)
