"""Finds Modbus replies among stray bytes. A library's framers lose a frame that follows one."""

import re
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

MBAP_SIZE = 7
EXCEPTION = 0x80
READS = (3, 4)
# A 7N2 character arrives at an 8N1 receiver with bit 7 set.
SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))

_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")
_TCP_HEADER = re.compile(rb"(?=..\0\0\0..[\x03\x04\x06\x10\x83\x84\x86\x90].)", re.DOTALL)
_WRITES = (6, 16)


class Frame(NamedTuple):
    """A reply, and where in the received bytes it is."""

    start: int
    end: int
    unit: int
    pdu: bytes
    transaction: int = 0


def _pdu_size(function: int, next_byte: int) -> int | None:
    if function in READS:
        return None if next_byte % 2 else 2 + next_byte
    return 2 if function & EXCEPTION else 5 if function in _WRITES else None


def rtu_frames(data: bytes, unit: int, wrap: Callable[[bytes], bytes]) -> Iterator[Frame]:
    """The unit's intact replies. `wrap` gives the frame that a PDU should have."""
    start = data.find(unit)
    while 0 <= start <= len(data) - 5:
        size = _pdu_size(data[start + 1], data[start + 2])
        if size and (end := start + size + 3) <= len(data):
            pdu = data[start + 1 : end - 2]
            if wrap(pdu) == data[start:end]:
                yield Frame(start, end, unit, pdu)
        start = data.find(unit, start + 1)


def ascii_frames(data: bytes, unit: int, wrap: Callable[[bytes], bytes]) -> Iterator[Frame]:
    """The same for Modbus ASCII."""
    for found in _ASCII_FRAME.finditer(data.translate(SEVEN_BITS)):
        pdu = bytes.fromhex(found[1].decode())[1:-1]
        if len(pdu) == _pdu_size(pdu[0], pdu[1]) and wrap(pdu) == found[0].upper():
            yield Frame(found.start(), found.end(), unit, pdu)


def tcp_frames(data: bytes) -> Iterator[Frame]:
    """Whatever begins like a reply, from any unit. It may be cut short, or be data that looks like one."""
    for found in _TCP_HEADER.finditer(data):
        start = found.start()
        transaction, _, length, unit, function, next_byte = struct.unpack_from(">HHHBBB", data, start)
        if length - 1 == _pdu_size(function, next_byte):
            end = start + MBAP_SIZE - 1 + length
            yield Frame(start, end, unit, data[start + MBAP_SIZE : end], transaction)
