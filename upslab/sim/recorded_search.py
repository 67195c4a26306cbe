"""Answers a search as its report says that the real device did: late, garbled or not at all."""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .framing import Message
from .injection import Exchange, Fault
from .ups import Framing

_LONGEST_DELAY = 10.0


class Heard(NamedTuple):
    """One exchange of a report."""

    request: bytes
    reply: bytes | None
    received: bytes
    sent: bytes
    seconds: float
    error: str | None

    @classmethod
    def from_json(cls, item: Mapping[str, Any]) -> Heard:
        reply = None if item["reply"] is None else bytes.fromhex(item["reply"])
        raw = bytes.fromhex(item["received"]), bytes.fromhex(item["sent"])
        return cls(bytes.fromhex(item["request"]), reply, *raw, float(item["seconds"]), item["error"])


class AsRecorded(Fault):
    """A request that is in the report meets its recorded fate. Any other is left to the recorded UPS."""

    def __init__(self, framing: Framing, exchanges: Sequence[Heard]) -> None:
        self._framing = framing
        # The best that each request got, since the search tries again until it has that.
        ranked = sorted(exchanges, key=lambda heard: (heard.reply is not None, bool(heard.received)))
        self._fates = {self._question(heard.request): heard for heard in ranked}
        self._replies = {
            question: self._message(question[0], heard.reply)
            for question, heard in self._fates.items()
            if heard.reply is not None
        }

    async def spoil(self, exchange: Exchange) -> None:
        request, line = exchange.request, exchange.line
        question = request.unit, request.function, request.data
        if (heard := self._fates.get(question)) is None:
            await exchange.send(await exchange.reply())
        elif reply := self._replies.get(question):
            wire_time = (len(heard.sent) + len(heard.received)) * 10 / line.baudrate
            await asyncio.sleep(min(heard.seconds - wire_time, _LONGEST_DELAY))
            tag = reply.tag if self._framing == "ydn23" else request.tag
            await exchange.send(line.framer.wrap(Message(reply.unit, reply.function, reply.data, tag)))
        else:
            received = heard.received
            if line.framing == "tcp" and received[:2] == heard.sent[:2]:
                received = request.tag.to_bytes(2) + received[2:]
            await exchange.send(received)
            if heard.error == "hung_up" and line.transport == "tcp":
                exchange.client.close()

    def _question(self, request: bytes) -> tuple[int, int, bytes]:
        if self._framing == "ydn23":
            return int(request[2:4], 16), int(request[6:8], 16), request[12:]
        return request[0], request[1], request[2:]

    def _message(self, unit: int, reply: bytes) -> Message:
        if self._framing == "ydn23":
            version, address, _, code = bytes.fromhex(reply[:8].decode())
            return Message(address, code, reply[12:], version)
        return Message(unit, reply[0], reply[1:])
