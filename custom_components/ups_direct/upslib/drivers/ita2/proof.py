"""The checks that an ITA2 must pass on either protocol."""

from typing import Any

from ...config import Facts
from ...errors import Check, WrongDeviceError
from ...model.sources import Source
from ..checks import Checks, count_live_phases, is_live
from ..look import Look
from .measurements import Places, measurement_rows

_PHASE_COUNTS = (1, 2, 3)


def refuse_look_alike(name: str | None) -> None:
    """The GXE has other scales, and other meanings for the commands."""
    if "GXE" in (name or "").upper():
        raise WrongDeviceError("it is a Liebert GXE", name=name, check=Check.LOOK_ALIKE)


async def check_measurements(look: Look, checks: Checks, at: Places, name: str | None) -> None:
    """For a unit that does not name its maker: a UPS that answers is powered by something."""
    sources = _sources(at)
    for side in ("output", "input", "bypass"):
        if is_live(*await look.read(sources[f"{side}_voltage_l1"], sources[f"{side}_frequency"])):
            return
    if not all(await look.read(sources["battery_charge"], at.number(1177, 0xE3, 3))):
        checks.fail(Check.MEASUREMENTS, "its measurements are not an ITA2's", name)


async def find_phases(
    look: Look, checks: Checks, at: Places, counts: list[int | None], name: str | None
) -> Facts:
    """The input and output phases: as counted by the UPS, or else by which have a voltage."""
    inputs, outputs = (count if count in _PHASE_COUNTS else None for count in counts)
    if inputs is None or outputs is None:
        checks.fail(Check.PHASES, "its phase counts are not an ITA2's", name)
        outputs = outputs or await _live_phases(look, at, "output") or await _live_phases(look, at, "bypass")
        inputs = inputs or await _live_phases(look, at, "input") or outputs
    return {"input_phases": inputs or 1, "output_phases": outputs or 1}


async def _live_phases(look: Look, at: Places, side: str) -> int:
    sources = _sources(at)
    volts = await look.read(*(sources[f"{side}_voltage_l{phase}"] for phase in _PHASE_COUNTS))
    return count_live_phases(volts)


def _sources(at: Places) -> dict[str, Source[Any]]:
    return {row.key: row.source for row in measurement_rows(at, {"input_phases": 3, "output_phases": 3})}
