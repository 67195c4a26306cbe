"""Sends one frame and listens for what fits it. Whether that can be trusted is the link's to judge."""

import asyncio
from collections import Counter, deque
from collections.abc import Callable
from statistics import median_high

from ..errors import AmbiguousReplyError, GarbledReplyError, LinkError, LinkFailure, Symptom, UnansweredError
from .attempt import Attempt
from .connection import Connection
from .endpoint import Endpoint
from .memory import WireMemory
from .read_timeout import ReadTimeout
from .request import Match, Request
from .stream import Stream
from .symptoms import diagnose, greeted_with_telnet
from .timing import Timing

# How long a reply can be late and still be told from a fresh one, counted from its time-out.
LATE_REPLY_HORIZON = 7.0
# Long enough for a doubled reply to start arriving, also through a USB adapter's latency timer.
_SETTLE_TIME = 0.02
# Long enough for a UPS to answer the request before.
CAREFUL_SETTLE_TIME = 0.15
_MAX_WAIT_FOR_QUIET = 0.6
_MOST_LATE_REPLIES = 4
_EARLY = 0.95
_TIMED_QUESTIONS = 128
_TRACE_LENGTH = 40
_TRACE_BYTES = 600


class Sender:
    """Also tells the wire's memory of each request that went unanswered, and each reply that came unasked."""

    def __init__(
        self, endpoint: Endpoint, connection: Connection, memory: WireMemory, statistics: Counter[str]
    ) -> None:
        self._endpoint, self._connection, self._statistics = endpoint, connection, statistics
        self._ledger, self._foreign = memory.ledger, memory.foreign
        self._loop = asyncio.get_running_loop()
        self.recorders: list[Callable[[Attempt], None]] = []
        self.trace: deque[tuple[bytes, bytes]] = deque(maxlen=_TRACE_LENGTH)
        self.sent_at = 0.0
        self.reply_may_follow = False
        """Another reply like the last is expected, and must go by before anything is asked that it fits."""
        self.came_early = False
        """The last reply came sooner than any before it to that question."""
        self._quickest: dict[bytes, float] = {}
        self.in_telnet_mode = False
        self._passes_0xff = False
        self._echoes = False
        self._read_timeout = ReadTimeout()
        self._taken: deque[bytes] = deque(maxlen=2)
        self._reply_seconds: deque[float] = deque(maxlen=8)
        self._accounted: int | None = None
        """How many bytes of the buffer are known to be no second master's. None: all that will come."""

    async def ask(self, stream: Stream, request: Request, timing: Timing) -> Match:
        """Send once."""
        await self._wait_for_quiet(stream, request, timing)
        if not stream.is_open:
            raise LinkError(LinkFailure.CLOSED)
        self._foreign.note(self.unasked_replies(stream, request), self._loop.time())
        self._ledger.settle(stream.buffer, self._taken)
        self.sent_at = self._loop.time()
        # What comes in place of a reply may be that reply in an odd shape.
        self._accounted = None
        received = stream.bytes_received
        self._statistics["requests"] += 1
        self._statistics["bytes_sent"] += len(request.frame)
        payload, reason = None, None
        try:
            match = await self._send_and_listen(stream, request, timing)
            payload = match.payload
            self._note_reply(stream, request, timing, match)
        except UnansweredError as error:
            reason = error.reason
            raise
        finally:
            self._statistics["bytes_received"] += stream.bytes_received - received
            self.trace.append((request.frame, stream.buffer[-_TRACE_BYTES:]))
            seconds = self._loop.time() - self.sent_at
            for record in self.recorders:
                record(Attempt(request, self.sent_at, seconds, stream.buffer, payload, reason))
        return match

    def unasked_replies(self, stream: Stream, request: Request) -> list[bytes]:
        """Those since the last request that are neither its reply, nor a double, nor a late one."""
        if self._accounted is None or len(stream.buffer) == self._accounted:
            return []
        replies = request.readings_in(stream.buffer)
        return [reply for reply in replies if reply not in self._taken and not self._ledger.expects(reply)]

    async def listen_on(self, stream: Stream, request: Request) -> None:
        """For as long as our reply could take behind another's."""
        wire_time = (len(request.frame) + request.reply_size) * self._endpoint.byte_time
        deadline = (
            self._loop.time() + max(wire_time, median_high(self._reply_seconds or [0])) + 2 * _SETTLE_TIME
        )
        while await stream.wait(deadline):
            pass

    async def all_replies(self, stream: Stream, request: Request) -> list[Match]:
        """Listen on, and return all that fit."""
        await self.listen_on(stream, request)
        self._foreign.note(self.unasked_replies(stream, request), self._loop.time(), surely_theirs=False)
        self._accounted = None
        return [match for match in request.replies_in(stream.buffer) if not match.symptom]

    async def _send_and_listen(self, stream: Stream, request: Request, timing: Timing) -> Match:
        try:
            stream.send(request.frame)
            return await self._listen(stream, request, timing)
        except (OSError, UnansweredError, asyncio.CancelledError) as error:
            self._expect_late_reply(request, timing)
            self._connection.unanswered(self.sent_at)
            if not request.is_read:
                stream.withdraw()
                # An abort takes a turn of the loop, in which the kernel could deliver the "failed" write.
                if not stream.is_open:
                    await stream.close()
            if isinstance(error, OSError):
                symptom = Symptom.HUNG_UP if self._endpoint.is_remote else None
                raise UnansweredError("the connection broke", symptom) from error
            raise

    async def _listen(self, stream: Stream, request: Request, timing: Timing) -> Match:
        wire_time = (len(request.frame) + request.reply_size) * self._endpoint.byte_time
        timeout = timing.timeout
        if request.is_read:
            timeout = self._read_timeout.seconds(request.question, timeout, self.sent_at)
        deadline = self.sent_at + timeout + wire_time
        # Where the acknowledgement repeats the request, the first copy on an echoing line is not it.
        echo_pending = self._echoes or timing.local_echo or not request.reply_repeats_request
        echoed, late_replies = False, 0
        while await stream.wait(deadline):
            if echo_pending and (start := request.echo_in(stream.buffer)) >= 0:
                stream.buffer = stream.buffer[start + len(request.frame) :]
                echo_pending, echoed = False, True
            if match := request.find_reply(stream.buffer):
                if request.is_read:
                    self._echoes = echoed
                    now = self._loop.time()
                    self._read_timeout.answered(request.question, now - self.sent_at - wire_time, now)
                return match
            # A UPS that has only now answered an earlier request has only now begun on this one.
            late = min(sum(map(self._ledger.expects, request.readings_in(stream.buffer))), _MOST_LATE_REPLIES)
            if late > late_replies:
                now = self._loop.time()
                if request.is_read:
                    self._read_timeout.late_reply(request.question, now)
                    timeout = self._read_timeout.seconds(request.question, timing.timeout, now)
                late_replies, deadline = late, now + timeout + wire_time
        self._read_timeout.failed(
            request.question, self.sent_at, self._loop.time(), cut_short=timeout < timing.timeout
        )
        error = diagnose(stream, request, self._endpoint, self._ledger)
        self._statistics["garbled_replies" if isinstance(error, GarbledReplyError) else "timeouts"] += 1
        if error.symptom is Symptom.TELNET_MODE:
            self.in_telnet_mode, self._passes_0xff = True, False
        if late_replies and not error.symptom:
            raise AmbiguousReplyError("only the replies to earlier requests came")
        raise error

    def _note_reply(self, stream: Stream, request: Request, timing: Timing, match: Match) -> None:
        self._connection.answered()
        if match.symptom:
            self._statistics[match.symptom.value] += 1
            # The gateway has given up, but the UPS may yet answer it.
            if match.symptom is Symptom.GATEWAY_NO_REPLY:
                self._expect_late_reply(request, timing)
            raise UnansweredError("no reply from behind the gateway", match.symptom)
        self._taken.append(match.reply)
        self._time_reply(request, self._loop.time() - self.sent_at)
        self._accounted = match.end - match.start
        if not request.is_binary:
            self.in_telnet_mode = False
        elif 0xFF in match.payload[:-1]:
            self.in_telnet_mode, self._passes_0xff = False, True
        elif not self._passes_0xff and greeted_with_telnet(stream, self._endpoint):
            self.in_telnet_mode = True

    def _time_reply(self, request: Request, seconds: float) -> None:
        self._reply_seconds.append(seconds)
        quickest = self._quickest.pop(request.question, seconds)
        self.came_early = seconds < _EARLY * quickest
        self._quickest[request.question] = min(quickest, seconds)
        if len(self._quickest) > _TIMED_QUESTIONS:
            del self._quickest[next(iter(self._quickest))]

    async def _wait_for_quiet(self, stream: Stream, request: Request, timing: Timing) -> None:
        quiet = timing.gap
        if self.reply_may_follow or not request.numbered:
            quiet = max(quiet, self._endpoint.frame_gap)
            careful = self.reply_may_follow or not request.is_read
            if any(map(request.fits, (self._ledger.last_reply, *(self._taken if careful else ())))):
                quiet = max(quiet, CAREFUL_SETTLE_TIME if careful else _SETTLE_TIME)
        give_up = self._loop.time() + quiet + _MAX_WAIT_FOR_QUIET
        while await stream.wait(min(stream.last_received + quiet, give_up)):
            pass

    def _expect_late_reply(self, request: Request, timing: Timing) -> None:
        now = self._loop.time()
        cut_short = max(self.sent_at + timing.timeout - now, 0)
        self._ledger.unanswered(request, now, cut_short + max(LATE_REPLY_HORIZON, timing.timeout))
