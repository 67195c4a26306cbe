"""What the confirm step shows of the UPS that was found."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from ..markdown import escape_markdown
from ..upslib.detection import Found
from ..upslib.drivers import DRIVERS
from ..upslib.link.endpoint import SerialEndpoint
from ..upslib.model.power import Power

_UNKNOWN = "–"
_UNITS = {"battery_charge": "%", "battery_runtime": "min", "load": "%", "input_voltage_l1": "V"}


async def async_preview(hass: HomeAssistant, found: Found) -> dict[str, str]:
    """The step's placeholders."""
    language, config, identity = hass.config.language, found.config, found.identity
    choices = await async_get_translations(hass, language, "selector", {DOMAIN})
    line = choices[f"component.{DOMAIN}.selector.framing.options.{config.framing.value}"]
    if isinstance(config.endpoint, SerialEndpoint):
        line += f", {config.endpoint.baudrate} {config.endpoint.character_format}"
    return {
        "title": DRIVERS[config.model].title.translated(language),
        "model": escape_markdown(identity.model_id or identity.model),
        "address": str(config.address),
        "line": line,
        **await async_describe_readings(hass, found.power, found.readings),
    }


async def async_describe_readings(
    hass: HomeAssistant, power: Power | None, values: Mapping[str, Any]
) -> dict[str, str]:
    """Placeholders for the readings that every panel shows."""
    names = await async_get_translations(hass, hass.config.language, "entity", {DOMAIN})
    status = power and names[f"component.{DOMAIN}.entity.sensor.status.state.{power.status}"]
    readings = {key: values.get(key) for key in _UNITS}
    return {
        "status": status or _UNKNOWN,
        **{key: _UNKNOWN if value is None else f"{value:g} {_UNITS[key]}" for key, value in readings.items()},
    }
