"""Commands and settings. Nothing here is ever sent twice."""

import asyncio
from contextlib import suppress
from typing import Any

from .backoff import Backoff
from .errors import (
    CommandUnconfirmedError,
    InvalidValueError,
    LinkError,
    NotConnectedError,
    RefusedError,
    SettingNotAppliedError,
    SettingUnconfirmedError,
    UnansweredError,
    UpsError,
)
from .link.ledger import Freshness
from .link.turns import Priority
from .model.commands import DELAY_SETTINGS, Command
from .model.signals import Setting
from .model.sources import integer
from .polling import Poller
from .reader import ReadSession

_READ_RETRIES = 2
# A UPS can acknowledge a setting a moment before it reports it.
_READ_BACK_RETRIES = (0.5, 1.0)


class Control:
    """Acts on one UPS, one action at a time, so that a delay and its command stay together."""

    def __init__(self, poller: Poller) -> None:
        self._poller = poller
        self._driver = poller.driver
        self._lock = asyncio.Lock()

    async def write(self, setting: Setting, value: Any) -> None:
        """Write a setting and read it back."""
        async with self._lock:
            await self._write(setting, value)

    async def command(self, command: Command, delay: int | None = None) -> None:
        """Send a command. A delayed one first stores `delay` in the UPS, if given."""
        if command not in self._driver.commands:
            raise InvalidValueError(f"{command} is not in this protocol")
        async with self._lock:
            if delay is not None:
                setting = self._poller.inventory.signals[DELAY_SETTINGS[command]]
                assert isinstance(setting, Setting)
                await self._write(setting, delay)
            await self._poller.require_ups()
            try:
                await self._driver.send(command)
            except UnansweredError as error:
                raise CommandUnconfirmedError(f"{command} was not acknowledged") from error
            finally:
                self._poller.read_status_now()

    async def stop_battery_test(self) -> None:
        """Stop both kinds of test, since the UPS does not say which is running."""
        errors: list[UpsError] = []
        for command in (Command.STOP_QUICK_TEST, Command.STOP_MAINTENANCE_TEST):
            try:
                await self.command(command)
            except (RefusedError, CommandUnconfirmedError) as error:
                errors.append(error)
            except (LinkError, NotConnectedError) as error:
                if command is Command.STOP_QUICK_TEST:
                    raise
                raise CommandUnconfirmedError("only the first stop was sent") from error
        for failure in errors:
            if len(errors) == 2 or not isinstance(failure, RefusedError):
                raise failure

    async def _write(self, setting: Setting, value: Any) -> None:
        if not setting.accepts(value):
            raise InvalidValueError(f"{value!r} is not valid for {setting.key}")
        await self._poller.require_ups()
        (span,) = setting.source.spans
        cell_bits = self._driver.cell_bits
        present = await self._look().require(
            integer(span.space, span.start, size=span.size, cell_bits=cell_bits)
        )
        raw = setting.encode(value, present)
        mask = (1 << cell_bits) - 1
        # Whether it was acknowledged or not, the read-back decides.
        with suppress(UnansweredError):
            await self._driver.write(
                setting, [raw >> cell_bits * n & mask for n in reversed(range(span.size))]
            )
        try:
            await self._read_back(setting, value)
        finally:
            self._poller.publish()
            self._poller.read_status_now()

    async def _read_back(self, setting: Setting, value: Any) -> None:
        retry, now = Backoff(_READ_BACK_RETRIES), self._poller.reader.now
        while True:
            try:
                (stored,) = await self._look().read(setting.source)
            except UpsError as error:
                raise SettingUnconfirmedError(f"{setting.key} could not be read back") from error
            if stored == (round(value, 6) if isinstance(value, float) else value):
                return
            if retry.failures == len(_READ_BACK_RETRIES):
                raise SettingNotAppliedError(f"{setting.key} is {stored!r}")
            await asyncio.sleep(retry.failed(now()) - now())

    def _look(self) -> ReadSession:
        return ReadSession(
            self._poller.reader, Priority.COMMAND, Freshness.PROVEN, retries=_READ_RETRIES, answered=True
        )
