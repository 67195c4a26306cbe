"""YDN23 (YD/T 1363) requests."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..errors import RefusedError, UnsupportedError
from .request import Match, Request

type Info = list[int | None]
"""The bytes of INFO; None where the UPS sent spaces, which mean "unsupported"."""

_UPS = 0x2A
_OK = 0x00
_UNKNOWN_COMMAND = 0x04
_ERRORS = frozenset((*range(0x01, 0x07), *range(0xE0, 0xF0)))
_FRAME = re.compile(rb"~([0-9A-Fa-f]{12}(?:[0-9A-Fa-f]{2}|  )*)([0-9A-Fa-f]{4})\r")
_HEADER = 12
OVERHEAD = 18
"""Characters in a frame with no INFO."""


class Reply(NamedTuple):
    """A frame from the UPS."""

    version: int
    address: int
    code: int
    info: Info

    def raise_if_refused(self) -> None:
        if self.code != _OK:
            raise UnsupportedError(self.code) if self.code == _UNKNOWN_COMMAND else RefusedError(self.code)


def checksum(characters: bytes) -> int:
    return -sum(characters) & 0xFFFF


def length_field(characters: int) -> int:
    """LENID, with its own check in the top four bits."""
    check = -((characters >> 8) + (characters >> 4 & 0xF) + (characters & 0xF)) & 0xF
    return check << 12 | characters


def parse(payload: bytes) -> Reply:
    """Split the characters between the start mark and the checksum."""
    version, address, _, code = bytes.fromhex(payload[:8].decode())
    pairs = (payload[start : start + 2] for start in range(_HEADER, len(payload), 2))
    return Reply(version, address, code, [None if pair == b"  " else int(pair, 16) for pair in pairs])


class Ydn23Request(Request):
    """A command for one UPS. Replies do not repeat the command, so `fits` must know their INFO."""

    def __init__(
        self,
        version: int,
        address: int,
        command: int,
        info: bytes = b"",
        *,
        fits: Callable[[Info], bool] = lambda info: not info,
        info_size: int = 0,
        any_address: bool = False,
    ) -> None:
        header = bytes((version, address, _UPS, command)) + length_field(2 * len(info)).to_bytes(2)
        characters = (header + info).hex().upper().encode()
        self.message = characters
        self.frame = b"~%s%04X\r" % (characters, checksum(characters))
        self.reply_size = OVERHEAD + 2 * info_size
        self.is_read = not info
        self._address = None if any_address else address
        self._fits = fits

    def find_reply(self, data: bytes) -> Match | None:
        for found in self._intact_frames(data):
            # Some commands are also error codes, so their echo reads as a refusal.
            if found[0] != self.frame and self._accepts(parse(found[1])):
                return Match(found.start(), found.end(), found[1], found[0])
        return None

    def readings_in(self, data: bytes) -> Iterator[bytes]:
        for found in self._intact_frames(data):
            reply = parse(found[1])
            if self._address in (None, reply.address) and reply.code == _OK and reply.info:
                yield found[0]

    def _intact_frames(self, data: bytes) -> Iterator[re.Match[bytes]]:
        for found in _FRAME.finditer(data):
            payload = found[1]
            sized = int(payload[8:12], 16) == length_field(len(payload) - _HEADER)
            if sized and int(found[2], 16) == checksum(payload) and int(payload[4:6], 16) == _UPS:
                yield found

    def _accepts(self, reply: Reply) -> bool:
        if self._address not in (None, reply.address):
            return False
        return self._fits(reply.info) if reply.code == _OK else reply.code in _ERRORS and not reply.info
