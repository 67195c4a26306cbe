"""A UPS that gives the answers recorded in a diagnostics download. It is a still picture of that unit."""

import json
import struct
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .modbus_ups import ModbusUps, RefusalError
from .plant import Plant
from .ups import Framing, SimulatedUps
from .ydn23_ups import UNKNOWN_COMMAND, ReturnCodeError, Ydn23Ups

_MAX_FILE = 20_000_000
_FRAMINGS: dict[str, Framing] = {
    "rtu": "rtu",
    "rtu_swapped_crc": "rtu",
    "ascii": "ascii",
    "tcp": "tcp",
    "ydn23": "ydn23",
}

type Exchanges = Sequence[tuple[bytes, bytes]]


class ReplayError(ValueError):
    """The file cannot be replayed; the message says why."""


@dataclass(frozen=True, slots=True)
class Replay:
    """The recorded UPS, and how its line was set."""

    ups: SimulatedUps
    framing: Framing
    swapped_crc: bool


class ModbusReplay(ModbusUps):
    """Serves the recorded registers and refuses all others. Writes to them are kept."""

    functions = (3, 4, 6, 16)
    addresses = range(1, 256)

    def __init__(self, address: int, exchanges: Exchanges) -> None:
        super().__init__(Plant(), address)
        # By unit, function and page. The page is the value last written to a selector; None is any.
        self._words: dict[tuple[int, int, int | None], dict[int, int]] = {}
        self._selectors: set[tuple[int, int]] = set()
        self._pages: dict[int, int] = {}
        for request, reply in exchanges:
            unit, function, start, operand = struct.unpack_from(">BBHH", request)
            if reply[0] == function == 6:
                self._selectors.add((unit, start))
                self._pages[unit] = operand
            elif reply[0] == function in (3, 4):
                words = dict(enumerate(struct.unpack(f">{operand}H", reply[2:]), start))
                for page in {None, self._pages.get(unit)}:
                    self._words.setdefault((unit, function, page), {}).update(words)

    def unit_ids(self) -> Collection[int]:
        return {unit for unit, _, _ in self._words}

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
            version, unit, _, code = bytes.fromhex(reply[:8].decode())
            if unit == address and code == 0 and len(request) == 12:
                self.version = version
                self._frames[int(request[6:8], 16)] = reply[12:]

    def info(self, cid2: int, command: bytes) -> bytes:
        if cid2 not in self._frames:
            raise ReturnCodeError(UNKNOWN_COMMAND)
        return self._frames[cid2]


def load_replay(path: Path) -> Replay:
    """Read a diagnostics download, or raise `ReplayError`."""
    data = _diagnostics(path)
    if not data["capture"]:
        raise ReplayError("it was downloaded while the UPS was not answering, so it holds no capture")
    try:
        framing, address = data["entry"]["framing"], data["entry"]["address"]
        exchanges = [
            (bytes.fromhex(item["request"]), bytes.fromhex(item["reply"])) for item in data["capture"]
        ]
        ups = (Ydn23Replay if framing == "ydn23" else ModbusReplay)(address, exchanges)
        return Replay(ups, _FRAMINGS[framing], framing == "rtu_swapped_crc")
    except (LookupError, TypeError, ValueError, struct.error) as error:
        raise ReplayError(f"its capture is damaged ({type(error).__name__}: {str(error)!a})") from error


def _diagnostics(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE + 1)
    except OSError as error:
        raise ReplayError(f"it cannot be read: {error.strerror}") from error
    if len(content) > _MAX_FILE:
        raise ReplayError("it is far larger than a diagnostics download")
    try:
        # Given bytes, this also takes a byte-order mark and UTF-16.
        download = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ReplayError(f"it is not JSON ({error})") from error
    if not isinstance(download, dict) or not isinstance(data := download.get("data", download), dict):
        raise ReplayError("it is JSON, but not a diagnostics download")
    manifest = download.get("integration_manifest")
    if isinstance(manifest, dict) and manifest.get("domain") != "ups_direct":
        raise ReplayError(f"it is the diagnostics of the integration {manifest.get('domain')!a}")
    if "capture" not in data:
        raise ReplayError("it is not the diagnostics of a UPS; download them from the UPS's device page")
    return data
