"""One wire: takes requests in turn, and returns only replies that are surely theirs."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from ..errors import AmbiguousReplyError, LibraryError, LinkError, LinkFailure, UnansweredError
from .attempt import Attempt
from .connection import Connection
from .endpoint import Endpoint
from .ledger import Freshness, ReplyCheck
from .memory import WireMemory
from .reply_ids import ReplyIds
from .request import Match, Request
from .second_master import Tally
from .sender import CAREFUL_SETTLE_TIME, LATE_REPLY_HORIZON, Sender
from .stream import Stream
from .timing import Timing
from .turns import Priority, Turns

__all__ = ["Link", "Timing"]

_MOST_LOST_REPEATS = 2


class Link:
    """Opens its endpoint when needed, and again after any failure."""

    def __init__(self, endpoint: Endpoint, memory: WireMemory) -> None:
        self.endpoint = endpoint
        self.statistics: Counter[str] = Counter()
        self.users = 0
        self.reply_ids = ReplyIds()
        self.library_error: LibraryError | None = None
        """The last that a request for this link met."""
        self._ledger, self._foreign = memory.ledger, memory.foreign
        self._connection = Connection(endpoint, memory, self.statistics)
        self._sender = Sender(endpoint, self._connection, memory, self.statistics)
        self.taps: list[Callable[[Request, bytes], None]] = []
        """Told of each request with its trusted reply."""
        self.recorders = self._sender.recorders
        """Told of each frame that is sent, with whatever came of it."""
        self._loop = asyncio.get_running_loop()
        self._turns = Turns()
        self._stream: Stream
        self._closed = False

    @property
    def in_telnet_mode(self) -> bool:
        """Whether the gateway damages frames that hold 0xFF. All others pass, so it may seem to work."""
        return self._sender.in_telnet_mode

    @property
    def has_second_master(self) -> bool:
        """Whether replies to somebody else's requests keep arriving."""
        return self._foreign.prove_second_master(self._loop.time())

    @property
    def cautious_rest(self) -> float:
        """The seconds for which the next request may be held back, to let a late reply go by."""
        return CAREFUL_SETTLE_TIME if self._sender.reply_may_follow else 0

    async def exchange(
        self, request: Request, timing: Timing, priority: Priority, freshness: Freshness = Freshness.PROVEN
    ) -> bytes:
        """Send the request and return its reply's payload. Only a read is ever sent more than once."""
        await self._turns.take(priority)
        try:
            payload = await self._exchange(request, timing, freshness)
        except LibraryError as error:
            self.library_error = error
            raise
        finally:
            self._turns.pass_on()
        for tap in self.taps:
            tap(request, payload)
        return payload

    def keeping_connection(self) -> AbstractContextManager[None]:
        """Silence is no reason to reconnect meanwhile, as in a search that tries wrong framings."""
        return self._connection.kept()

    @contextmanager
    def recording(self, attempts: list[Attempt]) -> Iterator[None]:
        """Add what this task sends meanwhile to `attempts`. Other UPSes may be polled over the same link."""
        task = asyncio.current_task()

        def record(attempt: Attempt) -> None:
            if asyncio.current_task() is task:
                attempts.append(attempt)

        self.recorders.append(record)
        try:
            yield
        finally:
            self.recorders.remove(record)

    def next_transaction(self) -> int:
        """A number for a request whose reply will repeat it."""
        return self._ledger.next_transaction()

    def recent_exchanges(self) -> list[dict[str, str]]:
        """The last requests and whatever came after each, in hexadecimal."""
        return [{"sent": sent.hex(), "received": received.hex()} for sent, received in self._sender.trace]

    async def close(self) -> None:
        """Let the request under way finish, and refuse all others."""
        self._closed = True
        await self._turns.take(Priority.COMMAND)
        try:
            self._ledger.forget_answers()
            await self._connection.close()
        finally:
            self._turns.pass_on()

    async def _exchange(self, request: Request, timing: Timing, freshness: Freshness) -> bytes:
        if self._closed:
            raise LinkError(LinkFailure.CLOSED)
        self._stream = await self._connection.open()
        match = await self._ask(request, timing)
        if not request.learn_ids(self._stream.buffer, match):
            match = await self._ask_again(request, timing)
            if not request.learn_ids(self._stream.buffer, match):
                raise self._ambiguous("the reply has another request's ids")
        if await self._may_be_foreign(request, match, freshness):
            match = await self._single_out(request, timing, freshness)
        await self._rule_out_late_reply(request, timing, freshness, match)
        self._ledger.accept(request, match.reply, self._loop.time())
        return match.payload

    async def _may_be_foreign(self, request: Request, match: Match, freshness: Freshness) -> bool:
        if not request.is_read:
            return False
        # Whoever's it is, a reply that repeats the last answer changes nothing.
        if freshness is not Freshness.PROVEN and match.reply == self._ledger.answer_to(request):
            return False
        if self._foreign.call_for_caution(self._loop.time()):
            return True
        # A second master's very first reply gives itself away by coming too soon, as it was asked for first.
        if freshness is Freshness.LATEST and self._sender.came_early and self.endpoint.is_remote:
            await self._sender.listen_on(self._stream, request)
        others = (
            other.reply for other in request.replies_in(self._stream.buffer) if other.reply != match.reply
        )
        rivalled = not all(map(self._ledger.expects, others))
        return rivalled or bool(self._sender.unasked_replies(self._stream, request))

    async def _single_out(self, request: Request, timing: Timing, freshness: Freshness) -> Match:
        tally = Tally(self._foreign, self._ledger.answer_to(request), freshness)
        for asked in range(tally.most_asks):
            if asked:
                await self._ask_again(request, timing)
            if match := tally.add(await self._sender.all_replies(self._stream, request)):
                return match
        raise self._ambiguous("the reply may be another master's")

    async def _rule_out_late_reply(
        self, request: Request, timing: Timing, freshness: Freshness, match: Match
    ) -> None:
        if match.numbered:
            self._ledger.settle(self._stream.buffer, [match.reply])
        check = self._ledger.check(request, match.reply, freshness, self._sender.sent_at)
        self._sender.reply_may_follow = check.has_rivals
        # A transaction id rules out a double, but a gateway may put the next request's id on a late reply.
        if match.numbered and not check.has_rivals:
            return
        if check.maybe_late:
            self._ledger.maybe_taken(request, match.reply)
            self._ledger.suspect(request, self._loop.time(), self._own_reply_within(timing, check))
        for _ in range(check.repeats):
            if not request.is_read or (await self._ask_again(request, timing)).reply != match.reply:
                self._sender.reply_may_follow = True
                self._ledger.suspect(request, self._loop.time(), self._own_reply_within(timing, check))
                raise self._ambiguous("the reply may belong to an earlier request")

    def _own_reply_within(self, timing: Timing, check: ReplyCheck) -> float:
        if check.maybe_late:
            # If it took another's reply, its own is unanswered, and can be as late as any.
            return timing.timeout + LATE_REPLY_HORIZON
        # Without a late reply in play, the UPS is as quick as it just was, and a reading merely moved.
        return 1.5 * (self._loop.time() - self._sender.sent_at)

    async def _ask_again(self, request: Request, timing: Timing) -> Match:
        if not request.is_read:
            raise self._ambiguous("a write is never repeated to confirm its reply")
        # A lost repeat does not undo the replies so far, and a fresh start would have one more rival.
        give_up_at = self._loop.time() + timing.timeout
        lost = 0
        while True:
            self.statistics["confirmations"] += 1
            try:
                return await self._ask(request, timing)
            except UnansweredError:
                lost += 1
                if lost > _MOST_LOST_REPEATS or self._loop.time() >= give_up_at:
                    raise
            self._stream = await self._connection.open()

    async def _ask(self, request: Request, timing: Timing) -> Match:
        """Some servers close after each reply, which shows only in the silence before the next request."""
        try:
            return await self._sender.ask(self._stream, request, timing)
        except LinkError as error:
            if error.reason != LinkFailure.CLOSED or not (
                self.endpoint.is_remote and self._stream.bytes_received
            ):
                raise
        # Nothing was sent.
        self._stream = await self._connection.open()
        return await self._sender.ask(self._stream, request, timing)

    def _ambiguous(self, detail: str) -> AmbiguousReplyError:
        self.statistics["ambiguous_replies"] += 1
        return AmbiguousReplyError(detail)
