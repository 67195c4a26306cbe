"""Tells whether there is mains on a unit whose own flag for it cannot be had."""

from ..model.sources import Source
from .look import Look

# Under the lowest grid, and over what a meter shows on a dead input.
_LIVE_VOLTS = 80


async def mains_by_voltage(look: Look, *input_voltages: Source[float], max_age: float = 0) -> bool | None:
    known = [volts for volts in await look.try_read(*input_voltages, max_age=max_age) if volts is not None]
    return max(known) >= _LIVE_VOLTS if known else None
