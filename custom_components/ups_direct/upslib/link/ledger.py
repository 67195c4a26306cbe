"""Decides whether a reply can be trusted.

Serial replies do not say what they answer, and a gateway may put the wrong transaction id on a late one.
So a reply is trusted only when no unanswered request could have produced it, or once it has come more
often than there are such requests.
"""

from collections import deque
from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

from .request import Request

_MAX_OPEN = 64
_MAX_ANSWERS = 128


class Freshness(Enum):
    """How sure a read must be that its reply is not a late one."""

    RECENT = auto()
    """A late reply to the very same request will do: it is the right data, some seconds old at most."""
    LATEST = auto()
    """The same, unless it could undo a change that has been seen since, as with a status."""
    PROVEN = auto()
    """No late reply will do, as with the read-back of a setting."""


class ReplyCheck(NamedTuple):
    """What else could have caused a reply, and how to rule that out."""

    repeats: int
    """How many more equal replies it takes to be sure."""
    has_rivals: bool
    """Another request may yet be answered with a reply like this."""
    maybe_late: bool
    """It may be the reply to one that timed out, and the request's own is then still to come."""


class _Open(NamedTuple):
    request: Request
    noted: float
    expires: float
    timed_out: bool
    """False if it took a reply that may have been another's."""
    swapped: bool = False
    """Another request may have taken its reply, so the one still to come may be that request's."""


class _Answer(NamedTuple):
    reply: bytes
    since: float


class Ledger:
    """The unanswered requests of one wire, and the last answer to each question."""

    def __init__(self) -> None:
        self.last_reply = b""
        self._last_request = b""
        self._open: deque[_Open] = deque(maxlen=_MAX_OPEN)
        self._answers: dict[bytes, _Answer] = {}
        self._transaction = 0

    def next_transaction(self) -> int:
        self._transaction = self._transaction % 0xFFFF + 1
        return self._transaction

    def unanswered(self, request: Request, now: float, patience: float) -> None:
        """Expect a late reply for `patience` seconds."""
        self._open.append(_Open(request, now, now + patience, timed_out=True))

    def suspect(self, request: Request, now: float, patience: float) -> None:
        """Note a request that seems answered but may not be. Once is enough for each question."""
        others = (
            entry for entry in self._open if entry.timed_out or entry.request.question != request.question
        )
        self._open = deque((*others, _Open(request, now, now + patience, timed_out=False)), _MAX_OPEN)

    def maybe_taken(self, request: Request, reply: bytes) -> None:
        """Note that `request` may have taken the late reply of another."""
        for position, entry in enumerate(list(self._open)):
            other = entry.request
            # A refusal fits every read, yet the reply that it leaves to come has this request's length.
            if (
                other.question != request.question
                and other.fits(reply)
                and request.may_be_answered_like(other)
            ):
                self._open[position] = entry._replace(swapped=True)

    def settle(self, heard: bytes, taken: Collection[bytes]) -> None:
        """Strike off the requests whose late replies are in `heard`; those `taken` lately may be doubles."""
        for entry in list(self._open):
            if not (entry.timed_out and (match := entry.request.find_reply(heard))) or match.symptom:
                continue
            reply = match.reply
            heard = heard[: match.start] + heard[match.end :]
            if match.numbered:
                self._open = deque(
                    (each for each in self._open if each.request is not entry.request), _MAX_OPEN
                )
                self.maybe_taken(entry.request, reply)
                continue
            claimants = [other for other in self._open if other.request.fits(reply)]
            if reply not in taken and len({other.request.question for other in claimants}) == 1:
                self._strike_one([other for other in claimants if other.timed_out])

    def _strike_one(self, alike: list[_Open]) -> None:
        """Which was answered is not known, so the rest keep the oldest times and longest lives."""
        for entry in alike:
            self._open.remove(entry)
        noted, expires = sorted(entry.noted for entry in alike), sorted(entry.expires for entry in alike)
        swapped = any(entry.swapped for entry in alike)
        for times in zip(noted, expires[1:], strict=False):
            self._open.append(_Open(alike[0].request, *times, timed_out=True, swapped=swapped))

    def check(self, request: Request, reply: bytes, freshness: Freshness, asked_at: float) -> ReplyCheck:
        if any(entry.expires <= asked_at for entry in self._open):
            self._open = deque((entry for entry in self._open if entry.expires > asked_at), _MAX_OPEN)
        rivals = [entry for entry in self._open if entry.request.fits(reply)]
        doubled = request.is_read and reply == self.last_reply and request.question != self._last_request
        maybe_late = any(rival.timed_out for rival in rivals)
        known = self._answers.get(request.question)
        if freshness is not Freshness.PROVEN and known and known.reply == reply and not doubled:
            # Whoever's it is, it changes nothing.
            return ReplyCheck(0, bool(rivals), maybe_late)

        def matters(rival: _Open) -> bool:
            if rival.swapped or rival.request.question != request.question or freshness is Freshness.PROVEN:
                return True
            return freshness is Freshness.LATEST and (known is None or rival.noted <= known.since)

        timed_out = [rival.timed_out for rival in rivals if matters(rival)]
        # Suspects hand one stray reply down the line, so together they count once.
        return ReplyCheck(sum(timed_out) + (doubled or not all(timed_out)), bool(rivals), maybe_late)

    doubts = check
    """The name that `check` had in 0.1.0."""

    def expects(self, reply: bytes) -> bool:
        """Whether it could be the reply to one of our earlier requests."""
        return any(entry.request.fits(reply) for entry in self._open)

    def answer_to(self, request: Request) -> bytes | None:
        known = self._answers.get(request.question)
        return known.reply if known else None

    def forget_answers(self) -> None:
        """Whoever asks next has heard none of them."""
        self._answers.clear()

    def accept(self, request: Request, reply: bytes, now: float) -> None:
        self._last_request, self.last_reply = request.question, reply
        known = self._answers.pop(request.question, None)
        self._answers[request.question] = known if known and known.reply == reply else _Answer(reply, now)
        if len(self._answers) > _MAX_ANSWERS:
            del self._answers[next(iter(self._answers))]
