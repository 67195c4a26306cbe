"""Keeps a UPS's memory on disk, and sets aside a file that it cannot use."""

import logging
from dataclasses import asdict
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..stored import async_set_aside
from .issues import async_report_damaged_store
from .memory import Memory

_LOGGER = logging.getLogger(__name__)

_VERSION, _MINOR_VERSION = 1, 2
_ADDED_IN_1_2 = dict.fromkeys(("output_off", "on_bypass", "open_test", "last_test"))


class MemoryStore(Store[dict[str, Any]]):
    """One file for each UPS."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        # Atomic writes reach the disk before they return, and the power may be about to go.
        super().__init__(
            hass, _VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True, minor_version=_MINOR_VERSION
        )
        self._entry = entry

    async def async_recall(self) -> Memory:
        """What was stored, or an empty memory. `Store` itself sets aside and reports what is not JSON."""
        try:
            stored = await self.async_load()
            return Memory() if stored is None else Memory.from_json(stored)
        # `Store` trusts the envelope, so a damaged one can raise almost anything.
        except Exception as error:  # noqa: BLE001
            _LOGGER.error("Cannot use the outage log of %s in %s: %r", self._entry.title, self.path, error)
        async_report_damaged_store(self.hass, self._entry, self.path, await self._set_aside())
        return Memory()

    async def async_remember(self, memory: Memory) -> None:
        memory.saved_at = dt_util.utcnow().isoformat()
        await self.async_save(asdict(memory))

    async def _set_aside(self) -> str | None:
        try:
            return await async_set_aside(self)
        except OSError as error:
            _LOGGER.error("Cannot move %s, so nothing is saved for now: %s", self.path, error)
            self.make_read_only()
            return None

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Any
    ) -> dict[str, Any]:
        if (old_major_version, old_minor_version) == (1, 1):
            migrated = {**_ADDED_IN_1_2, **old_data}
            # `Store` saves what this returns, and a damaged file must be set aside as it was found.
            Memory.from_json(migrated)
            return migrated
        # Left alone, `Store` would rewrite a file with a newer minor version as this one.
        raise ValueError(f"unknown version {old_major_version}.{old_minor_version}")
