"""Proves that a device is an INVT. It names no vendor, and others have small numbers at register 78 too."""

from ...errors import Check, WrongDeviceError
from ...model.sources import gather
from ..checks import Checks, count_live_phases, is_live
from ..look import Look
from . import power, states
from .registers import SYSTEM

# Each side's first voltage and first frequency.
_BYPASS, _INPUT, _OUTPUT = (1, 7), (13, 19), (25, 31)


async def check_plausible(look: Look, checks: Checks) -> None:
    status = await power.read_status(look)
    if None in (status.supply, status.battery):
        checks.fail(Check.STATUS, "its states are not an INVT's")
    # Any one phase will do, since another may be lost.
    phases = (
        gather(tuple, SYSTEM.number(volts + phase, 0.1), SYSTEM.number(hertz + phase, 0.01))
        for volts, hertz in (_BYPASS, _INPUT, _OUTPUT)
        for phase in range(3)
    )
    *supplies, volts, charge = await look.read(*phases, SYSTEM.number(50, 0.1), SYSTEM.number(56, 0.1))
    # A UPS that answers is powered by something.
    on_battery = status.input_fault and 10 <= (volts or 0) <= 600 and charge is not None and charge <= 100
    if on_battery or any(is_live(*supply) for supply in supplies):
        return
    if status.supply in (None, states.NONE.key) and not (volts or any(map(any, supplies))):
        raise WrongDeviceError("it has neither an INVT's states nor any measurement")
    checks.fail(Check.MEASUREMENTS, "its measurements are not an INVT's")


async def live_phases(look: Look) -> tuple[int, int]:
    """Input and output phases by which have a voltage, for a unit that names neither series nor wiring."""
    counts = []
    for first, _ in (_BYPASS, _INPUT, _OUTPUT):
        volts = await look.read(*SYSTEM.phases(first, 3, 0.1))
        counts.append(count_live_phases(volts))
    bypass, inputs, outputs = counts
    outputs = outputs or bypass or 1
    return inputs or outputs, outputs
