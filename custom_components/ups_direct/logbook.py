"""Names each alarm in the logbook."""

from collections.abc import Callable
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN
from .outages.watch import EVENT_ALARM

_ATTRIBUTES = f"component.{DOMAIN}.entity.event.event.state_attributes"


@callback
def async_describe_events(
    hass: HomeAssistant, async_describe_event: Callable[[str, str, Callable[[Event], dict[str, Any]]], None]
) -> None:
    @callback
    def describe(event: Event) -> dict[str, Any]:
        data = event.data
        texts = async_get_cached_translations(hass, hass.config.language, "entity", DOMAIN)
        what = texts.get(f"{_ATTRIBUTES}.event_type.state.{data['type']}", data["type"])
        severity = texts.get(f"{_ATTRIBUTES}.severity.state.{data['severity']}", data["severity"])
        return {
            "name": data[ATTR_NAME],
            "message": f"{what}: {data['alarm']} ({severity})",
            "entity_id": data[ATTR_ENTITY_ID],
        }

    async_describe_event(DOMAIN, EVENT_ALARM, describe)
