"""The habits of cheap serial-to-network gateways: `Line(units, "tcp", gateway=Gateway(deaf_seconds=1))`."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, replace
from typing import Literal

from .framing import Message, RtuFramer
from .modbus_server import exception_reply
from .ports import Client
from .ups import Framing

# WILL suppress go-ahead, WILL echo, DO binary.
_TELNET_GREETING = bytes.fromhex("fffb03fffb01fffd00")
_TELNET_COMMAND = re.compile(rb"\xff(?:(\xff)|[\xfb-\xfe].|.|$)", re.DOTALL)
# Fatal: protocol version.
_TLS_ALERT = bytes.fromhex("15030300020246")
_WEB_PAGE = b"HTTP/1.1 400 Bad Request\r\nConnection: close\r\n\r\n"
_READS = (3, 4)


@dataclass(frozen=True)
class SecondMaster:
    """Another client, which sends `request` every `period` seconds. Its replies go to every client."""

    request: Message
    period: float = 0.37
    #: What it gets, if not the UPS's own reply: any values, in the shape of a reply that we wait for.
    reply: Message | None = None


@dataclass
class Gateway:
    """With its defaults it has no flaw. Fields may be changed while the line runs."""

    #: What is sent in a connection's first seconds is lost.
    deaf_seconds: float = 0.0
    #: There is one slot, which is free again this many seconds after a close.
    slot_release: float | None = None
    reply_delay: float = 0.0
    #: A request that comes sooner than this after the last reply is lost.
    rest: float = 0.0
    #: A longer read gets the exception `too_many_code`, or no reply if that is None.
    max_registers: int | None = None
    too_many_code: int | None = 0x03
    #: The ids in every Modbus TCP reply, whatever the request had.
    transaction: int | None = None
    unit: int | None = None
    #: The address that Modbus TCP requests for unit 0 or 255 are passed to.
    default_unit: int | None = None
    #: Closes each connection when it is spoken to. With `tls`, it sends an alert first.
    hangs_up: bool = False
    tls: bool = False
    #: Takes 0xFF for the start of a command, and doubles it in replies. It negotiates if it `greets`.
    telnet: bool = False
    greets: bool = True
    #: Replies have a wrong `length` in the Modbus TCP header, keep their RTU `crc` behind it,
    #: are one register `short`, or come from its `web` server.
    odd_shape: Literal["length", "crc", "short", "web"] | None = None
    #: Answers a read with its last reply while the UPS is silent.
    caches: bool = False
    #: Change this one with `Line.set_second_master`.
    second_master: SecondMaster | None = None

    _last_reply_at: float = field(default=float("-inf"), init=False)
    _cache: dict[tuple[int, int, bytes], Message] = field(default_factory=dict, init=False)

    def has_slot(self, clients: int, last_closed: float) -> bool:
        return self.slot_release is None or (not clients and _now() - last_closed >= self.slot_release)

    def greet(self, client: Client) -> None:
        if self.telnet and self.greets:
            client.write(_TELNET_GREETING)

    def inbound(self, client: Client, data: bytes) -> bytes:
        """What is left of a client's bytes when they reach the serial line."""
        if self.hangs_up or self.tls or self.odd_shape == "web":
            client.write(_TLS_ALERT if self.tls else b"" if self.hangs_up else _WEB_PAGE)
            client.close()
            return b""
        if _now() - client.opened_at < self.deaf_seconds or _now() - self._last_reply_at < self.rest:
            return b""
        return _TELNET_COMMAND.sub(lambda found: found[1] or b"", data) if self.telnet else data

    def outbound(self, frame: bytes, framing: Framing) -> bytes:
        """What a client gets for a frame."""
        if framing == "tcp" and self.odd_shape == "length":
            frame = frame[:4] + len(frame).to_bytes(2) + frame[6:]
        elif framing == "tcp" and self.odd_shape == "crc":
            frame += RtuFramer().crc(frame[6:])
        return frame.replace(b"\xff", b"\xff\xff") if self.telnet else frame

    def replied(self) -> None:
        self._last_reply_at = _now()

    async def relay(
        self, request: Message, framing: Framing, ask: Callable[[Message], Awaitable[Message | None]]
    ) -> Message | None:
        """Pass a request to `ask`, which is the serial line, and return the reply for the client."""
        modbus_read = framing != "ydn23" and request.function in _READS
        if modbus_read and self.max_registers and int.from_bytes(request.data[2:4]) > self.max_registers:
            return exception_reply(request, self.too_many_code) if self.too_many_code else None
        unit = request.unit
        if framing == "tcp" and unit in (0, 255) and self.default_unit:
            unit = self.default_unit
        reply = await ask(replace(request, unit=unit))
        if self.caches and (modbus_read or (framing == "ydn23" and not request.data)):
            reply = self._through_cache(request, reply)
        if reply is None:
            return None
        if self.reply_delay:
            await asyncio.sleep(self.reply_delay)
        if self.odd_shape == "short" and framing != "ydn23" and reply.function in _READS:
            reply = replace(reply, data=bytes([reply.data[0] - 2]) + reply.data[1:-2])
        if framing != "tcp":
            return reply
        return replace(
            reply,
            tag=request.tag if self.transaction is None else self.transaction,
            unit=request.unit if self.unit is None else self.unit,
        )

    def _through_cache(self, request: Message, reply: Message | None) -> Message | None:
        question = request.unit, request.function, request.data
        if reply:
            self._cache[question] = reply
        return self._cache.get(question)


def _now() -> float:
    return asyncio.get_running_loop().time()
