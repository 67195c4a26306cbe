"""One event entity for power, link and alarms."""

from typing import override

from homeassistant.components.event import EventEntity
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import UpsEntity
from .outages.memory import Change, News
from .outages.watch import EVENT_ALARM, SIGNAL_NEWS, Watch
from .runtime import UpsConfigEntry
from .upslib.model.signals import Severity

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_add_entities([UpsEvent(entry.runtime_data.outages)])


class UpsEvent(UpsEntity, EventEntity):
    """Always available: a lost connection is one of its events."""

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch.coordinator, "event")
        self._watch = watch
        self._attr_event_types = [change.value for change in Change]

    @property
    @override
    def available(self) -> bool:
        return True

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(async_dispatcher_connect(self.hass, SIGNAL_NEWS, self._show))

    @callback
    def _show(self, watch: Watch, news: News) -> None:
        # Information such as "battery mode" would bury the events that matter.
        if watch is not self._watch or news.data.get("severity") == Severity.INFORMATION.key:
            return
        self._trigger_event(str(news.change), news.data)
        self.async_write_ha_state()
        if "alarm" in news.data:
            # The logbook shows an event's type, but not which alarm it was.
            about = {**watch.identity, ATTR_ENTITY_ID: self.entity_id, "type": str(news.change)}
            self.hass.bus.async_fire(EVENT_ALARM, about | news.data)
