"""What the confirm step shows of the UPS that was found."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from ..markdown import escape_markdown
from ..upslib.detection import Found
from ..upslib.drivers import DRIVERS
from ..upslib.link.endpoint import SerialEndpoint

_UNKNOWN = "–"
_UNITS = {"battery_charge": "%", "battery_runtime": "min", "load": "%", "input_voltage_l1": "V"}


async def async_preview(hass: HomeAssistant, found: Found) -> dict[str, str]:
    """The step's placeholders."""
    language, config, identity = hass.config.language, found.config, found.identity
    names = await async_get_translations(hass, language, "entity", {DOMAIN})
    status = found.power and names[f"component.{DOMAIN}.entity.sensor.status.state.{found.power.status}"]
    choices = await async_get_translations(hass, language, "selector", {DOMAIN})
    line = choices[f"component.{DOMAIN}.selector.framing.options.{config.framing.value}"]
    if isinstance(config.endpoint, SerialEndpoint):
        line += f", {config.endpoint.baudrate} {config.endpoint.character_format}"
    readings = {key: found.readings.get(key) for key in _UNITS}
    return {
        "title": DRIVERS[config.model].title.translated(language),
        "model": escape_markdown(identity.model_id or identity.model),
        "address": str(config.address),
        "line": line,
        "status": status or _UNKNOWN,
        **{key: _UNKNOWN if value is None else f"{value:g} {_UNITS[key]}" for key, value in readings.items()},
    }
