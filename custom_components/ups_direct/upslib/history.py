"""Keeps the raw replies around the last few changes of status, to show how a real unit behaves."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .drivers.base import Driver
from .link.attempt import Attempt
from .link.endpoint import Framing

_EPISODES = 4
_SECONDS_BEFORE = 10.0
_SECONDS_AFTER = 30.0
_REPLIES_BEFORE = 100
_REPLIES_IN_EPISODE = 400
_CHANGES_IN_EPISODE = 20
_QUESTIONS = 100


class _Reply(NamedTuple):
    at: float
    request: bytes
    reply: bytes | None


@dataclass(slots=True)
class _Episode:
    start: float
    end: float
    replies: list[_Reply]
    changes: list[tuple[float, str | None]] = field(default_factory=list)

    @property
    def is_full(self) -> bool:
        return len(self.replies) >= _REPLIES_IN_EPISODE or len(self.changes) >= _CHANGES_IN_EPISODE


class ReplyHistory:
    """Holds only replies that differ from the last to the same request, and only so many of them."""

    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._latest: dict[bytes, bytes | None] = {}
        self._earlier: dict[bytes, bytes | None] = {}
        """How things stood before the oldest of `_recent`."""
        self._recent: deque[_Reply] = deque()
        self._episodes: deque[_Episode] = deque(maxlen=_EPISODES)
        self._status: str | None = None
        self._has_had_status = self._is_silent = False
        self._facts: object = None
        self._paged: set[tuple[int, int]] = set()

    def record(self, attempt: Attempt) -> None:
        """For the link's recorders."""
        request, reply = attempt.request.message, attempt.payload
        same = (
            self._is_silent if reply is None else not self._is_silent and self._latest.get(request) == reply
        )
        if same or not attempt.request.is_read or not self._is_ours(request):
            return
        self._is_silent = reply is None
        _remember(self._latest, request, reply)
        news = _Reply(attempt.sent_at, request, reply)
        self._recent.append(news)
        self._age(news.at)
        if episode := self._open_episode(news.at):
            episode.replies.append(news)

    def note_status(self, status: str | None, now: float) -> None:
        """None is a UPS that does not answer."""
        if status == self._status:
            return
        if self._has_had_status:
            if not (episode := self._open_episode(now)):
                episode = self._new_episode(now)
                self._episodes.append(episode)
            episode.end = now + _SECONDS_AFTER
            episode.changes.append((now, status))
        self._status, self._has_had_status = status, True

    def as_json(self, now: float) -> list[dict[str, Any]]:
        """Oldest first. Times count from each episode's start; a reply of None begins a silence."""
        return [
            {
                "seconds_ago": round(now - episode.start, 1),
                "seconds": round(min(episode.end, now) - episode.start, 1),
                "changes": [
                    {"at": round(at - episode.start, 2), "status": status} for at, status in episode.changes
                ],
                "replies": [
                    {
                        "at": round(max(at - episode.start, 0), 2),
                        "request": request.hex(),
                        "reply": None if reply is None else reply.hex(),
                    }
                    for at, request, reply in episode.replies
                ],
            }
            for episode in self._episodes
        ]

    def _open_episode(self, now: float) -> _Episode | None:
        if self._episodes and now <= (last := self._episodes[-1]).end:
            if not last.is_full:
                return last
            last.end = now
        return None

    def _new_episode(self, now: float) -> _Episode:
        self._age(now)
        start = now - _SECONDS_BEFORE
        before = [_Reply(start, request, reply) for request, reply in self._earlier.items()]
        return _Episode(start, now, [*before, *self._recent])

    def _age(self, now: float) -> None:
        recent = self._recent
        while recent and (len(recent) > _REPLIES_BEFORE or recent[0].at < now - _SECONDS_BEFORE):
            _, request, reply = recent.popleft()
            _remember(self._earlier, request, reply)

    def _is_ours(self, request: bytes) -> bool:
        """Not another UPS's on the same line, nor from a page, whose replies mean nothing without it."""
        driver = self._driver
        if driver.framing is Framing.YDN23:
            return int(request[2:4], 16) == driver.address
        if self._facts is not driver.facts:
            self._facts = driver.facts
            spans = (
                span for row in driver.rows() for span in row.source.spans if span.space.page is not None
            )
            self._paged = {(span.space.code, address) for span in spans for address in span.addresses}
        return request[0] == driver.address and (request[1], int.from_bytes(request[2:4])) not in self._paged


def _remember(replies: dict[bytes, bytes | None], request: bytes, reply: bytes | None) -> None:
    """Newest last, since the blocks of two requests can overlap."""
    replies.pop(request, None)
    replies[request] = reply
    if len(replies) > _QUESTIONS:
        del replies[next(iter(replies))]
