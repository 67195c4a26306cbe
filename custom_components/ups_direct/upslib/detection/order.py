"""In which order to try the ways of talking. All of it follows from the drivers' line settings."""

from typing import NamedTuple

from ..config import UpsConfig
from ..drivers import DRIVERS
from ..drivers.base import LineSetting
from ..link.endpoint import MODBUS_TCP_PORT, Endpoint, Framing, NetworkEndpoint, SerialEndpoint
from .terms import AddressError, FramingError, Search

# These carry bytes only: the line settings are the gateway's own.
_RAW_SOCKETS = ("socket://", "tcp://")


class Line(NamedTuple):
    """One way of talking, and the models that may be listening."""

    configs: tuple[UpsConfig, ...]
    factory: bool
    fragile: tuple[UpsConfig, ...] = ()
    """Those of them that the frames of another line can harm."""


class Knock(NamedTuple):
    """One try at getting any reply."""

    line: Line
    config: UpsConfig
    patient: bool
    opening: bool = False
    """It gets all the time that its model may need."""
    twice: bool = False


def knocks(lines: list[Line]) -> list[Knock]:
    """The likeliest first, so that a time limit cuts off only the least likely.

    Most devices answer any model's request, if only to refuse it. So each line is tried with one
    model before any is tried with a second, and a further model costs the usual search nothing.
    """
    ordered = _opening(lines)
    made = [knock.config for knock in ordered]
    for patient in (False, True):
        for factory in (True, False):
            alike = [line for line in lines if line.factory is factory]
            firsts = [Knock(line, line.configs[0], patient) for line in alike]
            others = [Knock(line, config, patient) for line in alike for config in line.configs[1:]]
            if not (factory or patient):
                # The time is better spent on a slow UPS at its factory settings.
                others = []
            ordered += [knock for knock in (*firsts, *others) if patient or knock.config not in made]
    return ordered


def _opening(lines: list[Line]) -> list[Knock]:
    """Fragile ports are asked before anything is sent that is noise to them.

    Each line is noise to the next, so only the first can be spared all of it. It gets a second try, and
    then another model's request, which is well formed to it and finds most other devices.
    """
    fragile = [(line, config) for line in lines for config in line.fragile]
    if not fragile:
        return []
    (line, config), *rest = fragile
    return [
        Knock(line, config, patient=False, opening=True, twice=True),
        *(Knock(line, other, patient=False) for other in line.configs[:1] if other != config),
        *(Knock(*each, patient=False, opening=True) for each in rest),
    ]


def lines_to_try(search: Search, in_use: Endpoint | None) -> list[Line]:
    """Every setting that fits the search, factory ones first."""
    address = search.first_address
    settings = [
        (driver, setting)
        for driver in DRIVERS.values()
        if search.model in (None, driver.model)
        for setting in driver.line_settings
    ]
    if not any(search.framing in (None, setting.framing) for _, setting in settings):
        raise FramingError
    configs: dict[tuple[Endpoint, Framing], dict[str, UpsConfig]] = {}
    factory: set[tuple[Endpoint, Framing]] = set()
    fragile: list[UpsConfig] = []
    for driver, setting in sorted(settings, key=lambda pair: (not pair[1].factory, not pair[1].first)):
        endpoint = _endpoint(search, setting, in_use)
        asked_for = search.framing in (None, setting.framing)
        if endpoint and asked_for and driver.takes_address(address, setting.framing):
            config = UpsConfig(endpoint, driver.model, setting.framing, address, search.local_echo)
            configs.setdefault((endpoint, setting.framing), {}).setdefault(driver.model, config)
            if setting.fragile:
                fragile.append(config)
            if setting.factory:
                factory.add((endpoint, setting.framing))
    if not configs:
        raise AddressError
    # Lines with the same port settings go together, which saves opening the port again.
    endpoints = [endpoint for endpoint, _ in configs]
    order = sorted(configs, key=lambda key: (key not in factory, _is_unusual(*key), endpoints.index(key[0])))
    return [
        Line(
            tuple(configs[key].values()),
            key in factory,
            tuple(config for config in configs[key].values() if config in fragile),
        )
        for key in order
    ]


def _is_unusual(endpoint: Endpoint, framing: Framing) -> bool:
    on_modbus_port = isinstance(endpoint, NetworkEndpoint) and endpoint.port == MODBUS_TCP_PORT
    return (framing is Framing.TCP) != on_modbus_port


def _endpoint(search: Search, setting: LineSetting, in_use: Endpoint | None) -> Endpoint | None:
    if not isinstance(search.endpoint, SerialEndpoint):
        return search.endpoint
    if setting.framing is Framing.TCP and search.framing is None:
        return None
    line: SerialEndpoint | LineSetting = setting
    if isinstance(in_use, SerialEndpoint):
        # A port that serves another UPS keeps its line settings.
        line = in_use
    elif search.endpoint.device.startswith(_RAW_SOCKETS):
        line = search.endpoint
    return SerialEndpoint(
        search.endpoint.device,
        search.baudrate or line.baudrate,
        search.character_format or line.character_format,
    )
