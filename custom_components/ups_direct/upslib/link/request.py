"""What the link needs to know of a request, whatever its protocol."""

from abc import ABC, abstractmethod
from typing import NamedTuple


class Match(NamedTuple):
    """Where in the received bytes a reply was found."""

    start: int
    end: int
    payload: bytes
    """The reply without its framing and checksum."""


class Request(ABC):
    """A frame to send, and the means to recognise a reply that could be its own."""

    frame: bytes
    message: bytes
    """The frame without its framing and checksum."""
    reply_size: int
    """Bytes expected on the wire."""
    is_read: bool
    """Only reads are ever sent twice."""
    numbered: bool = False
    """The reply repeats a transaction number, so it cannot be another request's."""
    reply_repeats_request: bool = False
    """The reply is byte for byte the request, so an echo looks like one."""

    @abstractmethod
    def find_reply(self, data: bytes) -> Match | None:
        """The first intact frame in `data` that fits this request, refusals included."""

    def echo_in(self, data: bytes) -> int:
        """Where a copy of the request starts, or -1."""
        return data.find(self.frame)
