"""Owns one UPS's polling, and passes each change to those whom it concerns."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .const import CONF_ALLOW_POWER_CONTROL, CONF_FACTS, DOMAIN
from .entry_data import config_from_data, tuning_from_options
from .links import async_get_stagger
from .upslib.link.link import Link
from .upslib.model.snapshot import FACTS, LOW_BATTERY, POWER, Snapshot
from .upslib.polling.outage import ResumedOutage
from .upslib.ups import Ups
from .verification import without_verdicts

_LOGGER = logging.getLogger(__name__)

# Hosts are shut down on these, so their listeners do not wait for the others.
_URGENT = (POWER, LOW_BATTERY)


class UpsCoordinator(DataUpdateCoordinator[Snapshot]):
    """Has no update interval: that timer counts whole seconds, so the library's loop keeps time.

    A listener's context is a set of topics: signal ids, which are then read, and the snapshot's "@"
    names. It is called when one of them changes. A listener without a context gets every snapshot,
    after the entities.
    """

    config_entry: ConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, link: Link, resumed: ResumedOutage | None
    ) -> None:
        super().__init__(hass, _LOGGER, config_entry=entry, name=entry.title)
        config, tuning = config_from_data(entry.data), tuning_from_options(entry.options)
        self.ups = Ups(link, config, tuning, entry.title, resumed, async_get_stagger(hass))
        self.data = self._to_act_on(self.ups.snapshot)
        self.allow_power_control: bool = entry.options.get(CONF_ALLOW_POWER_CONTROL, False)
        self.device_id = self._register_device()
        self._by_topic: dict[str, list[CALLBACK_TYPE]] = {}
        self._polling: asyncio.Task[None] | None = None

    @callback
    def async_start(self) -> None:
        self._polling = self.config_entry.async_create_background_task(
            self.hass, self.ups.run(self._take), f"{DOMAIN} polling of {self.name}"
        )

    @override
    async def async_shutdown(self) -> None:
        await super().async_shutdown()
        if self._polling:
            self._polling.cancel()
            await asyncio.wait([self._polling])

    @callback
    @override
    def async_add_listener(self, update_callback: CALLBACK_TYPE, context: Any = None) -> Callable[[], None]:
        if context is None:
            return super().async_add_listener(update_callback)
        for topic in context:
            listeners = self._by_topic.setdefault(topic, [])
            # The measurements also listen to the power, and must not hold up the entities that show it.
            shows_verdict = topic in _URGENT and all(name.startswith("@") for name in context)
            listeners.insert(0 if shows_verdict else len(listeners), update_callback)
        self.ups.want(self._by_topic)

        @callback
        def remove() -> None:
            for topic in context:
                self._by_topic[topic].remove(update_callback)
                if not self._by_topic[topic]:
                    del self._by_topic[topic]
            self.ups.want(self._by_topic)

        return remove

    @callback
    @override
    def async_update_listeners(self) -> None:
        changed = self.data.changed
        topics = (*(topic for topic in _URGENT if topic in changed), *changed)
        concerned = (listener for topic in topics for listener in self._by_topic.get(topic, ()))
        for listener in dict.fromkeys(concerned):
            try:
                listener()
            except Exception:
                _LOGGER.exception("Unexpected error updating a listener of %s", self.name)
        super().async_update_listeners()

    @override
    async def _async_update_data(self) -> Snapshot:
        """A refresh on request has nothing to add to the polling."""
        return replace(self.data, changed=frozenset(), sampled=frozenset())

    @callback
    def _take(self, snapshot: Snapshot) -> None:
        if FACTS in snapshot.changed:
            entry = self.config_entry
            self.hass.config_entries.async_update_entry(
                entry, data={**entry.data, CONF_FACTS: self.ups.driver.facts}
            )
            self._register_device()
        self.async_set_updated_data(self._to_act_on(snapshot))

    def _to_act_on(self, snapshot: Snapshot) -> Snapshot:
        return snapshot if self.ups.verified else without_verdicts(snapshot)

    def _register_device(self) -> str:
        identity = self.ups.driver.identity
        device = dr.async_get(self.hass).async_get_or_create(
            config_entry_id=self.config_entry.entry_id,
            identifiers={(DOMAIN, self.config_entry.entry_id)},
            name=self.config_entry.title,
            manufacturer=identity.manufacturer,
            model=identity.model,
            model_id=identity.model_id,
            sw_version=identity.firmware,
        )
        return device.id
