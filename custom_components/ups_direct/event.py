"""One event entity for power, link and alarms."""

from typing import override

from homeassistant.components.event import EventEntity
from homeassistant.const import ATTR_ENTITY_ID, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN
from .entity import UpsEntity
from .outages.memory import Change, News
from .outages.watch import EVENT_ALARM, SIGNAL_NEWS, Watch
from .runtime import UpsConfigEntry
from .upslib.model.signals import Severity

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UpsConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    own_watch = entry.runtime_data.outages
    async_add_entities([UpsEvent(own_watch)])

    @callback
    def name_alarm(watch: Watch, news: News) -> None:
        """For the logbook, which shows an event's type but not which alarm it was."""
        if watch is own_watch and "alarm" in news.data and _matters(news):
            about = {
                **watch.identity,
                ATTR_ENTITY_ID: _entity_for_alarms(hass, entry),
                "type": str(news.change),
            }
            hass.bus.async_fire(EVENT_ALARM, about | news.data)

    entry.async_on_unload(async_dispatcher_connect(hass, SIGNAL_NEWS, name_alarm))


def _matters(news: News) -> bool:
    """Information such as "battery mode" would bury the events that matter."""
    return bool(news.data.get("severity") != Severity.INFORMATION.key)


def _entity_for_alarms(hass: HomeAssistant, entry: UpsConfigEntry) -> str | None:
    """The event entity, unless the user has disabled it to be rid of its own lines in the logbook."""
    registry = er.async_get(hass)
    for platform, key in ((Platform.EVENT, "event"), (Platform.BINARY_SENSOR, "alarm")):
        entity_id = registry.async_get_entity_id(platform, DOMAIN, f"{entry.entry_id}_{key}")
        if entity_id and not registry.entities[entity_id].disabled:
            return entity_id
    return None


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
        if watch is self._watch and _matters(news):
            self._trigger_event(str(news.change), news.data)
            self.async_write_ha_state()
