"""Proves that a device is a UPS5000, and from which base its registers count.

The protocol has no name to ask for, and a read from the wrong base can succeed. So the proof is that
the registers make sense together, which a shifted read or another device's map does not.
"""

from math import sqrt
from typing import NamedTuple

from ...errors import Check, UnsupportedError, WrongDeviceError
from ...model.sources import Block, Source, Space, Words, gather, integer
from ..checks import Checks
from ..look import Look
from .options import BATTERY, SUPPLY
from .registers import BASES, INVALID, at_base
from .states import MAX_MODULES, MAX_RACKS

# In tenths of a volt and hundredths of a hertz, wide enough for every grid and a flat battery.
_PHASE_VOLTAGE, _LINE_VOLTAGE = range(900, 4600), range(1500, 8000)
_FREQUENCY = range(4000, 7001)
_BATTERY_VOLTAGE = range(1000, 9000)
_BALANCE = 0.15
# Each has three phase voltages, then three line voltages, and ends with its frequency.
_OUTPUT, _INPUT, _BYPASS = (40046, 10), (40001, 10), (40027, 7)


class _Census(NamedTuple):
    """Registers 40126 to 40131."""

    online: int
    modules_17_to_24: int
    modules_1_to_16: int
    supplying: int
    racks: int
    status: int

    @property
    def is_possible(self) -> bool:
        present = self.online or self.modules_1_to_16 or self.modules_17_to_24 or self.racks
        counts_fit = max(self.online, self.supplying) <= MAX_MODULES * MAX_RACKS
        return (
            bool(present or self.status >> 7)
            and counts_fit
            and max(self.modules_17_to_24, self.racks) <= 0xFF
        )

    @property
    def is_idle_ups(self) -> bool:
        """Nothing feeds the load, and the count of modules agrees with their bits."""
        present = self.modules_1_to_16.bit_count() + self.modules_17_to_24.bit_count()
        off = SUPPLY.get(self.status >> 7 & 7) is SUPPLY[0] and self.status >> 13 in BATTERY
        return off and present > 0 and self.online in (present, present * self.racks.bit_count())


class _Evidence(NamedTuple):
    """What one base shows, short of proof."""

    possible: bool
    witnesses: int
    base: str


async def prove_base(look: Look, checks: Checks, known: str | None) -> str:
    """The base at which the device reads as a UPS5000. A known one is tried first, and needs less proof."""
    unproved = []
    for base in sorted(BASES, key=lambda base: base != known):
        census = await _census(look, at_base(base))
        if census is None or not any(census):
            continue
        # With the output off and mains down, little is left alive to bear witness.
        needed = (1 if base == known else 2) - census.is_idle_ups
        witnesses = await _count_witnesses(look, at_base(base), needed) if census.is_possible else 0
        if census.is_possible and witnesses == needed:
            return base
        unproved.append(_Evidence(census.is_possible, witnesses, base))
    if not unproved:
        raise WrongDeviceError("it has no UPS5000's status")
    best = max(unproved, key=lambda found: (found.base == known, found.possible, found.witnesses))
    checks.fail(
        Check.MEASUREMENTS if best.possible else Check.STATUS, "its registers do not read as a UPS5000's"
    )
    return best.base


async def _count_witnesses(look: Look, space: Space, needed: int) -> int:
    found = 0
    for witness in (*(_three_phases(space, *run) for run in (_OUTPUT, _INPUT, _BYPASS)), _battery(space)):
        if found < needed:
            (credible,) = await look.read(witness)
            found += bool(credible)
    return found


async def _census(look: Look, space: Space) -> _Census | None:
    words = [integer(space, register) for register in range(40126, 40132)]
    try:
        raw = await look.require(gather(list, *words))
    except UnsupportedError:
        # Firmware may lack one of the counts, but not the status word.
        if (await look.read(words[-1])) == [None]:
            return None
        raw = await look.read(*words)
    census = _Census(*_numbers(raw))
    # Fifteen or sixteen modules look like the markers for "invalid".
    return census._replace(modules_1_to_16=raw[2] or 0) if census.online else census


def _numbers(words: Words) -> list[int]:
    return [0 if word is None or word in INVALID else word for word in words]


def _three_phases(space: Space, first: int, size: int) -> Source[bool]:
    def is_live(words: list[int]) -> bool:
        phases, lines = words[:3], words[3:6]
        # On three wires there is no neutral to measure the phases against.
        expected = sum(phases) / 3 * sqrt(3) or sum(lines) / 3
        return (
            (not any(phases) or all(phase in _PHASE_VOLTAGE for phase in phases))
            and all(line in _LINE_VOLTAGE and abs(line - expected) <= _BALANCE * expected for line in lines)
            and words[-1] in _FREQUENCY
        )

    return Source((Block(space, first, size),), lambda words: is_live(_numbers(words)))


def _battery(space: Space) -> Source[bool]:
    def is_battery(words: list[int]) -> bool:
        positive, negative, whole, charge = words[0], words[1], words[4], words[9]
        if positive in _BATTERY_VOLTAGE and negative:
            return abs(positive - negative) <= _BALANCE * positive and charge <= 100
        # With no mid-point there is one voltage, in either register.
        return (whole or positive) in _BATTERY_VOLTAGE and 0 < charge <= 100

    return Source((Block(space, 40101, 10),), lambda words: is_battery(_numbers(words)))
