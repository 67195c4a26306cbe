"""One wire: takes requests in turn, and returns only replies that are surely theirs."""

import asyncio
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..errors import AmbiguousReplyError, GarbledReplyError, LinkError, LinkFailure, UnansweredError
from .attempt import Attempt
from .endpoint import Endpoint
from .ledger import Doubts, Freshness, Ledger
from .request import Request
from .stream import Stream
from .turns import Priority, Turns

# How long a reply can be late and still be told from a fresh one, counted from its time-out.
_LATE_REPLY_HORIZON = 7.0
# A gateway that lost power leaves its socket open at our end.
_REOPEN_AFTER_SILENCE = 3.0
# Long enough for a doubled reply to start arriving, also through a USB adapter's latency timer.
_SETTLE_TIME = 0.02
# Long enough for a UPS to answer the request before.
_CAREFUL_SETTLE_TIME = 0.15
_MAX_WAIT_FOR_QUIET = 0.6
_FRAME_GAP_BYTES = 3.5
_TRACE_LENGTH = 40
_TRACE_BYTES = 600


@dataclass(frozen=True, slots=True)
class Timing:
    """How patient to be with one UPS."""

    timeout: float = 1.0
    """Seconds for the UPS to answer, on top of the time that the frames spend on the wire."""
    gap: float = 0.0
    """Seconds of silence before a request."""
    local_echo: bool = False
    """The adapter is known to hear itself. An echo that is seen counts either way."""
    max_registers: int | None = None
    """The longest read that the gateway passes, if that is less than the UPS allows."""


