"""Some gateways send the replies meant for one client to all. Such a reply can pass for ours."""

from collections import Counter, deque
from collections.abc import Iterable

from .ledger import Freshness
from .request import Match

_ASKS_FOR_A_VOTE = 3
_CAUTION_SECONDS = 900.0
# A single stray reply can be our own, very late.
_PROOF_REPLIES, _PROOF_SECONDS = 5, 300.0
_REMEMBERED = 64


class ForeignReplies:
    """The intact replies on one wire that none of our requests accounts for."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_PROOF_REPLIES)
        self._replies: deque[bytes] = deque(maxlen=_REMEMBERED)

    def note(self, replies: Iterable[bytes], now: float, *, surely_theirs: bool = True) -> None:
        for reply in replies:
            self._times.append(now)
            if surely_theirs:
                self._replies.append(reply)

    def call_for_caution(self, now: float) -> bool:
        return bool(self._times) and now - self._times[-1] < _CAUTION_SECONDS

    def prove_second_master(self, now: float) -> bool:
        return len(self._times) == _PROOF_REPLIES and now - self._times[0] < _PROOF_SECONDS

    def is_usual(self, reply: bytes) -> bool:
        return self._replies.count(reply) > 1


class Tally:
    """Picks our reply from those that follow several sendings of one read.

    Ours follows every sending, so a reply that comes alone is ours unless ours was lost. It must do so twice,
    and three times to change a status, since two of ours are often lost together.
    """

    def __init__(self, foreign: ForeignReplies, known: bytes | None, freshness: Freshness) -> None:
        """`known` is the last answer to this read."""
        self._foreign, self._known = foreign, known
        self._votes: Counter[bytes] = Counter()
        self._alone_in_a_row = 0
        # A live reading differs each time, so for it a run of lone replies must do.
        self._run, self._votes_for_news = (2, 2) if freshness is Freshness.RECENT else (4, 3)
        self.most_asks = _ASKS_FOR_A_VOTE * self._votes_for_news

    def add(self, matches: Iterable[Match]) -> Match | None:
        """Count all that fitted after one sending; returns our reply once that is sure."""
        found = list({match.reply: match for match in matches}.values())
        self._alone_in_a_row = self._alone_in_a_row + 1 if len(found) == 1 else 0
        if len(found) > 1:
            found = [
                each for each in found if each.reply == self._known or not self._foreign.is_usual(each.reply)
            ]
        if len(found) != 1:
            return None
        reply = found[0].reply
        self._votes[reply] += 1
        needed = 2 if reply == self._known else self._votes_for_news
        return found[0] if self._votes[reply] >= needed or self._alone_in_a_row >= self._run else None
