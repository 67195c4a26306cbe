"""Commands and settings. Nothing here is ever sent twice."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from .backoff import Backoff
from .errors import (
    CommandInTransitError,
    CommandUnconfirmedError,
    InvalidValueError,
    LibraryError,
    LinkError,
    NotConnectedError,
    RefusedError,
    SettingInTransitError,
    SettingNotAppliedError,
    SettingPendingError,
    SettingUnconfirmedError,
    StillWorkingError,
    UnansweredError,
    UnverifiedError,
    UpsError,
)
from .link.ledger import Freshness
from .link.turns import Priority
from .model.commands import Command
from .model.signals import Outlet, Setting
from .model.sources import integer
from .polling import Poller
from .reader import ReadSession

_READ_RETRIES = 2
# A UPS can acknowledge a setting a moment before it reports it.
_READ_BACK_RETRIES = (0.5, 1.0)
_STILL_WORKING_RETRIES = (0.5, 1.0, 1.5, 3.0, 4.0)


class Control:
    """Acts on one UPS, one action at a time, so that a delay and its command stay together."""

    def __init__(self, poller: Poller) -> None:
        self._poller = poller
        self._driver = poller.driver
        self._lock = asyncio.Lock()
        self.test_stops = 0
        """How often a test was told to stop, since a UPS shows a stopped test like one that passed."""

    async def write(self, setting: Setting, value: Any) -> None:
        """Write a setting and read it back."""
        async with self._lock:
            await self._write(setting, value)

    async def switch_off(self, outlet: Outlet, *, before_sending: Callable[[], Awaitable[None]]) -> None:
        """Switch an outlet group off, unless it is. `before_sending` is as for `command`."""
        async with self._lock:
            await self._require_ups()
            if await self._look().require(outlet.source) is False:
                return
            try:
                await self._write(outlet, False, before_sending)
            except SettingInTransitError as error:
                raise CommandInTransitError(f"{outlet.key} may still go off") from error
            except SettingUnconfirmedError as error:
                raise CommandUnconfirmedError(f"{outlet.key} may have gone off") from error

    async def command(
        self,
        command: Command,
        delay: int | None = None,
        *,
        before_sending: Callable[[], Awaitable[None]] | None = None,
        on_stored: Callable[[Setting, Any], None] = lambda setting, value: None,
    ) -> None:
        """Send a command, after the settings that it needs, such as its `delay`.

        A delay that the UPS cannot keep is rounded up. `before_sending` runs once nothing but the sending
        itself can fail. `on_stored` is told of each setting, which stays even if the command then fails.
        """
        driver = self._driver
        if command not in driver.commands:
            raise InvalidValueError(f"{command} is not in this protocol")
        if delay is not None:
            delay = driver.actual_delay(delay)
        async with self._lock:
            await self._require_ups()
            if await driver.is_needless(self._look(), command):
                return
            settings = await driver.prepare(self._look(), command, delay)
            for key, value in settings.items():
                setting = self._poller.inventory.signals[key]
                assert isinstance(setting, Setting)
                await self._write(setting, value)
                on_stored(setting, value)
            await self._get_ready(before_sending)
            try:
                await (driver.send(command) if delay is None else driver.send_delayed(command, delay))
            except UnansweredError as error:
                if self._may_arrive_later(error):
                    raise CommandInTransitError(f"{command} may still arrive") from error
                raise CommandUnconfirmedError(f"{command} was not acknowledged") from error
            finally:
                self._poller.read_status_now()
            await driver.check_outcome(self._look(), command)

    async def stored_delay(self, command: Command) -> int | None:
        """The seconds that a delayed command would wait, read now. None if the UPS has no valid value."""
        async with self._lock:
            await self._require_ups()
            return await self._driver.stored_delay(self._look(), command)

    async def _get_ready(self, before_sending: Callable[[], Awaitable[None]] | None) -> None:
        await self._require_ups()
        await self._driver.check_before_writing(self._look())
        if before_sending:
            await before_sending()
            await self._require_ups()

    async def stop_battery_test(self) -> None:
        """Send each stop that the UPS has, since it does not say which kind of test is running."""
        self.test_stops += 1
        errors: list[UpsError] = []
        stops = [Command.STOP_QUICK_TEST, *self._driver.commands & {Command.STOP_MAINTENANCE_TEST}]
        for command in stops:
            try:
                await self.command(command)
            except (RefusedError, CommandUnconfirmedError) as error:
                errors.append(error)
            except (LinkError, NotConnectedError) as error:
                if command is Command.STOP_QUICK_TEST:
                    raise
                raise CommandUnconfirmedError("only the first stop was sent") from error
        for failure in errors:
            if len(errors) == len(stops) or not isinstance(failure, RefusedError):
                raise failure

    async def _write(
        self, setting: Setting, value: Any, before_sending: Callable[[], Awaitable[None]] | None = None
    ) -> None:
        if not setting.accepts(value):
            raise InvalidValueError(f"{value!r} is not valid for {setting.key}")
        await self._require_ups()
        (span,) = setting.source.spans
        cell_bits = self._driver.cell_bits
        present = await self._look().require(
            integer(span.space, span.start, size=span.size, cell_bits=cell_bits)
        )
        raw = setting.encode(value, present)
        mask = (1 << cell_bits) - 1
        await self._get_ready(before_sending)
        # Whether it was acknowledged or not, the read-back decides.
        unanswered = None
        try:
            await self._driver.write(
                setting, [raw >> cell_bits * n & mask for n in reversed(range(span.size))]
            )
        except UnansweredError as error:
            unanswered = error
        working = isinstance(unanswered, StillWorkingError)
        try:
            await self._read_back(setting, value, working=working)
        except (SettingUnconfirmedError, SettingNotAppliedError) as error:
            if working:
                raise SettingPendingError(f"{setting.key} is still being stored") from error
            if unanswered and self._may_arrive_later(unanswered):
                raise SettingInTransitError(f"{setting.key} may still arrive") from error
            raise
        finally:
            self._poller.publish()
            self._poller.read_status_now()

    async def _read_back(self, setting: Setting, value: Any, *, working: bool) -> None:
        """A UPS that is `working` on the write gets longer, and may be too busy to answer meanwhile."""
        delays = _STILL_WORKING_RETRIES if working else _READ_BACK_RETRIES
        retry, now = Backoff(delays), self._poller.reader.now
        while True:
            last_try = retry.failures == len(delays)
            try:
                (stored,) = await self._look().read(setting.source)
            except UpsError as error:
                if last_try or not working:
                    raise SettingUnconfirmedError(f"{setting.key} could not be read back") from error
            else:
                if stored == (round(value, 6) if isinstance(value, float) else value):
                    return
                if last_try:
                    raise SettingNotAppliedError(f"{setting.key} is {stored!r}")
            await asyncio.sleep(retry.failed(now()) - now())

    async def _require_ups(self) -> None:
        """A broken library is named, since "not connected" would send the user to check a sound cable."""
        if not self._driver.verified:
            raise UnverifiedError("its readings have not been confirmed")
        if self._poller.snapshot.problem == LibraryError.reason and (
            error := self._driver.link.library_error
        ):
            raise LibraryError(error.library, error.version) from error
        await self._poller.require_ups()

    def _may_arrive_later(self, error: UnansweredError) -> bool:
        return not self._driver.link.endpoint.can_withdraw and not isinstance(error, StillWorkingError)

    def _look(self) -> ReadSession:
        return ReadSession(
            self._poller.reader, Priority.COMMAND, Freshness.PROVEN, retries=_READ_RETRIES, answered=True
        )
