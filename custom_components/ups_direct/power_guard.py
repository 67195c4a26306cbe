"""What comes before any command that takes power from a load, and the countdown that follows it."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from datetime import datetime, timedelta

from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from .const import DOMAIN
from .coordinator import UpsCoordinator
from .errors import invalid, translated_errors
from .nut.clients import async_warn_of_cut
from .upslib.errors import CommandUnconfirmedError, UpsError

SIGNAL_DEADLINE: SignalType[()] = SignalType(f"{DOMAIN}_shutdown_deadline")
# By entry id, and outside the entry: the UPS counts on through a reload.
_DEADLINES: HassKey[dict[str, datetime | None]] = HassKey(f"{DOMAIN}_shutdown_deadlines")


async def async_require_admin(hass: HomeAssistant, context: Context | None) -> None:
    """For entities, which have no admin-only kind. An automation runs as no user, and passes."""
    if context is None or context.user_id is None:
        return
    user = await hass.auth.async_get_user(context.user_id)
    if user is None:
        raise UnknownUser(context=context)
    if not user.is_admin:
        raise Unauthorized(context=context)


def require_power_control(coordinator: UpsCoordinator) -> None:
    if not coordinator.allow_power_control:
        raise invalid("power_control_off", name=coordinator.name)


@asynccontextmanager
async def cutting_power(
    coordinator: UpsCoordinator, delay: int | None
) -> AsyncIterator[Callable[[], Awaitable[None]]]:
    """Wraps a command that drops the load `delay` seconds later; None if the delay is not known.

    Yields the warning to the NUT clients, for `Control` to give just before it sends. Any sooner, and
    hosts would stop for a command that then fails its checks.
    """
    require_power_control(coordinator)
    take_back: Callable[[], None] | None = None

    async def warn() -> None:
        nonlocal take_back
        take_back = await async_warn_of_cut(coordinator, delay or 0)

    def count_down() -> None:
        async_set_deadline(coordinator, dt_util.utcnow() + timedelta(seconds=delay) if delay else None)

    with translated_errors(coordinator.name):
        try:
            yield warn
        except CommandUnconfirmedError:
            # The UPS may be counting.
            count_down()
            raise
        except UpsError:
            if take_back:
                take_back()
            raise
    count_down()


@callback
def async_deadline(coordinator: UpsCoordinator) -> datetime | None:
    """When the output goes off, by a shutdown that was sent from here and is still pending."""
    deadline = coordinator.hass.data.get(_DEADLINES, {}).get(coordinator.config_entry.entry_id)
    return deadline if deadline and deadline > dt_util.utcnow() else None


@callback
def async_set_deadline(coordinator: UpsCoordinator, deadline: datetime | None) -> None:
    coordinator.hass.data.setdefault(_DEADLINES, {})[coordinator.config_entry.entry_id] = deadline
    async_dispatcher_send(coordinator.hass, SIGNAL_DEADLINE)


@callback
def async_restore_deadline(coordinator: UpsCoordinator, deadline: datetime) -> None:
    """From before a restart. What has happened since the start counts for more."""
    coordinator.hass.data.setdefault(_DEADLINES, {}).setdefault(coordinator.config_entry.entry_id, deadline)
