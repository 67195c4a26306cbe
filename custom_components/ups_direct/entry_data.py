"""How a UPS's settings are stored in its config entry."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import (
    CONF_ADDRESS,
    CONF_DEVICE,
    CONF_HOST,
    CONF_MODEL,
    CONF_PORT,
    CONF_TIMEOUT,
    CONF_TYPE,
)

from .const import (
    CONF_BAUDRATE,
    CONF_CHARACTER_FORMAT,
    CONF_FACTS,
    CONF_FRAMING,
    CONF_LOCAL_ECHO,
    CONF_LOW_BATTERY_CHARGE,
    CONF_LOW_BATTERY_RUNTIME,
    CONF_MAX_REGISTERS,
    CONF_MEASUREMENT_INTERVAL,
    CONF_REQUEST_GAP,
    CONF_STATUS_INTERVAL,
    CONF_UNVERIFIED,
    TYPE_NETWORK,
    TYPE_SERIAL,
)
from .upslib.config import Tuning, UpsConfig
from .upslib.link.endpoint import Endpoint, Framing, NetworkEndpoint, SerialEndpoint

# These options are named as the fields of `Tuning` are.
PACE_OPTIONS = (CONF_TIMEOUT, CONF_REQUEST_GAP, CONF_MAX_REGISTERS)
_TUNING_OPTIONS = (
    CONF_STATUS_INTERVAL,
    CONF_MEASUREMENT_INTERVAL,
    CONF_LOW_BATTERY_CHARGE,
    CONF_LOW_BATTERY_RUNTIME,
    *PACE_OPTIONS,
)


def is_ups(data: Mapping[str, Any]) -> bool:
    """Whether this is the data of a UPS's entry."""
    return data[CONF_TYPE] in (TYPE_SERIAL, TYPE_NETWORK)


def data_from_config(config: UpsConfig) -> dict[str, Any]:
    endpoint = config.endpoint
    where: dict[str, Any]
    if isinstance(endpoint, SerialEndpoint):
        where = {
            CONF_TYPE: TYPE_SERIAL,
            CONF_DEVICE: endpoint.device,
            CONF_BAUDRATE: endpoint.baudrate,
            CONF_CHARACTER_FORMAT: endpoint.character_format,
        }
    else:
        where = {CONF_TYPE: TYPE_NETWORK, CONF_HOST: endpoint.host, CONF_PORT: endpoint.port}
    return {
        **where,
        CONF_MODEL: config.model,
        CONF_FRAMING: config.framing.value,
        CONF_ADDRESS: config.address,
        CONF_LOCAL_ECHO: config.local_echo,
        CONF_FACTS: dict(config.facts),
        **({} if config.verified else {CONF_UNVERIFIED: True}),
    }


def config_from_data(data: Mapping[str, Any]) -> UpsConfig:
    endpoint: Endpoint
    if data[CONF_TYPE] == TYPE_SERIAL:
        endpoint = SerialEndpoint(data[CONF_DEVICE], data[CONF_BAUDRATE], data[CONF_CHARACTER_FORMAT])
    else:
        endpoint = NetworkEndpoint(data[CONF_HOST], data[CONF_PORT])
    framing = Framing(data[CONF_FRAMING])
    return UpsConfig(
        endpoint,
        data[CONF_MODEL],
        framing,
        data[CONF_ADDRESS],
        data[CONF_LOCAL_ECHO],
        data[CONF_FACTS],
        verified=not data.get(CONF_UNVERIFIED),
    )


def pace_options(tuning: Tuning) -> dict[str, Any]:
    """The options for what was typed or learned at set-up. The rest stay with the driver's defaults."""
    return {key: value for key in PACE_OPTIONS if (value := getattr(tuning, key)) is not None}


def tuning_from_options(options: Mapping[str, Any]) -> Tuning:
    return Tuning(**{key: options[key] for key in _TUNING_OPTIONS if key in options}, driver_options=options)
