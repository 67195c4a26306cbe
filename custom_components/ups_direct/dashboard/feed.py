"""Keeps one open card up to date, through reloads, renames and the removal of its UPS."""

import asyncio
from collections.abc import Callable
from typing import Any

from homeassistant.auth.models import User
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util

from ..nut.clients import async_track_clients
from ..power_guard import SIGNAL_DEADLINE
from ..runtime import UpsRuntime, loaded_runtime
from .layout import Layout, ups_device
from .situation import TOPICS, describe_outages, describe_situation

# Changes come in bursts, and a card must not hold up the entities that hosts are shut down on.
_GATHER_FOR = 0.05


class Feed:
    """Sends `layout`, `situation` and `outages`, each when it has changed.

    `layout` is None once the UPS is gone, and the other two while its entry is not loaded.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        user: User,
        language: str,
        send: Callable[[dict[str, Any]], None],
    ) -> None:
        self._hass, self._entry, self._user, self._language, self._send = hass, entry, user, language, send
        self._sent: dict[str, Any] = {}
        self._layout_is_stale = True
        self._forbidden: frozenset[str] = frozenset()
        self._runtime: UpsRuntime | None = None
        self._from_runtime: list[CALLBACK_TYPE] = []
        self._from_hass: list[CALLBACK_TYPE] = []
        self._timer: asyncio.TimerHandle | None = None

    @callback
    def async_start(self) -> None:
        hass = self._hass
        self._from_hass = [
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry_changed),
            async_dispatcher_connect(hass, SIGNAL_DEADLINE, self._changed),
            async_track_clients(hass, self._changed),
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._layout_changed),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._layout_changed),
        ]
        self._update()

    @callback
    def async_stop(self) -> None:
        self._follow(None)
        while self._from_hass:
            self._from_hass.pop()()
        if self._timer:
            self._timer.cancel()

    @callback
    def _entry_changed(self, change: ConfigEntryChange, entry: ConfigEntry) -> None:
        # The NUT server's entry counts too.
        if entry.domain == self._entry.domain:
            self._layout_changed()

    @callback
    def _layout_changed(self, event: object = None) -> None:
        self._layout_is_stale = True
        self._changed()

    @callback
    def _changed(self) -> None:
        self._timer = self._timer or self._hass.loop.call_later(_GATHER_FOR, self._update)

    def _follow(self, runtime: UpsRuntime | None) -> None:
        if runtime is self._runtime:
            return
        self._runtime = runtime
        while self._from_runtime:
            self._from_runtime.pop()()
        if runtime:
            self._from_runtime = [
                runtime.coordinator.async_add_listener(self._changed, TOPICS),
                runtime.outages.async_add_listener(self._changed),
                runtime.plan.async_add_listener(self._changed),
            ]

    def _update(self) -> None:
        self._timer = None
        layout = self._layout() if self._layout_is_stale else self._sent["layout"]
        self._layout_is_stale = False
        runtime = loaded_runtime(self._entry) if layout else None
        self._follow(runtime)
        current = {
            "layout": layout,
            "situation": describe_situation(runtime, self._language, self._forbidden) if runtime else None,
            "outages": describe_outages(runtime, self._forbidden) if runtime else None,
        }
        news = {key: value for key, value in current.items() if self._sent.get(key, ...) != value}
        self._sent = current
        if news:
            # A countdown must not depend on the phone's clock.
            self._send({**news, "now": dt_util.utcnow().isoformat()})

    def _layout(self) -> dict[str, Any] | None:
        device = ups_device(self._hass, self._entry)
        layout = Layout(self._hass, self._entry, self._user, self._language)
        self._forbidden = layout.forbidden
        return layout.describe(device) if device and layout.is_readable else None
