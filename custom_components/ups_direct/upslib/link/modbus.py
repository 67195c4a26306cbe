"""Modbus requests in RTU, ASCII and TCP framing. The only module that touches pymodbus.

pymodbus builds the frames, and so computes the checks of requests and replies alike.
"""

import re
import struct
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ..errors import LibraryError, LockedError, RefusedError, StillWorkingError, Symptom, UnsupportedError
from .endpoint import Framing
from .ledger import Freshness
from .libraries import Library
from .link import Link, Timing
from .modbus_replies import (
    EXCEPTION,
    IDENTITY_INTERFACE,
    MBAP_SIZE,
    READ_IDENTITY,
    READS,
    SEVEN_BITS,
    Frame,
    ascii_frames,
    identity_objects,
    rtu_frames,
    tcp_frames,
)
from .reply_ids import ReplyIds
from .request import Match, Request
from .turns import Priority

_PYMODBUS = Library("pymodbus")
try:
    from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
    from pymodbus.pdu import DecodePDU, ModbusPDU

    _DECODER = DecodePDU(is_server=False)
    _FRAMERS = {
        Framing.RTU: FramerRTU(_DECODER),
        Framing.RTU_SWAPPED_CRC: FramerRTU(_DECODER),
        Framing.ASCII: FramerAscii(_DECODER),
        Framing.TCP: FramerSocket(_DECODER),
    }
except Exception as _error:  # noqa: BLE001  (a broken package can raise anything)
    _PYMODBUS.import_error = _error

READ_HOLDING = 3
READ_INPUT = 4
WRITE_SINGLE = 6
WRITE_MULTIPLE = 16

_RECENT_TRANSACTIONS = 64
_STILL_WORKING = 0x05
_USUAL_IDENTITY_SIZE = 100
_FROM_GATEWAY = {0x0A: Symptom.GATEWAY_NO_PATH, 0x0B: Symptom.GATEWAY_NO_REPLY}
_NO_PERMISSION = 0x80
# Reads two registers from address 5 of unit 0x12, as transaction 1.
_SAMPLE = bytes.fromhex("0300050002"), 0x12, 1
_SAMPLE_FRAMES = {
    Framing.RTU: bytes.fromhex("120300050002d6a9"),
    Framing.RTU_SWAPPED_CRC: bytes.fromhex("120300050002a9d6"),
    Framing.ASCII: b":120300050002E4\r\n",
    Framing.TCP: bytes.fromhex("000100000006120300050002"),
}


def _encode(framing: Framing, pdu: bytes, unit: int, transaction: int) -> bytes:
    try:
        frame = _FRAMERS[framing].encode(pdu, unit, transaction)
        return frame[:-2] + frame[:-3:-1] if framing is Framing.RTU_SWAPPED_CRC else frame
    except Exception as error:
        raise _PYMODBUS.error() from error


def _check_library(framing: Framing) -> None:
    """Wrong bytes could be a valid write to some other register, so none may reach the wire."""
    _PYMODBUS.require()
    if _encode(framing, *_SAMPLE) != _SAMPLE_FRAMES[framing]:
        raise _PYMODBUS.error()


