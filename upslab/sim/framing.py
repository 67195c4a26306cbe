"""Frames as a UPS sees them: finding requests in a byte stream, and wrapping replies."""

import re
from dataclasses import dataclass
from typing import Protocol

from pymodbus.framer import FramerAscii, FramerRTU

from .ups import Framing

_LONGEST_REQUEST = 600


@dataclass(frozen=True, slots=True)
class Message:
    """A request or reply without its framing."""

    unit: int
    #: The Modbus function, or YDN23's CID2 (in a reply, RTN).
    function: int
    #: The rest of the Modbus PDU, or YDN23's INFO as it is on the wire.
    data: bytes = b""
    #: The Modbus TCP transaction id, or YDN23's VER.
    tag: int = 0
    #: YDN23 only: the RTN that a damaged request earns. A damaged reply gets a wrong checksum.
    damage: int = 0
    #: A request as it arrived.
    frame: bytes = b""

    @property
    def register(self) -> int:
        """The first wire address of a Modbus request."""
        return int.from_bytes(self.data[:2])


class Framer(Protocol):
    def take(self, buffer: bytearray) -> Message | None:
        """Remove the first whole request, and whatever precedes it, from `buffer`."""

    def wrap(self, reply: Message) -> bytes:
        """Return the frame for a reply."""


class RtuFramer:
    def __init__(self, swapped_crc: bool = False) -> None:
        self._swapped = swapped_crc

    def crc(self, body: bytes) -> bytes:
        return FramerRTU.compute_CRC(body).to_bytes(2, "little" if self._swapped else "big")

    def take(self, buffer: bytearray) -> Message | None:
        del buffer[:-_LONGEST_REQUEST]
        for start in range(len(buffer) - 3):
            rest = bytes(buffer[start:])
            size = len(rest)
            if rest[1] <= 6:
                size = 8
            elif rest[1] == 0x2B:
                size = 7
            elif rest[1] in (15, 16):
                size = 9 + int.from_bytes(rest[6:7])
            frame = rest[:size]
            if len(frame) == size and frame[-2:] == self.crc(frame[:-2]):
                del buffer[: start + size]
                return Message(frame[0], frame[1], frame[2:-2], frame=frame)
        return None

    def wrap(self, reply: Message) -> bytes:
        body = bytes([reply.unit, reply.function]) + reply.data
        return body + self.crc(body)


class AsciiFramer:
    _FRAME = re.compile(rb":((?:[0-9A-F]{2}){3,})\r\n")

    def __init__(self, high_bit: bool = False) -> None:
        self._high_bit = high_bit

    def take(self, buffer: bytearray) -> Message | None:
        del buffer[:-_LONGEST_REQUEST]
        if self._high_bit:
            buffer[:] = bytes(byte & 0x7F for byte in buffer)
        while match := self._FRAME.search(bytes(buffer)):
            del buffer[: match.end()]
            body = bytes.fromhex(match[1].decode())
            if FramerAscii.check_LRC(body[:-1], body[-1]):
                return Message(body[0], body[1], body[2:-1], frame=match[0])
        return None

    def wrap(self, reply: Message) -> bytes:
        body = bytes([reply.unit, reply.function]) + reply.data
        frame = f":{body.hex().upper()}{FramerAscii.compute_LRC(body):02X}\r\n".encode()
        return bytes(byte | 0x80 for byte in frame) if self._high_bit else frame


class TcpFramer:
    def take(self, buffer: bytearray) -> Message | None:
        if len(buffer) < 8:
            return None
        length = int.from_bytes(buffer[4:6])
        if any(buffer[2:4]) or not 2 <= length <= 254:
            buffer.clear()
            return None
        if len(buffer) < 6 + length:
            return None
        frame = bytes(buffer[: 6 + length])
        del buffer[: 6 + length]
        return Message(frame[6], frame[7], frame[8:], int.from_bytes(frame[:2]), frame=frame)

    def wrap(self, reply: Message) -> bytes:
        body = bytes([reply.unit, reply.function]) + reply.data
        return reply.tag.to_bytes(2) + bytes(2) + len(body).to_bytes(2) + body


class Ydn23Framer:
    _FRAME = re.compile(
        rb"~(([0-9A-F]{2})([0-9A-F]{2})2A([0-9A-F]{2})([0-9A-F]{4})([0-9A-F ]*))([0-9A-F]{4})\r"
    )

    @staticmethod
    def _length(characters: int) -> int:
        nibbles = (characters >> 8) + (characters >> 4 & 0xF) + (characters & 0xF)
        return -nibbles % 16 << 12 | characters

    def take(self, buffer: bytearray) -> Message | None:
        del buffer[:-_LONGEST_REQUEST]
        if not (match := self._FRAME.search(bytes(buffer))):
            return None
        del buffer[: match.end()]
        body, version, address, cid2, length, info, checksum = match.groups()
        damage = 0
        if int(checksum, 16) != -sum(body) % 65536:
            damage = 0x02
        elif int(length, 16) != self._length(len(info)):
            damage = 0x03
        return Message(int(address, 16), int(cid2, 16), info, int(version, 16), damage, match[0])

    def wrap(self, reply: Message) -> bytes:
        length = self._length(len(reply.data))
        body = b"%02X%02X2A%02X%04X%b" % (reply.tag, reply.unit, reply.function, length, reply.data)
        return b"~%b%04X\r" % (body, (reply.damage - sum(body)) % 65536)


def create_framer(framing: Framing, *, swapped_crc: bool = False, high_bit: bool = False) -> Framer:
    if swapped_crc and framing != "rtu":
        raise ValueError("a swapped CRC needs RTU framing")
    if high_bit and framing != "ascii":
        raise ValueError("bit 7 can be set only with ASCII framing")
    framers: dict[Framing, Framer] = {
        "rtu": RtuFramer(swapped_crc),
        "ascii": AsciiFramer(high_bit),
        "tcp": TcpFramer(),
        "ydn23": Ydn23Framer(),
    }
    return framers[framing]
