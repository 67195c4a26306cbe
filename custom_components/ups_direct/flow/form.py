"""The form that says where a UPS is, and what its answers mean."""

import os
from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_HOST, CONF_MODEL, CONF_PORT, CONF_TIMEOUT
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    SerialPortSelector,
    TextSelector,
)

from ..const import (
    CONF_BAUDRATE,
    CONF_CHARACTER_FORMAT,
    CONF_FRAMING,
    CONF_LOCAL_ECHO,
    CONF_MAX_REGISTERS,
    CONF_REQUEST_GAP,
    TYPE_NETWORK,
    TYPE_SERIAL,
)
from ..upslib.config import Tuning
from ..upslib.detection import Search
from ..upslib.drivers import DRIVERS
from ..upslib.link.endpoint import (
    CHARACTER_FORMATS,
    MODBUS_TCP_PORT,
    Endpoint,
    Framing,
    NetworkEndpoint,
    SerialEndpoint,
)
from ..upslib.link.host import parse_host

AUTO = "auto"
ADD_ANYWAY = "add_anyway"
SECTION_ADVANCED = "advanced"
TIMEOUT_LIMITS = (0.1, 10)
GAP_LIMITS = (0, 2)
# A 32-bit value that is read in two halves could be half old and half new.
REGISTER_LIMITS = (2, 125)

_BAUDRATES = range(300, 921601)
# Which of these a model and a framing allow is for the search to say.
_ADDRESSES = range(256)
_PORTS = range(1, 65536)


class FormError(Exception):
    """A field that cannot be used, and the translation key that says why."""

    def __init__(self, field: str, key: str, **placeholders: str) -> None:
        super().__init__(key)
        self.field, self.key, self.placeholders = field, key, placeholders


def _dropdown(options: list[str], translation_key: str | None = None) -> SelectSelector:
    config = SelectSelectorConfig(options=options, mode=SelectSelectorMode.DROPDOWN)
    if translation_key:
        config["translation_key"] = translation_key
    return SelectSelector(config)


# No limits here: the selector's own refusal would be untranslated, and name no range.
_NUMBER = NumberSelector(NumberSelectorConfig(step=1, mode=NumberSelectorMode.BOX))
_SECONDS = NumberSelector(
    NumberSelectorConfig(step="any", mode=NumberSelectorMode.BOX, unit_of_measurement="s")
)


def _schema(where: dict[Any, Any], line: dict[Any, Any]) -> probatio.Schema:
    advanced = {
        probatio.Optional(CONF_ADDRESS): _NUMBER,
        probatio.Optional(CONF_FRAMING): _dropdown([framing.value for framing in Framing], CONF_FRAMING),
        **line,
        probatio.Optional(CONF_LOCAL_ECHO): BooleanSelector(),
        probatio.Optional(CONF_TIMEOUT): _SECONDS,
        probatio.Optional(CONF_REQUEST_GAP): _SECONDS,
        probatio.Optional(CONF_MAX_REGISTERS): _NUMBER,
    }
    return probatio.Schema(
        {
            **where,
            probatio.Required(CONF_MODEL, default=AUTO): _dropdown([AUTO, *DRIVERS], CONF_MODEL),
            probatio.Optional(SECTION_ADVANCED): section(probatio.Schema(advanced), {"collapsed": True}),
        }
    )


SCHEMAS = {
    TYPE_SERIAL: _schema(
        {probatio.Required(CONF_DEVICE): SerialPortSelector()},
        {
            probatio.Optional(CONF_BAUDRATE): _NUMBER,
            probatio.Optional(CONF_CHARACTER_FORMAT): _dropdown(list(CHARACTER_FORMATS)),
        },
    ),
    TYPE_NETWORK: _schema(
        {
            probatio.Required(CONF_HOST): TextSelector(),
            probatio.Required(CONF_PORT, default=MODBUS_TCP_PORT): _NUMBER,
        },
        {},
    ),
}


def with_add_anyway(schema: probatio.Schema) -> probatio.Schema:
    """First, so that it stands next to the readings."""
    return probatio.Schema({probatio.Optional(ADD_ANYWAY): BooleanSelector(), **schema.schema})


def search_from_answers(answers: Mapping[str, Any]) -> Search:
    """What the user asks to look for, or a `FormError`."""
    advanced = answers.get(SECTION_ADVANCED, {})
    endpoint: Endpoint
    if CONF_DEVICE in answers:
        endpoint = SerialEndpoint(answers[CONF_DEVICE].strip())
    else:
        try:
            host, port = parse_host(answers[CONF_HOST])
        except ValueError as error:
            raise FormError(CONF_HOST, "invalid_host") from error
        port = answers[CONF_PORT] if port is None else port
        if port not in _PORTS:
            raise FormError(CONF_PORT, "port_out_of_range")
        endpoint = NetworkEndpoint(host, int(port))
    address, baudrate = advanced.get(CONF_ADDRESS), advanced.get(CONF_BAUDRATE)
    if address is not None and address not in _ADDRESSES:
        raise FormError("base", "address_out_of_range")
    if baudrate is not None and not (_BAUDRATES[0] <= baudrate <= _BAUDRATES[-1]):
        raise FormError("base", "baudrate_out_of_range")
    return Search(
        endpoint,
        model=None if answers[CONF_MODEL] == AUTO else answers[CONF_MODEL],
        address=None if address is None else int(address),
        framing=Framing(advanced[CONF_FRAMING]) if CONF_FRAMING in advanced else None,
        baudrate=None if baudrate is None else int(baudrate),
        character_format=advanced.get(CONF_CHARACTER_FORMAT),
        local_echo=advanced.get(CONF_LOCAL_ECHO, False),
        tuning=_tuning(advanced),
    )


def _tuning(advanced: Mapping[str, Any]) -> Tuning:
    timeout, gap, registers = (
        advanced.get(key) for key in (CONF_TIMEOUT, CONF_REQUEST_GAP, CONF_MAX_REGISTERS)
    )
    if not _is_within(timeout, *TIMEOUT_LIMITS):
        raise FormError("base", "timeout_out_of_range")
    if not _is_within(gap, *GAP_LIMITS):
        raise FormError("base", "request_gap_out_of_range")
    if not _is_within(registers, *REGISTER_LIMITS) or (registers or 0) % 1:
        raise FormError("base", "max_registers_out_of_range")
    return Tuning(timeout=timeout, request_gap=gap, max_registers=registers and int(registers))


def _is_within(value: float | None, low: float, high: float) -> bool:
    return value is None or low <= value <= high


def highest_address(model: str) -> int:
    return max(driver.max_address for driver in DRIVERS.values() if model in (AUTO, driver.model))


def known_spelling(device: str, known: list[str]) -> str:
    """The name by which this port is already in use, so that its UPSes share one link. Blocks."""
    if "://" in device or "\0" in device:
        return device
    return next((other for other in known if os.path.realpath(other) == os.path.realpath(device)), device)
