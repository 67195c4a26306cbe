"""The search: knock until anything answers, then ask each model of that line, at a pace that it can take."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..config import Tuning, UpsConfig
from ..drivers import DRIVERS
from ..drivers.base import Driver
from ..drivers.checks import Leniency
from ..errors import (
    AmbiguousReplyError,
    GarbledReplyError,
    LinkError,
    LinkFailure,
    LockedError,
    RefusedError,
    Symptom,
    UnansweredError,
    UpsError,
    WrongDeviceError,
)
from ..link.pool import LinkPool
from ..link.sender import LATE_REPLY_HORIZON
from ..link.turns import Priority
from ..survey import identify
from . import pace
from .acquaintance import get_to_know
from .evidence import Evidence, Trial
from .order import Knock, Line, knocks, lines_to_try
from .terms import Found, Search
from .wire import Wire, is_remote

_SILENCE_LIMIT = 44.5
# Once something answers. At 2.5 s a reply, ruling out the other models alone can take a minute.
_EXAMINATION_LIMIT = 120.0
_GAUGE_LIMIT = 45.0
# Some gateways lose what is sent in a connection's first second.
_DEAF_TIME = 1.2
# Some network ports take no new connection for this long after a close.
_SLOT_TIME = 2.0
_FROM_A_GATEWAY = (Symptom.GATEWAY_NO_PATH, Symptom.GATEWAY_NO_REPLY)
# When all fails, the error that tells the user most comes first.
_MOST_TELLING = (
    Symptom.TELNET_MODE,
    LockedError.reason,
    WrongDeviceError.reason,
    *_FROM_A_GATEWAY,
    RefusedError.reason,
    Symptom.ODD_REPLY,
    GarbledReplyError.reason,
    # A Modbus TCP server also hangs up on a wrong framing, so that is the cause only if it always does.
    UnansweredError.reason,
    Symptom.HUNG_UP,
)


async def detect(
    pool: LinkPool,
    search: Search,
    progress: Callable[[float], None] = lambda done: None,
    evidence: Evidence | None = None,
) -> Found:
    """Try each way of talking until a UPS proves what it is, or raise the most telling error."""
    evidence, wire = evidence or Evidence(), Wire(pool)
    try:
        lines = lines_to_try(search, pool.in_use(search.endpoint))
        evidence.outcome = found = await _Finder(search, wire, evidence).find(lines, progress)
    except UpsError as error:
        evidence.outcome = error
        raise
    finally:
        await wire.close()
    return found


def _timeout_for(knock: Knock) -> float:
    if knock.opening:
        return DRIVERS[knock.config.model].timing_for(knock.config.framing).timeout
    return pace.PATIENT_TIMEOUT if knock.patient else pace.QUICK_TIMEOUT


class _Finder:
    def __init__(self, search: Search, wire: Wire, evidence: Evidence) -> None:
        self._search, self._wire, self._evidence = search, wire, evidence
        self._now = asyncio.get_running_loop().time
        self._leniency = Leniency.STRICT if search.model is None else Leniency.NAMED
        self._is_slow = False
        self._identified: tuple[Driver, UpsConfig] | None = None

    async def find(self, lines: list[Line], progress: Callable[[float], None]) -> Found:
        if line := await self._answering_line(knocks(lines), progress):
            # Something that answers in one framing has no other, and need not hear more noise.
            with suppress(TimeoutError):
                async with asyncio.timeout(_EXAMINATION_LIMIT):
                    await self._examine(line)
        if self._identified:
            return await self._settle_in(*self._identified)
        error = self._most_telling(line)
        if line and self._search.model and isinstance(error, WrongDeviceError) and not error.look_alike:
            self._evidence.unproven = await self._read_anyway(line.configs[0])
        raise error

    async def _answering_line(self, order: list[Knock], progress: Callable[[float], None]) -> Line | None:
        started, given = self._now(), self._search.tuning
        for number, knock in enumerate(order):
            elapsed = self._now() - started
            progress(min(max(number / len(order), elapsed / _SILENCE_LIMIT), 0.99))
            tuning = pace.waiting(given, _timeout_for(knock))
            if number and elapsed + (tuning.timeout or 0) + pace.PATIENT_TIMEOUT > _SILENCE_LIMIT:
                break
            if knock.patient:
                tuning = replace(tuning, max_registers=pace.careful(given).max_registers)
            trial = await self._try(knock.config, tuning, twice=knock.twice)
            if trial.was_answered or (trial.error and trial.error.reason in _FROM_A_GATEWAY):
                self._is_slow = knock.patient
                return knock.line
            if late := self._evidence.answered_late(trial):
                self._is_slow = True
                # The replies to what was asked meanwhile are still to come.
                await asyncio.sleep(pace.PATIENT_TIMEOUT)
                return next(each.line for each in order if each.config == late.config)
        return None

    async def _examine(self, line: Line) -> None:
        """Ask each model at the usual pace, and then with care unless the device has ruled it out."""
        knocked = self._evidence.trials[-1]
        latest = {knocked.config.model: knocked} if knocked.was_answered else {}
        # A fragile port hears the other models' requests only once it is ruled out.
        if knocked.config in line.fragile and not isinstance(knocked.error, WrongDeviceError | LockedError):
            latest.clear()
        for config in (*line.fragile, *line.configs):
            if not self._is_decided and config.model not in latest:
                latest[config.model] = await self._try(config, self._usual_pace(config))
        for config in line.configs:
            if self._is_decided:
                return
            trial = latest[config.model]
            if isinstance(trial.error, LockedError) or trial.is_conclusive:
                continue
            if not isinstance(trial.error, WrongDeviceError):
                # For a busy UPS to finish, and for late replies to go by, which come one after the other.
                unanswered = sum(attempt.payload is None for attempt in trial.attempts)
                await asyncio.sleep(pace.PATIENT_TIMEOUT * (2 if unanswered > 1 else 1))
            careful = pace.careful(self._usual_pace(config))
            if isinstance((await self._try(config, careful)).error, AmbiguousReplyError):
                # It answers, but the link still expects late replies to what went unanswered.
                await asyncio.sleep(pace.PATIENT_TIMEOUT + LATE_REPLY_HORIZON)
                await self._try(config, careful)

    @property
    def _is_decided(self) -> bool:
        return bool(self._identified) or any(error.look_alike for error in self._evidence.refusals.values())

    def _usual_pace(self, config: UpsConfig) -> Tuning:
        tuning = self._measured_pace(config)
        return pace.waiting(tuning, pace.PATIENT_TIMEOUT) if self._is_slow else tuning

    def _measured_pace(self, config: UpsConfig) -> Tuning:
        slowest = self._evidence.slowest_reply(config.framing)
        return pace.allowing_for(
            self._search.tuning, DRIVERS[config.model].timing_for(config.framing), slowest
        )

    async def _try(self, config: UpsConfig, tuning: Tuning, *, twice: bool = False) -> Trial:
        """Identify one model; `twice` if nothing comes back, and always if a new connection may be why."""
        link = await self._wire.link_for(config)
        connections, started = link.statistics["connections"], self._now()
        try:
            trial = await self._identify(config, tuning)
        except LinkError as error:
            if error.reason != LinkFailure.CONNECTION_REFUSED or not self._evidence.requests:
                raise
            await asyncio.sleep(_SLOT_TIME)
            return await self._try_again(config, tuning)
        if trial.was_answered or not trial.error:
            return trial
        is_new = link.statistics["connections"] != connections
        if is_new and trial.error.reason == Symptom.HUNG_UP and self._wire.has_let_go:
            self._wire.has_let_go = False
            await asyncio.sleep(_SLOT_TIME)
            return await self._try_again(config, tuning)
        if is_new and trial.error.reason == UnansweredError.reason and is_remote(config.endpoint):
            first_sent = trial.attempts[0].sent_at if trial.attempts else started
            await asyncio.sleep(first_sent + _DEAF_TIME - self._now())
            return await self._identify(config, tuning)
        if twice and trial.error.reason in (UnansweredError.reason, GarbledReplyError.reason):
            return await self._identify(config, tuning)
        return trial

    async def _try_again(self, config: UpsConfig, tuning: Tuning) -> Trial:
        """On a connection that is new once more, and so may be deaf at first."""
        trial = await self._identify(config, tuning)
        unheard = not trial.was_answered and trial.error and trial.error.reason == UnansweredError.reason
        return await self._identify(config, tuning) if unheard else trial

    async def _identify(self, config: UpsConfig, tuning: Tuning) -> Trial:
        link = await self._wire.link_for(config)
        driver = DRIVERS[config.model](link, config, tuning)
        driver.leniency = self._leniency
        with self._evidence.recording(driver, config) as trial:
            try:
                await driver.make_contact(find_address=self._search.address is None and link.users == 1)
                driver.facts = {**driver.facts, **await identify(driver, Priority.BACKGROUND)}
            except LinkError as error:
                if error.reason != LinkFailure.CLOSED:
                    raise
                trial.error = UnansweredError("the connection closed", Symptom.HUNG_UP)
            except (WrongDeviceError, RefusedError, UnansweredError) as error:
                trial.error = error
            else:
                self._identified = driver, config
        if trial.error and trial.error.reason == Symptom.WANTS_TLS:
            raise trial.error
        if isinstance(trial.error, WrongDeviceError) and self._leniency is not Leniency.FORCED:
            self._evidence.refusals[config.model] = trial.error
        return trial

    async def _settle_in(self, driver: Driver, config: UpsConfig) -> Found:
        """Find the quickest pace that the line takes, and read the UPS at it."""
        link, used = driver.link, driver.timing

        def driver_at(tuning: Tuning) -> Driver:
            return DRIVERS[config.model](
                link, replace(config, address=driver.address, facts=driver.facts), tuning
            )

        gauge, tuning = pace.Gauge(driver_at), self._usual_pace(config)
        with self._evidence.recording(driver, config), suppress(TimeoutError, LinkError):
            async with asyncio.timeout(_GAUGE_LIMIT):
                tuning = await gauge.with_rest(tuning)
                tuning = await gauge.with_read_limit(tuning, if_unclear=used.max_registers)
        if tuning.max_registers and tuning.max_registers < (used.max_registers or tuning.max_registers + 1):
            # What the gateway refused was taken for registers that the UPS lacks.
            await self._identify(config, tuning)
            driver, _ = self._identified or (driver, config)
        driver = driver_at(tuning)
        with self._evidence.recording(driver, config):
            found = await get_to_know(driver, config, tuning)
        # Telnet mode spoils only some frames, and a UPS that was found through it would fail later.
        if link.in_telnet_mode:
            raise UnansweredError("the gateway is in telnet mode", Symptom.TELNET_MODE)
        return found._replace(tuning=replace(tuning, timeout=self._measured_pace(config).timeout))

    async def _read_anyway(self, config: UpsConfig) -> Found | None:
        """The device as the named model, for the user to judge; None if it cannot even be polled as one."""
        self._leniency = Leniency.FORCED
        last = self._evidence.trials[-1].timing
        tuning = replace(
            self._search.tuning, timeout=last.timeout, request_gap=last.gap, max_registers=last.max_registers
        )
        with suppress(UpsError):
            await self._identify(replace(config, verified=False), tuning)
            if self._identified:
                return await self._settle_in(*self._identified)
        return None

    def _most_telling(self, line: Line | None) -> UpsError:
        # The other models' refusals say nothing while the replies to one of them are being mangled.
        last = {
            trial.config.model: trial
            for trial in self._evidence.trials
            if line and trial.config in line.configs
        }
        for trial in last.values():
            if trial.error and trial.error.reason == Symptom.ODD_REPLY:
                return trial.error
        refusals = self._evidence.refusals.values()
        errors = [
            *sorted(refusals, key=lambda error: (not error.look_alike, -error.closeness)),
            *(trial.error for trial in self._evidence.trials if trial.error),
        ]
        telling = (error for reason in _MOST_TELLING for error in errors if error.reason == reason)
        return next(telling, UnansweredError("no reply"))
