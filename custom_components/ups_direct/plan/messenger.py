"""Tells the user: in Home Assistant at once, and on each phone as soon as it can be reached."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from typing import Final

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..issues import async_raise_repair
from ..markdown import escape_markdown
from ..upslib.backoff import Backoff
from .store import Letter
from .wording import Note

_LOGGER = logging.getLogger(__name__)

PROBLEM_REPAIR: Final = "plan_problem"
_NOTIFY = "notify"
_SEND_MESSAGE = "send_message"
_PHONE_APP = "mobile_app"
# The last actions wait for a message, and must not wait for a router that has no power.
_TIMEOUT = 10.0
_RETRIES = (15, 30, 60, 60, 120, 300, 300, 900, 1800)
_MOST_LETTERS = 50


@callback
def async_phones(hass: HomeAssistant) -> dict[str, str]:
    """The name of everything that takes a message, by its action or entity."""
    names = {
        f"{_NOTIFY}.{action}": action.removeprefix(f"{_PHONE_APP}_").replace("_", " ").title()
        for action in hass.services.async_services_for_domain(_NOTIFY)
        if action not in (_SEND_MESSAGE, "persistent_notification")
    }
    for state in hass.states.async_all(_NOTIFY):
        listed = er.async_get(hass).async_get(state.entity_id)
        # The app offers each phone as an action too.
        if listed is None or listed.platform != _PHONE_APP:
            names.setdefault(state.entity_id, state.name)
    return dict(sorted(names.items(), key=lambda item: (not is_phone_app(item[0]), item[1])))


def is_phone_app(phone: str) -> bool:
    return phone.startswith(f"{_NOTIFY}.{_PHONE_APP}_")


@callback
def async_show(hass: HomeAssistant, note: Note, notification_id: str | None = None) -> None:
    persistent_notification.async_create(hass, escape_markdown(note.text), note.title, notification_id)


class Messenger:
    """Keeps a message in the stored outbox until its phone has taken it."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, outbox: list[Letter], on_change: Callable[[], None]
    ) -> None:
        self._hass, self._entry, self._outbox, self._on_change = hass, entry, outbox, on_change
        self.phones: Sequence[str] = ()
        self._backoffs: dict[Letter, Backoff] = {}
        self._on_the_way: set[Letter] = set()

    @property
    def is_sending(self) -> bool:
        """Whether a message is still having its first try."""
        return any(letter not in self._backoffs for letter in self._outbox)

    @callback
    def async_tell(self, note: Note) -> None:
        """Replaces the news before it, also where that has not been delivered."""
        async_show(self._hass, note, f"{DOMAIN}_{self._entry.entry_id}_plan")
        self._outbox[:] = [each for each in self._outbox if each.is_problem or each not in self._backoffs]
        self._post(note, is_problem=False)

    @callback
    def async_report(self, note: Note) -> None:
        """A repair also outlasts the halt that may follow, which a notification does not."""
        _LOGGER.warning("%s. %s", note.title, note.text)
        async_show(self._hass, note)
        texts = {"problem": note.text}
        async_raise_repair(
            self._hass, self._entry, PROBLEM_REPAIR, ir.IssueSeverity.ERROR, texts, until_confirmed=True
        )
        self._post(note, is_problem=True)

    @callback
    def async_deliver(self) -> None:
        """Try each letter whose turn it is."""
        now = self._hass.loop.time()
        self._backoffs = {letter: each for letter, each in self._backoffs.items() if letter in self._outbox}
        for letter in list(self._outbox):
            backoff = self._backoffs.get(letter)
            if letter not in self._on_the_way and (backoff is None or backoff.is_due(now)):
                self._on_the_way.add(letter)
                self._entry.async_create_background_task(
                    self._hass, self._async_try(letter), f"{DOMAIN} message", eager_start=False
                )

    def _post(self, note: Note, *, is_problem: bool) -> None:
        letters = (Letter(phone, *note, is_problem) for phone in self.phones)
        self._outbox[:] = list(dict.fromkeys([*self._outbox, *letters]))[-_MOST_LETTERS:]

    async def _async_try(self, letter: Letter) -> None:
        is_done = True
        try:
            async with asyncio.timeout(_TIMEOUT):
                await self._async_send(letter)
        # A notifier can raise anything.
        except Exception as error:  # noqa: BLE001
            backoff = self._backoffs.setdefault(letter, Backoff(_RETRIES))
            is_done = backoff.failures >= len(_RETRIES)
            if is_done or not backoff.failures:
                outcome = "giving up" if is_done else "trying again"
                _LOGGER.warning("Cannot send a message to %s, %s: %r", letter.phone, outcome, error)
            backoff.failed(self._hass.loop.time())
        self._on_the_way.discard(letter)
        if is_done and letter in self._outbox:
            self._outbox.remove(letter)
        self._on_change()

    async def _async_send(self, letter: Letter) -> None:
        action, data = (
            letter.phone.removeprefix(f"{_NOTIFY}."),
            {"title": letter.title, "message": letter.text},
        )
        if not self._hass.services.has_service(_NOTIFY, action):
            state = self._hass.states.get(letter.phone)
            if state is None or state.state == STATE_UNAVAILABLE:
                raise HomeAssistantError("it is not available")
            action, data = _SEND_MESSAGE, {**data, ATTR_ENTITY_ID: letter.phone}
        await self._hass.services.async_call(_NOTIFY, action, data, blocking=True)
