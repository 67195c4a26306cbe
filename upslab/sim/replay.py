"""A stand-in for a real UPS, made from its diagnostics download or from the report of a search."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .line import Line
from .recorded_search import AsRecorded, Heard
from .recorded_ups import Exchanges, ModbusReplay, RecordedUps, Ydn23Replay, recorded_ups
from .saved_file import ReplayError, read_saved_json
from .timeline import Timeline
from .ups import Framing

__all__ = ["Exchanges", "ModbusReplay", "Replay", "ReplayError", "Ydn23Replay", "load_replay"]

_REPORT_FORMAT = 1
_FRAMINGS: dict[str, Framing] = {
    "rtu": "rtu",
    "rtu_swapped_crc": "rtu",
    "ascii": "ascii",
    "tcp": "tcp",
    "ydn23": "ydn23",
}


@dataclass(frozen=True, slots=True)
class Replay:
    """The recorded UPS, and how its line was set."""

    ups: RecordedUps
    framing: Framing
    swapped_crc: bool
    baudrate: int = 9600
    timeline: Timeline | None = None
    """From diagnostics: the replies around the last changes of status."""
    search: AsRecorded | None = None
    """From a report: what became of each request."""
    result: str | None = None
    """From a report: how its search ended."""

    def fit(self, line: Line) -> None:
        """Make the line that carries `ups` behave as the recorded one did."""
        if line.transport == "tcp":
            # These belong to the connection, and not to any one request.
            line.gateway.hangs_up = self.result == "hung_up"
            line.gateway.telnet = self.result == "telnet_mode"
        if self.search:
            line.inject(self.search, count=None)


def load_replay(path: Path) -> Replay:
    """Read a diagnostics download or a report, or raise `ReplayError`."""
    download = read_saved_json(path)
    if not isinstance(download, dict) or not isinstance(data := download.get("data", download), dict):
        raise ReplayError("it is JSON, but not a diagnostics download or the report of a search")
    manifest = download.get("integration_manifest")
    if isinstance(manifest, dict) and manifest.get("domain") != "ups_direct":
        raise ReplayError(f"it is the diagnostics of the integration {manifest.get('domain')!a}")
    try:
        return _from_report(data) if "ups_direct_report" in data else _from_diagnostics(data)
    except ReplayError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError, struct.error) as error:
        raise ReplayError(f"its record is damaged ({type(error).__name__}: {str(error)!a})") from error


def _from_diagnostics(data: Mapping[str, Any]) -> Replay:
    if "capture" not in data:
        raise ReplayError("it is not the diagnostics of a UPS; download them from the UPS's device page")
    if not data["capture"] and not data.get("history"):
        raise ReplayError("it was downloaded while the UPS was not answering, so it holds no capture")
    framing, address = data["entry"]["framing"], data["entry"]["address"]
    exchanges = [(bytes.fromhex(item["request"]), bytes.fromhex(item["reply"])) for item in data["capture"]]
    ups = recorded_ups(framing, address, exchanges)
    timeline = Timeline(data["history"], framing, address) if data.get("history") else None
    if timeline and not exchanges:
        timeline.wind_forward(ups)
    return Replay(ups, _FRAMINGS[framing], framing == "rtu_swapped_crc", timeline=timeline)


def _from_report(report: Mapping[str, Any]) -> Replay:
    if report["ups_direct_report"] != _REPORT_FORMAT:
        raise ReplayError("it is a report from a later release; update ups-direct")
    if not report["attempts"]:
        raise ReplayError(f"its search sent nothing; it ended in {report['outcome']['result']!a}")
    lines: dict[tuple[str, int], list[Heard]] = {}
    for attempt in report["attempts"]:
        heard = lines.setdefault((attempt["framing"], int(attempt.get("baudrate", 9600))), [])
        heard += map(Heard.from_json, attempt["exchanges"])
    result = report["outcome"]["result"]

    def how_telling(line: tuple[str, int]) -> tuple[bool, ...]:
        return (
            any(each.reply is not None for each in lines[line]),
            any(each.error == result for each in lines[line]),
            any(each.received for each in lines[line]),
        )

    # A device speaks one framing.
    framing, baudrate = line = max(lines, key=how_telling)
    exchanges = [(each.request, each.reply) for each in lines[line] if each.reply is not None]
    address = report["attempts"][0]["address"]
    if framing == "ydn23":
        address = int(exchanges[0][1][2:4], 16) if exchanges else address
    ups = recorded_ups(framing, address, exchanges)
    ups.silent = not exchanges
    search = AsRecorded(_FRAMINGS[framing], lines[line])
    swapped = framing == "rtu_swapped_crc"
    return Replay(ups, _FRAMINGS[framing], swapped, baudrate, search=search, result=result)