class Link:
    """Opens its endpoint when needed, and again after any failure."""

    def __init__(self, endpoint: Endpoint, ledger: Ledger) -> None:
        self.endpoint = endpoint
        self.statistics: Counter[str] = Counter()
        self.users = 0
        self.taps: list[Callable[[Request, bytes], None]] = []
        """Told of each request with its trusted reply."""
        self.recorders: list[Callable[[Attempt], None]] = []
        """Told of each frame that is sent, with whatever came of it."""
        self.in_telnet_mode = False
        self._keepers = 0
        self._ledger = ledger
        self._loop = asyncio.get_running_loop()
        self._turns = Turns()
        self._stream: Stream | None = None
        self._closed = False
        self._sent_at = 0.0
        self._echoes = False
        self._reply_may_follow = False
        self._taken: deque[bytes] = deque(maxlen=2)
        self._silent_since: float | None = None
        self._trace: deque[tuple[bytes, bytes]] = deque(maxlen=_TRACE_LENGTH)

    async def exchange(
        self, request: Request, timing: Timing, priority: Priority, freshness: Freshness = Freshness.PROVEN
    ) -> bytes:
        """Send the request and return its reply's payload. Only a read is ever sent more than once."""
        await self._turns.take(priority)
        try:
            payload = await self._exchange(request, timing, freshness)
        finally:
            self._turns.pass_on()
        for tap in self.taps:
            tap(request, payload)
        return payload

    @contextmanager
    def keeping_connection(self) -> Iterator[None]:
        """Silence is no reason to reconnect meanwhile, as in a search that tries wrong framings."""
        self._keepers += 1
        try:
            yield
        finally:
            self._keepers -= 1

    def next_transaction(self) -> int:
        """A number for a request whose reply will repeat it."""
        return self._ledger.next_transaction()

    def recent_exchanges(self) -> list[dict[str, str]]:
        """The last requests and whatever came after each, in hexadecimal."""
        return [{"sent": sent.hex(), "received": received.hex()} for sent, received in self._trace]

    async def close(self) -> None:
        """Let the request under way finish, and refuse all others."""
        self._closed = True
        await self._turns.take(Priority.COMMAND)
        try:
            self._ledger.forget_answers()
            await self._disconnect()
        finally:
            self._turns.pass_on()

    async def _exchange(self, request: Request, timing: Timing, freshness: Freshness) -> bytes:
        stream = await self._connect()
        reply, payload = await self._ask(stream, request, timing)
        if request.numbered:
            return payload
        doubts = self._ledger.doubts(request, reply, freshness, self._sent_at)
        # If so, it and any double of it must go by before anything is asked that it would fit.
        self._reply_may_follow = doubts.has_rivals
        if doubts.maybe_late:
            self._ledger.maybe_taken(request, reply)
            self._ledger.suspect(request, self._loop.time(), timing.timeout)
        for _ in range(doubts.repeats):
            self.statistics["confirmations"] += request.is_read
            if not request.is_read or (await self._ask(stream, request, timing))[0] != reply:
                self._reply_may_follow = True
                self._ledger.suspect(request, self._loop.time(), self._own_reply_within(timing, doubts))
                self.statistics["ambiguous_replies"] += 1
                raise AmbiguousReplyError("the reply may belong to an earlier request")
        self._ledger.accept(request, reply, self._loop.time())
        return payload

    def _own_reply_within(self, timing: Timing, doubts: Doubts) -> float:
        """Without a late reply in play, the UPS is as quick as it just was, and a reading merely moved."""
        return timing.timeout if doubts.maybe_late else 1.5 * (self._loop.time() - self._sent_at)

    async def _ask(self, stream: Stream, request: Request, timing: Timing) -> tuple[bytes, bytes]:
        """Send once; returns the reply as it was on the wire, and its payload."""
        await self._wait_for_quiet(stream, request, timing)
        if not stream.is_open:
            raise LinkError(LinkFailure.CLOSED)
        self._ledger.settle(stream.buffer, self._taken)
        self._sent_at = self._loop.time()
        received = stream.bytes_received
        self.statistics["requests"] += 1
        self.statistics["bytes_sent"] += len(request.frame)
        answer = None
        try:
            stream.send(request.frame)
            answer = await self._listen(stream, request, timing)
        except OSError as error:
            self._expect_late_reply(request, timing)
            raise UnansweredError("the connection broke") from error
        except UnansweredError, asyncio.CancelledError:
            self._expect_late_reply(request, timing)
            if not request.is_read:
                stream.reset_on_close()
            if self._silent_since is None:
                self._silent_since = self._sent_at
            raise
        finally:
            self.statistics["bytes_received"] += stream.bytes_received - received
            self._trace.append((request.frame, stream.buffer[-_TRACE_BYTES:]))
            seconds = self._loop.time() - self._sent_at
            payload, reason = (answer[1], None) if answer else (None, UnansweredError.reason)
            for record in self.recorders:
                record(Attempt(request, self._sent_at, seconds, stream.buffer, payload, reason))
        self._silent_since = None
        self._taken.append(answer[0])
        return answer

    async def _listen(self, stream: Stream, request: Request, timing: Timing) -> tuple[bytes, bytes]:
        wire_time = (len(request.frame) + request.reply_size) * self.endpoint.byte_time
        deadline = self._loop.time() + timing.timeout + wire_time
        # Where the acknowledgement repeats the request, the first copy on an echoing line is not it.
        echo_pending = self._echoes or timing.local_echo or not request.reply_repeats_request
        echoed = False
        while await stream.wait(deadline):
            if echo_pending and (start := request.echo_in(stream.buffer)) >= 0:
                stream.buffer = stream.buffer[start + len(request.frame) :]
                echo_pending, echoed = False, True
            if match := request.find_reply(stream.buffer):
                if request.is_read:
                    self._echoes = echoed
                return stream.buffer[match.start : match.end], match.payload
        if stream.buffer:
            self.statistics["garbled_replies"] += 1
            raise GarbledReplyError("no valid reply")
        self.statistics["timeouts"] += 1
        raise UnansweredError("no reply" if stream.is_open else "the connection closed")

    async def _wait_for_quiet(self, stream: Stream, request: Request, timing: Timing) -> None:
        quiet = timing.gap
        if not request.numbered:
            quiet = max(quiet, _FRAME_GAP_BYTES * self.endpoint.byte_time)
            careful = self._reply_may_follow or not request.is_read
            if any(map(request.find_reply, (self._ledger.last_reply, *(self._taken if careful else ())))):
                quiet = max(quiet, _CAREFUL_SETTLE_TIME if careful else _SETTLE_TIME)
        give_up = self._loop.time() + quiet + _MAX_WAIT_FOR_QUIET
        while await stream.wait(min(stream.last_received + quiet, give_up)):
            pass

    def _expect_late_reply(self, request: Request, timing: Timing) -> None:
        self._ledger.unanswered(request, self._loop.time(), max(_LATE_REPLY_HORIZON, timing.timeout))

    async def _connect(self) -> Stream:
        if self._closed:
            raise LinkError(LinkFailure.CLOSED)
        if self._stream and self._seems_dead(self._stream):
            await self._disconnect()
        if self._stream is None:
            self._stream = await Stream.open(self.endpoint)
            self.statistics["connections"] += 1
        return self._stream

    def _seems_dead(self, stream: Stream) -> bool:
        if self._silent_since is None or self._keepers:
            return not stream.is_open
        silence = self._loop.time() - self._silent_since
        return not stream.is_open or not stream.bytes_received or silence >= _REOPEN_AFTER_SILENCE

    async def _disconnect(self) -> None:
        stream, self._stream, self._silent_since = self._stream, None, None
        if stream:
            await stream.close()
