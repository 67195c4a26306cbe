"""The base of the simulated UPSes that speak YDN23 (YD/T 1363)."""

from collections.abc import Sequence
from typing import ClassVar

from .framing import Message
from .plant import Plant
from .ups import Framing, SimulatedUps

#: A row of a reply: its size in bytes, and its raw value or None for spaces.
type Row = tuple[int, int | None]

WRONG_VERSION, UNKNOWN_COMMAND, BAD_FORMAT, BAD_DATA, OTHER_ERROR = 0x01, 0x04, 0x05, 0x06, 0xE0
GET_VERSION, GET_ADDRESS = 0x4F, 0x50


class ReturnCodeError(Exception):
    """The UPS answers with an RTN other than 00H."""

    def __init__(self, code: int) -> None:
        super().__init__(f"RTN {code:02X}H")
        self.code = code


def text_row(text: str, size: int) -> Row:
    return size, int.from_bytes(text.ljust(size)[:size].encode("latin-1"))


class Ydn23Ups(SimulatedUps):
    """Addressing, version and return codes. A subclass supplies `info`."""

    framings: ClassVar[tuple[Framing, ...]] = ("ydn23",)
    addresses: ClassVar[range] = range(1, 64)

    def __init__(self, plant: Plant, address: int = 1, *, version: int = 0x21) -> None:
        super().__init__(plant, address)
        self.version = version

    def info(self, cid2: int, command: bytes) -> bytes:
        """Carry out a request and return the reply's INFO, or raise ReturnCodeError."""
        raise NotImplementedError

    def answer(self, request: Message) -> Message | None:
        if request.unit != self.address and request.function != GET_ADDRESS:
            return None
        if not request.damage and (code := self.refusal_code([request.function], UNKNOWN_COMMAND)):
            return Message(self.address, code, tag=self.version)
        try:
            return Message(self.address, 0x00, self._carry_out(request), self.version)
        except ReturnCodeError as error:
            if error.code in (UNKNOWN_COMMAND, BAD_FORMAT, BAD_DATA):
                self.undocumented.append(f"CID2 {request.function:02X}H with INFO {request.data.decode()!r}")
            return Message(self.address, error.code, tag=self.version)

    def encode(self, cid2: int, rows: Sequence[Row]) -> bytes:
        """Write rows as INFO, with overrides applied by their number in the document's table."""
        text = ""
        for number, (size, value) in enumerate(rows, 1):
            raw = self.bend((cid2, number), value)
            text += "  " * size if raw is None else f"{raw % 256**size:0{size * 2}X}"
        return text.encode()

    def _carry_out(self, request: Message) -> bytes:
        cid2 = request.function
        if request.damage:
            raise ReturnCodeError(request.damage)
        if cid2 in (GET_VERSION, GET_ADDRESS):
            return b""
        if request.tag != self.version:
            raise ReturnCodeError(WRONG_VERSION)
        if len(request.data) % 2 or b" " in request.data:
            raise ReturnCodeError(BAD_FORMAT)
        return self.info(cid2, bytes.fromhex(request.data.decode()))
