"""What the rest of the integration may ask of a UPS's NUT clients. All of it works without a server."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple, Protocol

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..coordinator import UpsCoordinator
from ..entry_data import is_ups
from .served import ServedUps
from .server import NutServer

_LOGGER = logging.getLogger(__name__)

# One of upsmon's polls, and a little.
_TIME_TO_READ = 6.0


class RunningServer(Protocol):
    """The server's entry, while it listens."""

    server: NutServer
    awaits_reconnects: bool

    @property
    def served(self) -> Mapping[str, ServedUps]: ...


RUNNING_SERVER: HassKey[RunningServer] = HassKey(f"{DOMAIN}_nut_server")
SIGNAL_CLIENTS: SignalType[()] = SignalType(f"{DOMAIN}_nut_clients")


class Client(NamedTuple):
    """One that is logged in."""

    address: str
    early: bool


@callback
def async_has_server(hass: HomeAssistant) -> bool:
    """Whether one is set up and enabled. It may not be listening yet."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False, include_disabled=False)
    return any(not is_ups(entry.data) for entry in entries)


@callback
def async_clients(coordinator: UpsCoordinator) -> list[Client] | None:
    """None while that is not known: clients that the server has cut off have not shut down."""
    if (ups := _served(coordinator)) is None:
        return None if async_has_server(coordinator.hass) else []
    running = coordinator.hass.data[RUNNING_SERVER]
    clients = [Client(address, ups.is_early(address)) for address in running.server.clients_of(ups)]
    return None if running.awaits_reconnects and not clients else clients


@callback
def async_track_clients(hass: HomeAssistant, listener: CALLBACK_TYPE) -> CALLBACK_TYPE:
    """Be called when `async_clients` may have changed, also across reloads of the server."""
    return async_dispatcher_connect(hass, SIGNAL_CLIENTS, listener)


@callback
def async_head_start(coordinator: UpsCoordinator) -> float:
    """The seconds by which an order given now would reach the early clients before the rest."""
    ups = _served(coordinator)
    return ups.head_start if ups else 0


@callback
def async_order_shutdown(coordinator: UpsCoordinator, cut_in: float | None = None) -> bool:
    """Tell the clients to shut down; False if none can be told. The output goes off in `cut_in` seconds."""
    if (ups := _served(coordinator)) is None or not coordinator.ups.verified:
        return False
    ups.order_shutdown(cut_in)
    count = len(async_clients(coordinator) or ())
    _LOGGER.warning("Telling the NUT clients of %s to shut down (%d logged in)", ups.name, count)
    return True


@callback
def async_withdraw_order(coordinator: UpsCoordinator) -> None:
    """Spares those that have not read it yet."""
    if ups := _served(coordinator):
        ups.order = None


async def async_warn_of_cut(coordinator: UpsCoordinator, cut_in: float) -> Callable[[], None]:
    """Give the order, and time to read it if the delay leaves none. Returns what takes it back."""
    if (ups := _served(coordinator)) is None:
        return lambda: None
    before = ups.order
    async_order_shutdown(coordinator, cut_in)
    if ups.order and cut_in < _TIME_TO_READ:
        with suppress(TimeoutError):
            await asyncio.wait_for(ups.order.read_by_all(), _TIME_TO_READ - cut_in)

    def take_back() -> None:
        ups.order = before

    return take_back


def _served(coordinator: UpsCoordinator) -> ServedUps | None:
    running = coordinator.hass.data.get(RUNNING_SERVER)
    return running.served.get(coordinator.config_entry.entry_id) if running else None