class ModbusRequest(Request):
    """A PDU for one unit. Its reply must fit in unit, function, length and check."""

    def __init__(
        self,
        framing: Framing,
        unit: int,
        pdu: bytes | ModbusPDU,
        transaction: int = 0,
        ids: ReplyIds | None = None,
    ) -> None:
        """Without `ids`, a Modbus TCP reply must repeat the transaction id and the unit."""
        _check_library(framing)
        body = pdu if isinstance(pdu, bytes) else _FRAMERS[Framing.TCP].buildFrame(pdu)[MBAP_SIZE:]
        self._framing, self._unit, self._transaction, self._ids = framing, unit, transaction, ids
        self._function = body[0]
        self.is_read = self._function in (*READS, READ_IDENTITY)
        self.numbered = framing is Framing.TCP and not (ids and ids.are_odd)
        self.is_binary = framing is not Framing.ASCII
        self.reply_repeats_request = self._function == WRITE_SINGLE
        if self._function == READ_IDENTITY:
            self._begins, self._size = body[:3], _USUAL_IDENTITY_SIZE
        elif self.is_read:
            size = 2 * int.from_bytes(body[3:5])
            self._begins, self._size = bytes([self._function, size]), 2 + size
        else:
            self._begins, self._size = body[:5], 5
        self.message = bytes([unit]) + body
        self.frame = self._wrap(body)
        self.reply_size = frame_size(framing, self._size)

    @property
    def question(self) -> bytes:
        return self.message if self._framing is Framing.TCP else self.frame

    def find_reply(self, data: bytes) -> Match | None:
        frames = self._own_tcp_frames(data) if self._framing is Framing.TCP else self._serial_frames(data)
        refusal = None
        for frame in frames:
            if self._is_answer(frame.pdu):
                return self._match(data, frame)
            if self._is_refusal(frame.pdu):
                refusal = refusal or self._match(data, frame)
        return refusal

    def fits(self, reply: bytes) -> bool:
        if self._framing is Framing.TCP:
            # Whichever unit it came from: a gateway may put the next request's ids on a late reply.
            return self._is_answer(reply) or self._is_refusal(reply)
        return super().fits(reply)

    def may_be_answered_like(self, other: Request) -> bool:
        return isinstance(other, ModbusRequest) and other._begins == self._begins

    def readings_in(self, data: bytes) -> Iterator[bytes]:
        if self._framing is Framing.TCP:
            frames = [frame for frame in self._whole_tcp_frames(data) if self._allows(frame.unit, False)]
        else:
            frames = list(self._serial_frames(data))
        return (self._match(data, frame).reply for frame in frames if frame.pdu[0] in READS)

    def learn_ids(self, data: bytes, match: Match) -> bool:
        if self._framing is not Framing.TCP or not self._ids:
            return True
        transaction, unit = struct.unpack_from(">H4xB", data, match.start)
        zeroed = transaction != self._transaction
        return self._ids.learn(self._unit, unit, zeroed, refusal=self._is_refusal(match.payload))

    def is_odd_reply(self, data: bytes) -> bool:
        if self._framing is not Framing.TCP:
            return any(self._serial_frames(data)) or any(tcp_frames(data))
        if any(rtu_frames(data, self._unit, lambda pdu: _encode(Framing.RTU, pdu, self._unit, 0))):
            return True
        # A header can be wrong in any field, but the function still follows it.
        begun = re.match(b".{%d}\\x%02x" % (MBAP_SIZE, self._function), data, re.DOTALL)
        cut_short = any(frame.end > len(data) for frame in tcp_frames(data))
        return bool(begun) and not cut_short

    def echo_in(self, data: bytes) -> int:
        return super().echo_in(data.translate(SEVEN_BITS) if self._framing is Framing.ASCII else data)

    def _wrap(self, pdu: bytes) -> bytes:
        return _encode(self._framing, pdu, self._unit, self._transaction)

    def _is_answer(self, pdu: bytes) -> bool:
        fits = self._function == READ_IDENTITY or len(pdu) == self._size
        return fits and pdu.startswith(self._begins)

    def _is_refusal(self, pdu: bytes) -> bool:
        return len(pdu) == 2 and pdu[0] == self._function | EXCEPTION

    def _match(self, data: bytes, frame: Frame) -> Match:
        on_tcp = self._framing is Framing.TCP
        return Match(
            frame.start,
            frame.end,
            frame.pdu,
            reply=frame.pdu if on_tcp else data[frame.start : frame.end],
            numbered=on_tcp and (frame.transaction, frame.unit) == (self._transaction, self._unit),
            symptom=_FROM_GATEWAY.get(frame.pdu[1]) if frame.pdu[0] & EXCEPTION else None,
        )

    def _serial_frames(self, data: bytes) -> Iterator[Frame]:
        return (ascii_frames if self._framing is Framing.ASCII else rtu_frames)(data, self._unit, self._wrap)

    def _allows(self, unit: int, zeroed: bool) -> bool:
        return self._ids.allow(self._unit, unit, zeroed) if self._ids else unit == self._unit and not zeroed

    def _own_tcp_frames(self, data: bytes) -> Iterator[Frame]:
        """Those with the very ids of the request first."""
        frames = [
            frame
            for frame in self._whole_tcp_frames(data)
            if frame.transaction in (self._transaction, 0)
            and self._allows(frame.unit, frame.transaction != self._transaction)
        ]
        return iter(sorted(frames, key=lambda frame: not self._match(data, frame).numbered))

    def _whole_tcp_frames(self, data: bytes) -> Iterator[Frame]:
        """With no checksum, a reply that was cut short shows only by where the next frame begins."""
        frames = list(tcp_frames(data))
        borders = {len(data), *(frame.start for frame in frames)}
        for frame in frames:
            inside = (other for other in frames if frame.start < other.start < frame.end)
            if frame.end in borders and not any(self._is_recent(other, frame) for other in inside):
                yield frame

    def _is_recent(self, frame: Frame, beside: Frame) -> bool:
        """Whether it has the ids of a recent request. If not, it may be values that look like a header."""
        age = (self._transaction - frame.transaction) % 0xFFFF
        recent = age < _RECENT_TRANSACTIONS or frame.transaction == beside.transaction
        return recent and (frame.unit != 0 or beside.unit == 0)


def frame_size(framing: Framing, pdu_size: int) -> int:
    """Bytes on the wire for a PDU of this size."""
    if framing is Framing.ASCII:
        return 2 * (pdu_size + 2) + 3
    return pdu_size + (MBAP_SIZE if framing is Framing.TCP else 3)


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

    async def read_identity(
        self, unit: int, access_code: int, first_object: int, priority: Priority, freshness: Freshness
    ) -> dict[int, bytes]:
        """The objects in one reply to "read device identification", by id."""
        pdu = bytes([READ_IDENTITY, IDENTITY_INTERFACE, access_code, first_object])
        return dict(identity_objects(await self._exchange(unit, pdu, priority, freshness)) or ())

    async def write(
        self, unit: int, address: int, words: Sequence[int], priority: Priority, *, multiple: bool = False
    ) -> None:
        """Write once: with function 16 if there are several words or `multiple` is set, else with 06."""
        if (count := len(words)) == 1 and not multiple:
            pdu = struct.pack(">BHH", WRITE_SINGLE, address, *words)
        else:
            pdu = struct.pack(f">BHHB{count}H", WRITE_MULTIPLE, address, count, 2 * count, *words)
        await self._exchange(unit, pdu, priority, Freshness.PROVEN)

    async def _exchange(self, unit: int, pdu: bytes, priority: Priority, freshness: Freshness) -> bytes:
        try:
            request = ModbusRequest(
                self.framing, unit, pdu, self.link.next_transaction(), self.link.reply_ids
            )
        except LibraryError as error:
            self.link.library_error = error
            raise
        body = await self.link.exchange(request, self.timing, priority, freshness)
        if not body[0] & EXCEPTION:
            return body
        code = body[1]
        if code == _STILL_WORKING and not request.is_read:
            raise StillWorkingError("accepted, and not yet carried out")
        if code == _NO_PERMISSION:
            raise LockedError(code)
        raise UnsupportedError(code) if code in self.unsupported_codes else RefusedError(code)
