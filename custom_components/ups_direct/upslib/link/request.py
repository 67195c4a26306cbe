"""What the link needs to know of a request, whatever its protocol."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import Symptom


class Match(NamedTuple):
    """A reply that was found in the received bytes."""

    start: int
    end: int
    payload: bytes
    """The reply without its framing and checksum."""
    reply: bytes
    """What replies are compared by: the frame, without any transaction id."""
    numbered: bool = False
    """It repeats the request's transaction id and unit."""
    symptom: Symptom | None = None
    """It comes from a gateway, and says that there is no reply from the UPS."""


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
    """The reply is expected to repeat a transaction id."""
    is_binary: bool = False
    """Its frames can hold any byte."""
    reply_repeats_request: bool = False
    """The reply is byte for byte the request, so an echo looks like one."""

    @property
    def question(self) -> bytes:
        """Equal for requests that ask the same."""
        return self.frame

    @abstractmethod
    def find_reply(self, data: bytes) -> Match | None:
        """The first intact frame in `data` that fits this request, refusals included."""

    @abstractmethod
    def readings_in(self, data: bytes) -> Iterator[bytes]:
        """Each intact reply in which this request's unit answers a read, whichever read it was."""

    def fits(self, reply: bytes) -> bool:
        """Whether a `Match.reply` has the shape that this request's would have."""
        return self.find_reply(reply) is not None

    def may_be_answered_like(self, other: Request) -> bool:
        """False if only a refusal can fit both."""
        return True

    def replies_in(self, data: bytes) -> Iterator[Match]:
        """Every frame that fits."""
        while match := self.find_reply(data):
            yield match
            data = data[: match.start] + data[match.end :]

    def learn_ids(self, data: bytes, match: Match) -> bool:
        """Note the ids that a reply came with. False if they are odd, and have not come before."""
        return True

    def is_odd_reply(self, data: bytes) -> bool:
        """Whether `data`, in which nothing fits, is an undamaged reply of the wrong shape."""
        return False

    def echo_in(self, data: bytes) -> int:
        """Where a copy of the request starts, or -1."""
        return data.find(self.frame)
