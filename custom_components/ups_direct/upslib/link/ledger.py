"""Requests whose replies may still turn up.

Serial replies do not say what they answer. So a reply is only trusted when no unanswered request
could have produced it, or when it has come more often than there are such requests.
"""

from collections import deque
from typing import NamedTuple

from .request import Request

_MAX_OPEN = 64


class OpenRequest(NamedTuple):
    """A request that may yet be answered."""

    request: Request
    expires: float
    timed_out: bool
    """False if it took a reply that may have been another's."""


class Ledger:
    """The unanswered requests of one wire, oldest first."""

    def __init__(self) -> None:
        self._open: deque[OpenRequest] = deque(maxlen=_MAX_OPEN)
        self._transaction = 0

    def next_transaction(self) -> int:
        self._transaction = self._transaction % 0xFFFF + 1
        return self._transaction

    def add(self, request: Request, expires: float) -> None:
        if not request.numbered:
            self._open.append(OpenRequest(request, expires, timed_out=True))

    def suspect(self, request: Request, expires: float) -> None:
        """Note a request that seems answered but may not be. Once is enough for each question."""
        others = (entry for entry in self._open if entry.timed_out or entry.request.frame != request.frame)
        self._open = deque((*others, OpenRequest(request, expires, timed_out=False)), _MAX_OPEN)

    def expire(self, now: float) -> None:
        if any(entry.expires <= now for entry in self._open):
            self._open = deque((entry for entry in self._open if entry.expires > now), _MAX_OPEN)

    def claimants(self, reply: bytes) -> list[OpenRequest]:
        """The unanswered requests that this reply would fit."""
        return [entry for entry in self._open if entry.request.find_reply(reply)]
