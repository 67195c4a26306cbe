"""UPSes that give recorded answers."""

import struct
from collections.abc import Collection, Mapping, Sequence

from .modbus_ups import READ_IDENTITY, ModbusUps, RefusalError
from .plant import Plant
from .ydn23_ups import UNKNOWN_COMMAND, ReturnCodeError, Ydn23Ups

type Exchanges = Sequence[tuple[bytes, bytes]]
type RecordedUps = ModbusReplay | Ydn23Replay


def recorded_ups(framing: str, address: int, exchanges: Exchanges) -> RecordedUps:
    return (Ydn23Replay if framing == "ydn23" else ModbusReplay)(address, exchanges)


class ModbusReplay(ModbusUps):
    """Serves the recorded registers and refuses all others. Writes to them are kept."""

    functions = (3, 4, 6, 16, READ_IDENTITY)
    addresses = range(256)

    def __init__(self, address: int, exchanges: Exchanges) -> None:
        super().__init__(Plant(), address)
        # By unit, function and page. The page is the value last written to a selector; None is any.
        self._words: dict[tuple[int, int, int | None], dict[int, int]] = {}
        self._selectors: set[tuple[int, int]] = set()
        self._pages: dict[int, int] = {}
        self._exceptions: dict[tuple[int, ...], int] = {}
        self._identities: dict[bytes, bytes] = {}
        for request, reply in exchanges:
            if request[1] == READ_IDENTITY:
                self.answer_with(request, reply)
                continue
            unit, function, start, operand = struct.unpack_from(">BBHH", request)
            if reply[0] == function == 6:
                self._selectors.add((unit, start))
                self._pages[unit] = operand
            elif reply[0] == function in (3, 4):
                words = dict(enumerate(struct.unpack(f">{operand}H", reply[2:]), start))
                for page in {None, self._pages.get(unit)}:
                    self._words.setdefault((unit, function, page), {}).update(words)

    def answer_with(self, request: bytes, reply: bytes) -> None:
        """From now on, whichever page is selected."""
        if request[1] == READ_IDENTITY:
            self._identities[request[3:]] = reply
            return
        unit, function, start, count = asked = struct.unpack_from(">BBHH", request)
        if reply[0] != function:
            self._exceptions[asked] = reply[1]
            return
        self._exceptions.pop(asked, None)
        words = dict(enumerate(struct.unpack(f">{count}H", reply[2:]), start))
        self._words.setdefault((unit, function, None), {})
        for key, registers in self._words.items():
            if key[:2] == (unit, function):
                registers.update(words)

    def read(self, unit: int, function: int, wire_address: int, count: int) -> list[int]:
        if code := self._exceptions.get((unit, function, wire_address, count)):
            raise RefusalError(code)
        return super().read(unit, function, wire_address, count)

    def identity(self, access_code: int, first_object: int) -> Mapping[int, bytes]:
        reply = self._identities.get(bytes([access_code, first_object]), b"")
        if not reply.startswith(bytes([READ_IDENTITY])):
            raise RefusalError(reply[1] if reply[1:] else self.no_such_function)
        objects, rest = {}, reply[7:]
        while len(rest) >= 2:
            objects[rest[0]], rest = rest[2 : 2 + rest[1]], rest[2 + rest[1] :]
        return objects

    def unit_ids(self) -> Collection[int]:
        return {self.address, *(unit for unit, _, _ in self._words)}

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        on_page = self._words.get((unit, function, self._pages.get(unit)), {})
        return self._words.get((unit, function, None), {}) | on_page

    def store(self, unit: int, register: int, value: int) -> None:
        if (unit, register) in self._selectors:
            self._pages[unit] = value
        elif register in (words := self._words.get((unit, 3, None), {})):
            words[register] = value
        else:
            raise RefusalError(self.no_such_register)


class Ydn23Replay(Ydn23Ups):
    """Serves the recorded frames and refuses all else, commands and settings too."""

    def __init__(self, address: int, exchanges: Exchanges) -> None:
        super().__init__(Plant(), address)
        self._frames: dict[int, bytes] = {}
        for request, reply in exchanges:
            self.answer_with(request, reply)

    def answer_with(self, request: bytes, reply: bytes) -> None:
        """From now on."""
        version, unit, _, code = bytes.fromhex(reply[:8].decode())
        if unit == self.address and code == 0 and len(request) == 12:
            self.version = version
            self._frames[int(request[6:8], 16)] = reply[12:]

    def info(self, cid2: int, command: bytes) -> bytes:
        if cid2 not in self._frames:
            raise ReturnCodeError(UNKNOWN_COMMAND)
        return self._frames[cid2]
