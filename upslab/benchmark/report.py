"""The table of figures, and its place in the manual."""

import os
import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import psutil  # type: ignore[import-untyped]

from .causes import Cause, Split, main_cause, mean

BEGIN, END = "<!-- figures: begin -->", "<!-- figures: end -->"


class Row(NamedTuple):
    figure: str
    ours: str
    peers: str
    target: str
    met: bool
    worst: Split | None = None
    """Where the time of the slowest outage went."""
    late: Sequence[Split] = ()
    """The same for each outage that was too late."""


def table(rows: Iterable[Row]) -> str:
    lines = ["| Figure | UPS Direct | YAML Modbus, or NUT | Target | Result |", "|---|---|---|---|---|"]
    for row in rows:
        cells = (row.figure, row.ours, row.peers or "–", row.target, "met" if row.met else "**MISSED**")
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def trace_table(rows: Iterable[Row]) -> str:
    """Each row's slowest outage and its late ones, in milliseconds; empty if no row was traced."""
    lines = [
        f"| {row.figure.partition(': ')[2]} | {which} | {sum(split.values()) * 1000:.0f} | "
        f"{' | '.join(str(round(split.get(cause, 0) * 1000) or '–') for cause in Cause)} |"
        for row in rows
        for which, split in _traced(row)
    ]
    head = ["Row", "Outages", "Delay, ms", *Cause]
    return "\n".join([f"| {' | '.join(head)} |", "|---" * len(head) + "|", *lines]) if lines else ""


def _traced(row: Row) -> Iterator[tuple[str, Split]]:
    if row.worst:
        yield "the slowest", row.worst
    by_cause: defaultdict[Cause, list[Split]] = defaultdict(list)
    for split in filter(None, row.late):
        by_cause[main_cause(split)].append(split)
    for cause, splits in sorted(by_cause.items(), key=lambda item: -len(item[1])):
        yield f"**{len(splits)} late**, mainly {cause.lower()}", mean(splits)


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
