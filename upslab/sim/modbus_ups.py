"""The base of every simulated Modbus UPS. A subclass supplies `registers`, and `store` if it has settings."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import ClassVar

from .plant import Plant
from .ups import Framing, SimulatedUps

READ_IDENTITY = 0x2B


class IgnoredError(Exception):
    """The UPS leaves the request unanswered."""


class RefusalError(Exception):
    """The UPS answers with a Modbus exception."""

    def __init__(self, code: int) -> None:
        super().__init__(f"Modbus exception 0x{code:02X}")
        self.code = code


def words(value: float, *, low_first: bool = False) -> tuple[int, int]:
    """Split a 32-bit value into two registers."""
    high, low = divmod(int(value) & 0xFFFF_FFFF, 0x1_0000)
    return (low, high) if low_first else (high, low)


def text_words(text: str, count: int, pad: str = " ") -> list[int]:
    """Pack ASCII text into `count` registers, first character in the high byte."""
    raw = text.ljust(count * 2, pad).encode("ascii")
    return [int.from_bytes(raw[i : i + 2]) for i in range(0, count * 2, 2)]


class ModbusUps(SimulatedUps):
    """Registers by documented number, with the checks that a UPS makes on a request."""

    framings: ClassVar[tuple[Framing, ...]] = ("rtu", "tcp", "ascii")
    #: The function codes that the document defines; only 3, 4, 6, 16 and 0x2B can be served.
    functions: Collection[int] = (3, 6, 16)
    #: Functions that this firmware leaves unanswered.
    ignored_functions: Collection[int] = ()
    max_read = 125
    #: How many sockets the UPS's own Modbus TCP port accepts; None for any number.
    max_sockets: int | None = None
    #: That port takes this long over a reply, and takes no connection for this long after a close.
    tcp_reply_delay = 0.0
    reconnect_pause = 0.0
    #: That port closes the connection after each reply.
    one_request_per_connection = False

    # Exception codes.
    no_such_function = 0x01
    no_such_register = 0x02
    bad_count = 0x03
    bad_value = 0x03

    def __init__(self, plant: Plant, address: int = 1, *, strict: bool = True) -> None:
        """A `strict` UPS refuses a read that touches an undocumented register; a lenient one gives 0."""
        super().__init__(plant, address)
        self.strict = strict

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        """Return raw values by documented register number, reserved ones included.

        `span` is what the request covers; anything outside it may be left out. Negative values are
        sent in two's complement.
        """
        raise NotImplementedError

    def store(self, unit: int, register: int, value: int) -> None:
        """Obey the write of one documented register, or raise RefusalError."""
        raise RefusalError(self.no_such_register)

    def identity(self, access_code: int, first_object: int) -> Mapping[int, bytes]:
        """Return the objects that answer function 0x2B, by id, or raise RefusalError."""
        raise RefusalError(self.no_such_register)

    def unit_ids(self) -> Collection[int]:
        """Return the unit ids that answer: the UPS's own and those of attached boxes."""
        return (self.address,)

    def register_at(self, unit: int, wire_address: int) -> int:
        """Return the documented number of the register at an address on the wire."""
        return wire_address

    def key(self, unit: int, function: int, register: int) -> Hashable:
        """Return the name of a register in `overrides`, `refused` and `set_bit`."""
        return register if unit == self.address else (unit, register)

    def check_function(self, function: int) -> None:
        if function not in self.functions:
            self.undocumented.append(f"function {function}")
            raise RefusalError(self.no_such_function)

    def check_refusals(self, keys: Iterable[Hashable]) -> None:
        if (code := self.refusal_code(keys, self.no_such_register)) is not None:
            raise RefusalError(code)

    def read(self, unit: int, function: int, wire_address: int, count: int) -> list[int]:
        """Answer function 3 or 4."""
        first = self.register_at(unit, wire_address)
        request = f"function {function}, unit {unit}, {count} registers from {first}"
        if not 1 <= count <= self.max_read:
            self.undocumented.append(request)
            raise RefusalError(self.bad_count)
        span = range(first, first + count)
        table = self.registers(unit, function, span)
        keys = {register: self.key(unit, function, register) for register in span}
        if any(register not in table and key not in self.overrides for register, key in keys.items()):
            self.undocumented.append(request)
            if self.strict:
                raise RefusalError(self.no_such_register)
        self.check_refusals(keys.values())
        return [(self.bend(key, table.get(register)) or 0) & 0xFFFF for register, key in keys.items()]

    def write(self, unit: int, function: int, wire_address: int, values: Sequence[int]) -> None:
        """Answer function 6 or 16. `writes` lists every attempt, also a refused one."""
        for register, value in enumerate(values, self.register_at(unit, wire_address)):
            self.writes.append((register, value))
            self.check_refusals([self.key(unit, 3, register)])
            try:
                self.store(unit, register, value)
            except RefusalError:
                self.undocumented.append(f"function {function}, unit {unit}, {value} to register {register}")
                raise
