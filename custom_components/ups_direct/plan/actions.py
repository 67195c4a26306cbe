"""Runs the user's lists of actions, so that one that fails or hangs costs only itself."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any, Final, NamedTuple

import probatio
from homeassistant.const import CONF_ALIAS, CONF_DELAY, CONF_TIMEOUT
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config
from homeassistant.helpers.trace import trace_clear

from ..const import DOMAIN
from .settings import Actions

_LOGGER = logging.getLogger(__name__)

PATIENCE: Final = 60.0
"""An action that takes this much longer than its own delays is reported, and no longer waited for."""
# The next action starts after this long at the latest. Quick ones thus keep their order.
_TURN = 2.0
_WAITS = (cv.SCRIPT_ACTION_DELAY, cv.SCRIPT_ACTION_WAIT_TEMPLATE, cv.SCRIPT_ACTION_WAIT_FOR_TRIGGER)
_GATES = (*_WAITS, cv.SCRIPT_ACTION_CHECK_CONDITION, cv.SCRIPT_ACTION_STOP)
_PASSED = "ups_direct_action_passed"
_BLOCKS = ("sequence", "parallel", "then", "else", "choose", "default", "repeat")


class Failure(NamedTuple):
    """An action that did not do its job. Without an error, it has not finished."""

    position: int
    label: str
    error: str | None


def label(action: Mapping[str, Any]) -> str:
    """What the user would know the action by."""
    if alias := action.get(CONF_ALIAS):
        return str(alias)
    name = str(action.get("action") or action.get("service") or next(iter(action), ""))
    targets = named_targets(action, "entity_id")
    return f"{name} ({', '.join(targets)})" if targets else name


def named_targets(action: Mapping[str, Any], kind: str) -> list[str]:
    """The ids of this kind that the action spells out. A template may stand for anything."""
    places = (action, action.get("target"), action.get("data"))
    given = (place.get(kind) for place in places if isinstance(place, Mapping))
    texts = (each for value in given for each in cv.ensure_list(value) if isinstance(each, str))
    return [part.strip() for text in texts if "{" not in text for part in text.split(",")]


def nested(actions: object) -> Iterator[Mapping[str, Any]]:
    """Every enabled action, also inside blocks."""
    for action in actions if isinstance(actions, list | tuple) else [actions]:
        if isinstance(action, Mapping) and action.get("enabled") is not False:
            yield action
            for block in _BLOCKS:
                yield from nested(action.get(block))


def planned_seconds(actions: object) -> float:
    """The delays and time-outs that are written out."""
    total = 0.0
    for action in nested(actions):
        with suppress(probatio.Invalid):
            total += cv.positive_time_period(action.get(CONF_DELAY, action.get(CONF_TIMEOUT))).total_seconds()
    return total


async def async_validated(hass: HomeAssistant, actions: Actions) -> list[dict[str, Any]]:
    """Raises `probatio.Invalid`, or a `HomeAssistantError` for a device that is gone."""
    return await async_validate_actions_config(hass, cv.SCRIPT_SCHEMA(deepcopy(list(actions))))


class ActionRun:
    """One run of one list. It outlives a reload of the UPS's entry, which must not leave a list half done."""

    def __init__(
        self,
        hass: HomeAssistant,
        name: str,
        actions: Actions,
        variables: Mapping[str, Any],
        on_change: Callable[[], None],
    ) -> None:
        """`on_change` is called when there is a new failure, and when the run is over."""
        self._hass, self._name, self._variables = hass, name, dict(variables)
        self._on_change = on_change
        self._tasks: list[asyncio.Task[Any]] = []
        self.failures: list[Failure] = []
        self._hurry: asyncio.Future[None] = hass.loop.create_future()
        self._run = self._spawn(self._async_run(actions))
        self._run.add_done_callback(lambda _: on_change())

    @property
    def is_running(self) -> bool:
        return not self._run.done()

    @callback
    def async_hurry(self) -> None:
        """Let no delay hold up the rest of the list any longer."""
        if not self._hurry.done():
            self._hurry.set_result(None)

    @callback
    def async_cancel(self) -> None:
        """Also ends the actions that were given up on."""
        for task in self._tasks:
            task.cancel()

    def _spawn[T](self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = self._hass.async_create_background_task(work, f"{DOMAIN} {self._name}", eager_start=False)
        self._tasks.append(task)
        return task

    async def _async_run(self, actions: Actions) -> None:
        watched = []
        for position, action in enumerate(actions, 1):
            kind = _kind(action)
            watch = self._spawn(self._async_watch(position, action))
            # A delay or a wait is there to hold the rest up, and a condition to end the list.
            if kind in _WAITS:
                endings: list[asyncio.Future[Any]] = [watch, self._hurry]
                await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            else:
                watched.append(watch)
                await asyncio.wait([watch], timeout=_TURN)
            if kind in _GATES and watch.done() and not watch.result():
                break
        if watched:
            await asyncio.wait(watched)

    async def _async_watch(self, position: int, action: Mapping[str, Any]) -> bool:
        """False if the action ended its script on purpose."""
        attempt = self._spawn(self._async_attempt(position, action))
        await asyncio.wait([attempt], timeout=PATIENCE + planned_seconds(action))
        if attempt.done():
            return attempt.result()
        self._report(Failure(position, label(action), None))
        return True

    async def _async_attempt(self, position: int, action: Mapping[str, Any]) -> bool:
        # A task inherits the trace of whichever automation happened to start it.
        trace_clear()
        try:
            sequence = await async_validated(self._hass, [action, {"variables": {_PASSED: True}}])
            script = Script(self._hass, sequence, self._name, DOMAIN, logger=_LOGGER, log_exceptions=False)
            try:
                result = await script.async_run(dict(self._variables), Context())
            finally:
                await script.async_unload()
        # An action can raise anything, and the others must run all the same.
        except Exception as error:  # noqa: BLE001
            self._report(Failure(position, label(action), str(error) or type(error).__name__))
            return True
        variables = dict(result.variables) if result else {}
        has_passed = bool(variables.pop(_PASSED, False))
        self._variables |= variables
        return has_passed

    def _report(self, failure: Failure) -> None:
        self.failures.append(failure)
        self._on_change()


def _kind(action: Mapping[str, Any]) -> str | None:
    try:
        return cv.determine_script_action(dict(action))
    except ValueError:
        return None
