"""The table of figures, and its place in the manual."""

import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import psutil  # type: ignore[import-untyped]

BEGIN, END = "<!-- figures: begin -->", "<!-- figures: end -->"


class Row(NamedTuple):
    figure: str
    ours: str
    peers: str
    target: str
    met: bool


def table(rows: Iterable[Row]) -> str:
    lines = ["| Figure | UPS Direct | YAML Modbus | Target | Result |", "|---|---|---|---|---|"]
    for row in rows:
        cells = (row.figure, row.ours, row.peers or "–", row.target, "met" if row.met else "**MISSED**")
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"^model name\s*: (.+)", cpuinfo.read_text() if cpuinfo.exists() else "", re.MULTILINE)
    processor = named[1] if named else "Unnamed processor"
    return (
        f"{processor} ({platform.machine()}), {os.process_cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}, Home Assistant {version('homeassistant')}"
    )


def with_figures(page: str, figures: str) -> str:
    """The page, with `figures` in place of whatever stands between its markers."""
    before, _, rest = page.partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise ValueError(f"the page has no {BEGIN} followed by {END}")
    return f"{before}{BEGIN}\n\n{figures}\n\n{END}{after}"
