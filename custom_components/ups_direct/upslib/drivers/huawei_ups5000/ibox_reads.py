"""Finds each iBOX's strings, and reads its cells."""

from collections.abc import Mapping
from typing import Any

from ...errors import RefusedError, UnansweredError, UpsError
from ...link.modbus import READ_HOLDING
from ...model.sources import Block, Source, Space, Words
from ..look import Look
from . import ibox
from .ibox import Box
from .options import IBOX_CONDITION
from .registers import INVALID, word

_LAYOUT_AGE = 600.0
_READINGS = {
    "voltage": ibox.VOLTAGES,
    "resistance": ibox.RESISTANCES,
    "temperature": ibox.TEMPERATURES,
    "current": ibox.CURRENTS,
    "charge": ibox.CHARGES,
}


async def find_strings(look: Look, unit: int) -> Box | None:
    """The box's layout, or None if it gives no credible one now."""
    space = Space(READ_HOLDING, unit)
    counts = word(ibox.STRING_COUNT, space), word(ibox.CELL_COUNT, space)
    count, cells = await look.try_read(*counts, max_age=_LAYOUT_AGE)
    if count not in range(1, ibox.MAX_STRINGS + 1):
        return None
    rows = [Source((Block(space, ibox.STRING_TABLE + 3 * n, 3),), _string) for n in range(count)]
    strings = await look.try_read(*rows, max_age=_LAYOUT_AGE)
    if None in strings:
        return None
    counted = cells if cells in range(ibox.MAX_CELLS + 1) else 0
    return {"unit": unit, "cells": max(counted, *(last for _, last in strings)), "strings": strings}


def _string(words: Words) -> list[int] | None:
    number, first, last = (raw or 0 for raw in words)
    credible = 1 <= number <= ibox.MAX_STRINGS and 1 <= first <= last <= ibox.MAX_CELLS
    return [first, last] if credible else None


async def read_cells(look: Look, boxes: Mapping[str, Box]) -> list[dict[str, Any]]:
    """Every cell. Those of a box that does not answer have no readings; if none answers, that is raised."""
    cells: list[dict[str, Any]] = []
    errors: list[UpsError] = []
    for number, box in boxes.items():
        try:
            columns = {
                packet: await _read_packet(look, packet, box)
                for packet in (*_READINGS.values(), ibox.CONDITIONS, ibox.CELL_ALARM_WORDS)
            }
        except (UnansweredError, RefusedError) as error:
            errors.append(error)
            columns = {}
        for index in range(box["cells"]):
            strings = (n for n, (first, last) in enumerate(box["strings"], 1) if first <= index + 1 <= last)
            place = {"ibox": int(number), "string": next(strings, None), "cell": index + 1}
            cells.append(place | _readings({packet: words[index] for packet, words in columns.items()}))
    if errors and len(errors) == len(boxes):
        raise errors[0]
    return cells


async def _read_packet(look: Look, packet: ibox.Packet, box: Box) -> Words:
    source: Source[Words] = packet.source(box["unit"], 1, box["cells"], list)
    # A look does not repeat a request to a box, and one lost reply should not cost all its cells.
    try:
        (words,) = await look.read(source)
    except UnansweredError, RefusedError:
        (words,) = await look.read(source)
    return list(words)


def _readings(words: Mapping[ibox.Packet, int | None]) -> dict[str, Any]:
    readings: dict[str, Any] = {key: packet.number(words.get(packet)) for key, packet in _READINGS.items()}
    code, raised = words.get(ibox.CONDITIONS), words.get(ibox.CELL_ALARM_WORDS)
    readings["condition"] = IBOX_CONDITION[code].key if code in IBOX_CONDITION else None
    readings["alarms"] = None
    if raised is not None and raised not in INVALID:
        readings["alarms"] = [key for position, key, *_ in ibox.CELL_ALARMS if raised >> position & 1]
    return readings
