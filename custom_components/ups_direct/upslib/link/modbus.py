"""Modbus requests in RTU, ASCII and TCP framing. The only module that touches pymodbus.

pymodbus builds the frames and computes the checks. Finding a reply among stray bytes is done here,
because its framers lose a frame that follows one.
"""

import re
import struct
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from ..errors import LockedError, RefusedError, UnansweredError, UnsupportedError
from .endpoint import Framing
from .ledger import Freshness
from .link import Link, Timing
from .request import Match, Request
from .turns import Priority

READ_HOLDING = 3
READ_INPUT = 4
WRITE_SINGLE = 6
WRITE_MULTIPLE = 16

_DECODER = DecodePDU(is_server=False)
_RTU, _ASCII, _TCP = FramerRTU(_DECODER), FramerAscii(_DECODER), FramerSocket(_DECODER)
_READS = (READ_HOLDING, READ_INPUT)
_MBAP_SIZE = 7
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")
_TCP_REPLY = re.compile(rb"(?=(..)\0\0\0(.)[^\0]([\x03\x04\x06\x10\x83\x84\x86\x90])(.))", re.DOTALL)
_RECENT_TRANSACTIONS = 64
# A 7N2 character arrives at an 8N1 receiver with bit 7 set.
_SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))
_EXCEPTION = 0x80
_GATEWAY_HEARD_NOTHING = (0x0A, 0x0B)
_NO_PERMISSION = 0x80


class ModbusRequest(Request):
    """A PDU for one unit. Its reply must fit in unit, function, length and check."""

    def __init__(self, framing: Framing, unit: int, pdu: bytes | ModbusPDU, transaction: int = 0) -> None:
        body = pdu if isinstance(pdu, bytes) else _TCP.buildFrame(pdu)[_MBAP_SIZE:]
        function = body[0]
        self._framing, self._unit, self._transaction = framing, unit, transaction
        self.is_read = function in _READS
        self.numbered = framing is Framing.TCP
        self.reply_repeats_request = function == WRITE_SINGLE
        if self.is_read:
            size = 2 * int.from_bytes(body[3:5])
            answer = bytes([function, size]), 2 + size
        else:
            answer = body[:5], 5
        self._shapes = (answer, (bytes([function | _EXCEPTION]), 2))
        self.message = bytes([unit]) + body
        self.frame = self._wrap(body)
        self.reply_size = frame_size(framing, answer[1])

    def find_reply(self, data: bytes) -> Match | None:
        if self._framing is Framing.ASCII:
            return self._find_ascii(data)
        find = self._find_tcp if self.numbered else self._find_rtu
        answer, refusal = (find(data, *shape) for shape in self._shapes)
        return answer or refusal

    def echo_in(self, data: bytes) -> int:
        return super().echo_in(data.translate(_SEVEN_BITS) if self._framing is Framing.ASCII else data)

    def _wrap(self, body: bytes) -> bytes:
        if self._framing is Framing.ASCII:
            return _ASCII.encode(body, self._unit, 0)
        if self._framing is Framing.TCP:
            return _TCP.encode(body, self._unit, self._transaction)
        frame = _RTU.encode(body, self._unit, 0)
        return frame[:-2] + frame[:-3:-1] if self._framing is Framing.RTU_SWAPPED_CRC else frame

    def _find_rtu(self, data: bytes, begins: bytes, size: int) -> Match | None:
        header = bytes([self._unit]) + begins
        start = data.find(header)
        while 0 <= start <= len(data) - size - 3:
            end = start + size + 3
            body = data[start + 1 : end - 2]
            if self._wrap(body) == data[start:end]:
                return Match(start, end, body)
            start = data.find(header, start + 1)
        return None

    def _find_tcp(self, data: bytes, begins: bytes, size: int) -> Match | None:
        header = struct.pack(">HHHB", self._transaction, 0, size + 1, self._unit)
        start = data.rfind(header + begins)
        end = start + len(header) + size
        if start < 0 or end > len(data):
            return None
        # With no checksum, a reply that was cut short shows only by where the next frame begins.
        if self._next_tcp_frame(data, start + 1) != end:
            return None
        return Match(start, end, data[end - size : end])

    def _next_tcp_frame(self, data: bytes, position: int) -> int:
        """Where a reply to a recent request begins, or else where the data ends."""
        for found in _TCP_REPLY.finditer(data, position):
            transaction, length, function, count = (
                int.from_bytes(found[1]),
                found[2][0],
                found[3][0],
                found[4][0],
            )
            sized = length == (count + 3 if function in _READS else 3 if function & _EXCEPTION else 6)
            if sized and (self._transaction - transaction) % 0xFFFF < _RECENT_TRANSACTIONS:
                return found.start()
        return len(data)

    def _find_ascii(self, data: bytes) -> Match | None:
        for found in _ASCII_FRAME.finditer(data.translate(_SEVEN_BITS)):
            message = bytes.fromhex(found[1].decode())
            body = message[1:-1]
            fits = any(body.startswith(begins) and len(body) == size for begins, size in self._shapes)
            if fits and message[0] == self._unit and FramerAscii.check_LRC(message[:-1], message[-1]):
                return Match(found.start(), found.end(), body)
        return None


def frame_size(framing: Framing, pdu_size: int) -> int:
    """Bytes on the wire for a PDU of this size."""
    if framing is Framing.ASCII:
        return 2 * (pdu_size + 2) + 3
    return pdu_size + (7 if framing is Framing.TCP else 3)


@dataclass(frozen=True, slots=True)
class ModbusClient:
    """Reads and writes registers over a link."""

    link: Link
    framing: Framing
    timing: Timing
    unsupported_codes: Collection[int] = (0x01, 0x02, 0x03)
    """The exception codes that mean "no such register" to this vendor."""

    async def read(
        self, unit: int, function: int, address: int, count: int, priority: Priority, freshness: Freshness
    ) -> list[int]:
        body = await self._exchange(unit, struct.pack(">BHH", function, address, count), priority, freshness)
        return list(struct.unpack(f">{count}H", body[2:]))

    async def write(self, unit: int, address: int, words: Sequence[int], priority: Priority) -> None:
        """Write once: one word with function 06, which all firmware takes, and more with 16."""
        if (count := len(words)) == 1:
            pdu = struct.pack(">BHH", WRITE_SINGLE, address, *words)
        else:
            pdu = struct.pack(f">BHHB{count}H", WRITE_MULTIPLE, address, count, 2 * count, *words)
        await self._exchange(unit, pdu, priority, Freshness.PROVEN)

    async def _exchange(self, unit: int, pdu: bytes, priority: Priority, freshness: Freshness) -> bytes:
        request = ModbusRequest(self.framing, unit, pdu, self.link.next_transaction())
        body = await self.link.exchange(request, self.timing, priority, freshness)
        if not body[0] & _EXCEPTION:
            return body
        code = body[1]
        if code in _GATEWAY_HEARD_NOTHING:
            raise UnansweredError("no reply from behind the gateway")
        if code == _NO_PERMISSION:
            raise LockedError(code)
        raise UnsupportedError(code) if code in self.unsupported_codes else RefusedError(code)
