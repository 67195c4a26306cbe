"""Decides which failed checks refuse a device, and which its owner has overruled."""

from collections.abc import Iterable
from enum import Enum, auto

from ..config import Facts
from ..errors import Check, WrongDeviceError

WAIVED = "waived"
"""The fact that lists the checks that a unit failed, and was taken in spite of."""
_LIVE_PHASE_VOLTS = 50


class Leniency(Enum):
    """How far the owner's word counts against a failed check."""

    STRICT = auto()
    NAMED = auto()
    """The owner chose this model, so a unit need not name itself."""
    FORCED = auto()
    """The owner wants this unit whatever it fails, if it can be polled and is no known look-alike."""


_PASSES = {
    Leniency.STRICT: frozenset[Check](),
    Leniency.NAMED: frozenset({Check.NAME}),
    Leniency.FORCED: frozenset(Check) - {Check.REGISTERS, Check.LOOK_ALIKE},
}


class Checks:
    """The checks of one identification. What was waived once stays so, or polling would refuse the unit."""

    def __init__(self, leniency: Leniency, facts: Facts) -> None:
        self._leniency = leniency
        self._waived = set(facts.get(WAIVED, ()))

    def fail(self, check: Check, detail: str, name: str | None = None) -> None:
        """Refuse the device, unless this check may be waived."""
        if check not in self._waived and check not in _PASSES[self._leniency]:
            raise WrongDeviceError(detail, name=name, check=check)
        self._waived.add(check.value)

    @property
    def facts(self) -> Facts:
        return {WAIVED: sorted(self._waived)} if self._waived else {}


def is_live(volts: float | None, hertz: float | None) -> bool:
    """Whether these are a supply's. A unit without a neutral may give a line voltage for a phase's."""
    return volts is not None and hertz is not None and 80 <= volts <= 760 and 40 <= hertz <= 70


def count_live_phases(volts: Iterable[float | None]) -> int:
    """Up to the last that has a voltage, since one before it may be lost."""
    return max((phase for phase, value in enumerate(volts, 1) if (value or 0) > _LIVE_PHASE_VOLTS), default=0)
