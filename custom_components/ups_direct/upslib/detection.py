"""Finds out what is on a port or host, with documented reads only."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from .config import Tuning, UpsConfig
from .drivers import DRIVERS
from .drivers.base import Driver, LineSetting
from .errors import (
    GarbledReplyError,
    InvalidValueError,
    LinkError,
    LinkFailure,
    LockedError,
    RefusedError,
    UnansweredError,
    UnknownCodeError,
    UpsError,
    WrongDeviceError,
)
from .link.endpoint import MODBUS_TCP_PORT, Endpoint, Framing, NetworkEndpoint, SerialEndpoint
from .link.link import Link
from .link.pool import LinkPool
from .link.turns import Priority
from .model.power import Power, PowerJudge
from .model.snapshot import Identity
from .reader import Reader
from .survey import background_look, identify, survey_equipment, survey_signals

_TIME_LIMIT = 41.0
_PREVIEW = ("battery_charge", "battery_runtime", "load", "input_voltage_l1")
# When all fails, the error that tells the user most.
_MOST_TELLING = (LockedError, WrongDeviceError, RefusedError, GarbledReplyError, UpsError)


@dataclass(frozen=True, slots=True)
class Search:
    """Where to look. What is None is searched for."""

    endpoint: Endpoint
    model: str | None = None
    address: int | None = None
    framing: Framing | None = None
    baudrate: int | None = None
    character_format: str | None = None
    local_echo: bool = False
    tuning: Tuning = field(default_factory=Tuning)


class Found(NamedTuple):
    """A UPS, with a few live readings by which its owner can recognise it."""

    config: UpsConfig
    identity: Identity
    power: Power | None
    readings: Mapping[str, Any]


async def detect(
    pool: LinkPool, search: Search, progress: Callable[[float], None] = lambda done: None
) -> Found:
    """Try each way of talking until a UPS proves what it is, or raise the most telling error."""
    attempts = _attempts(search, pool.in_use(search.endpoint))
    deadline = asyncio.get_running_loop().time() + _TIME_LIMIT
    errors: list[UpsError] = []
    answering: tuple[Endpoint, Framing] | None = None
    for number, config in enumerate(attempts):
        progress(number / len(attempts))
        # Something that answers in one framing has no other, and need not hear more noise.
        if answering not in (None, (config.endpoint, config.framing)):
            continue
        async with pool.use(config.endpoint) as link:
            try:
                async with asyncio.timeout_at(deadline):
                    driver = await _identify(link, config, search)
            except TimeoutError:
                break
            except (WrongDeviceError, RefusedError) as error:
                answering = config.endpoint, config.framing
                errors.append(error)
            except UnansweredError as error:
                errors.append(error)
            else:
                return await _get_to_know(driver, config, deadline)
    errors.append(UnansweredError("no reply"))
    raise next(error for kind in _MOST_TELLING for error in errors if isinstance(error, kind))


async def _identify(link: Link, config: UpsConfig, search: Search) -> Driver:
    driver = DRIVERS[config.model](link, config, search.tuning)
    try:
        await driver.make_contact(find_address=search.address is None and link.users == 1)
        driver.facts = {**driver.facts, **await identify(driver, Priority.BACKGROUND)}
    except LinkError as error:
        # A server that hangs up on a framing it does not speak is there all the same.
        if error.reason == LinkFailure.CLOSED:
            raise UnansweredError("the connection closed") from error
        raise
    return driver


async def _get_to_know(driver: Driver, config: UpsConfig, deadline: float) -> Found:
    """Whatever fails here, or is not done by the deadline, is found later by the polling."""
    reader = Reader(driver)
    power, readings = None, {}
    with suppress(TimeoutError):
        async with asyncio.timeout_at(deadline):
            for survey in (survey_equipment, survey_signals):
                with suppress(UpsError):
                    driver.facts = {**driver.facts, **await survey(reader)}
            with suppress(UpsError):
                power = await _power(reader)
                preview = [signal for key, signal in driver.signals().items() if key in _PREVIEW]
                values = await background_look(reader).read(*(signal.source for signal in preview))
                readings = {signal.key: value for signal, value in zip(preview, values, strict=True)}
    return Found(
        replace(config, address=driver.address, facts=driver.facts), driver.identity, power, readings
    )


async def _power(reader: Reader) -> Power | None:
    judge, look = PowerJudge(), background_look(reader)
    with suppress(UnknownCodeError):
        for _ in range(2):
            if power := judge.judge(await reader.driver.read_power(look, None), reader.now()):
                return power
    return None


def _attempts(search: Search, in_use: Endpoint | None) -> list[UpsConfig]:
    """Every setting that fits the search, factory ones first, those of one line together."""
    address = search.address or 1
    drivers = [driver for driver in DRIVERS.values() if search.model in (None, driver.model)]
    if not (drivers := [driver for driver in drivers if 1 <= address <= driver.max_address]):
        raise AddressError
    ranks: dict[tuple[Endpoint, Framing], tuple[bool, bool]] = {}
    attempts: dict[tuple[Endpoint, Framing, str], UpsConfig] = {}
    for driver in drivers:
        for setting in driver.line_settings:
            if search.framing in (None, setting.framing) and (endpoint := _endpoint(search, setting, in_use)):
                line = endpoint, setting.framing
                rank = _rank(endpoint, setting)
                ranks[line] = min(rank, ranks.get(line, rank))
                attempts[*line, driver.model] = UpsConfig(
                    endpoint, driver.model, line[1], address, search.local_echo
                )
    if not attempts:
        raise FramingError
    order = sorted(ranks, key=lambda line: ranks[line])
    return sorted(attempts.values(), key=lambda config: order.index((config.endpoint, config.framing)))


def _rank(endpoint: Endpoint, setting: LineSetting) -> tuple[bool, bool]:
    on_modbus_port = isinstance(endpoint, NetworkEndpoint) and endpoint.port == MODBUS_TCP_PORT
    return not setting.factory, (setting.framing is Framing.TCP) != on_modbus_port


def _endpoint(search: Search, setting: LineSetting, in_use: Endpoint | None) -> Endpoint | None:
    if not isinstance(search.endpoint, SerialEndpoint):
        return search.endpoint
    if setting.framing is Framing.TCP and search.framing is None:
        return None
    # A port that serves another UPS keeps its line settings.
    line = in_use if isinstance(in_use, SerialEndpoint) else setting
    return SerialEndpoint(
        search.endpoint.device,
        search.baudrate or line.baudrate,
        search.character_format or line.character_format,
    )


class AddressError(InvalidValueError):
    """No UPS of the kind searched for can have this address."""

    reason = "address_out_of_range"


class FramingError(InvalidValueError):
    """No UPS of the kind searched for speaks this framing."""

    reason = "framing_not_supported"
