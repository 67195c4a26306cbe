"""The signal reference: one page for each driver."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.drivers.base import Driver
from custom_components.ups_direct.upslib.model.signals import (
    Alarm,
    Amount,
    Choice,
    Measurement,
    Signal,
    State,
)
from custom_components.ups_direct.upslib.model.sources import Source

from .catalog import all_rows, platform_of

_INTRODUCTION = """\
Generated from the driver's tables by `scripts/generate`. Keys in **bold** are enabled by default, and
a unit gets only the signals that it has. Places are numbered as in the vendor's document. Nothing here
is confirmed on real hardware.
"""
_MAX_PLACES = 6


def reference_files(root: Path) -> dict[Path, str]:
    return {root / "docs" / "signals" / f"{model}.md": _page(driver) for model, driver in DRIVERS.items()}


def _page(driver: type[Driver]) -> str:
    sections: defaultdict[tuple[str, str], dict[str, Signal]] = defaultdict(dict)
    for row in all_rows(driver):
        owner = row.part.name.en.format(number="N") if row.part else "UPS"
        sections[owner, "alarms" if isinstance(row, Alarm) else "signals"].setdefault(row.key, row)
    lines = [f"# Signals: {driver.title.en}", "", _INTRODUCTION]
    for (owner, subject), rows in sections.items():
        lines += [f"## {owner}: {subject}", ""]
        if subject == "alarms":
            lines += ["| Key | Name | 名称 | Kind | Severity | Place | Lane |", "|---" * 7 + "|"]
        else:
            lines += ["| Key | Name | 名称 | Entity | Values | Place | Lane |", "|---" * 7 + "|"]
        lines += [f"| {' | '.join(cells)} |" for row in rows.values() for cells in _table_rows(driver, row)]
        lines.append("")
    return "\n".join(lines)


def _table_rows(driver: type[Driver], row: Signal) -> Iterator[tuple[str, ...]]:
    key = f"**`{row.key}`**" if row.shown else f"`{row.key}`"
    lane = row.lane.name.lower()
    if isinstance(row, Alarm):
        for cause in row.causes:
            yield key, *cause.name, row.kind.value, cause.severity.key, _place(driver, cause.source), lane
    else:
        yield key, *row.name, platform_of(row), _values(row), _place(driver, row.source), lane


def _values(row: Signal) -> str:
    if isinstance(row, State | Choice):
        return ", ".join(option.key for option in row.options)
    if isinstance(row, Amount):
        return f"{row.minimum:g}–{row.maximum:g} {row.quantity.unit or ''}".strip()
    return row.quantity.unit or "" if isinstance(row, Measurement) else ""


def _place(driver: type[Driver], source: Source[Any]) -> str:
    places = list(dict.fromkeys(driver.describe(span) for span in source.spans))
    where = ", ".join(places) if len(places) <= _MAX_PLACES else f"{places[0]} … {places[-1]}"
    return f"{where} ({source.note})" if source.note else where
