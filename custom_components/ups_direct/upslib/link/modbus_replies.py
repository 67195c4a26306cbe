"""Finds Modbus replies among stray bytes. A library's framers lose a frame that follows one."""

import re
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

MBAP_SIZE = 7
EXCEPTION = 0x80
READS = (3, 4)
READ_IDENTITY = 0x2B
IDENTITY_INTERFACE = 0x0E
# A 7N2 character arrives at an 8N1 receiver with bit 7 set.
SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))

_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")
_TCP_HEADER = re.compile(rb"(?=..\0\0\0..[\x03\x04\x06\x10\x2b\x83\x84\x86\x90\xab].)", re.DOTALL)
_WRITES = (6, 16)
_IDENTITY_HEADER = 7


class Frame(NamedTuple):
    """A reply, and where in the received bytes it is."""

    start: int
    end: int
    unit: int
    pdu: bytes
    transaction: int = 0


def identity_objects(pdu: bytes) -> list[tuple[int, bytes]] | None:
    """The objects of a reply to "read device identification", by id; None if it is cut short."""
    if len(pdu) < _IDENTITY_HEADER or pdu[1] != IDENTITY_INTERFACE:
        return None
    objects, start = [], _IDENTITY_HEADER
    for _ in range(pdu[_IDENTITY_HEADER - 1]):
        if start + 2 > len(pdu) or (end := start + 2 + pdu[start + 1]) > len(pdu):
            return None
        objects.append((pdu[start], pdu[start + 2 : end]))
        start = end
    return objects


def _pdu_size(data: bytes, start: int = 0) -> int | None:
    """Of the reply whose PDU begins at `start`."""
    function, next_byte = data[start : start + 2]
    if function == READ_IDENTITY:
        # It states no length but those of its objects.
        objects = identity_objects(data[start:])
        return None if objects is None else _IDENTITY_HEADER + sum(2 + len(value) for _, value in objects)
    if function in READS:
        return None if next_byte % 2 else 2 + next_byte
    return 2 if function & EXCEPTION else 5 if function in _WRITES else None


def rtu_frames(data: bytes, unit: int, wrap: Callable[[bytes], bytes]) -> Iterator[Frame]:
    """The unit's intact replies. `wrap` gives the frame that a PDU should have."""
    start = data.find(unit)
    while 0 <= start <= len(data) - 5:
        size = _pdu_size(data, start + 1)
        if size and (end := start + size + 3) <= len(data):
            pdu = data[start + 1 : end - 2]
            if wrap(pdu) == data[start:end]:
                yield Frame(start, end, unit, pdu)
        start = data.find(unit, start + 1)


def ascii_frames(data: bytes, unit: int, wrap: Callable[[bytes], bytes]) -> Iterator[Frame]:
    """The same for Modbus ASCII."""
    for found in _ASCII_FRAME.finditer(data.translate(SEVEN_BITS)):
        pdu = bytes.fromhex(found[1].decode())[1:-1]
        if len(pdu) == _pdu_size(pdu) and wrap(pdu) == found[0].upper():
            yield Frame(found.start(), found.end(), unit, pdu)


def tcp_frames(data: bytes) -> Iterator[Frame]:
    """Whatever begins like a reply, from any unit. It may be cut short, or be data that looks like one."""
    for found in _TCP_HEADER.finditer(data):
        start = found.start()
        transaction, _, length, unit = struct.unpack_from(">HHHB", data, start)
        if length - 1 == _pdu_size(data, start + MBAP_SIZE):
            end = start + MBAP_SIZE - 1 + length
            yield Frame(start, end, unit, data[start + MBAP_SIZE : end], transaction)
