"""The power registers of the smallest series' module, whose step the document leaves open."""

from ...model.sources import Source, Words
from .registers import Analog

_CURRENT, _VOLTAGE, _APPARENT_POWER = 2026, 2035, 2041
# The document gives "0.1" and "kVA/VA" here, and "0.1/1" for the system's.
_STEPS = (0.1, 1, 100)
# Small enough that no two steps fit at once.
_TOLERANCE = 2


def in_proven_steps(at: Analog, register: int) -> Source[float]:
    """A power, in the step that makes the module's apparent power match its volts times amperes.

    All come in one reply: the system's own figure is read at other times, when the load may differ.
    """
    span = at.word(_CURRENT).spans[0]._replace(size=register - _CURRENT + 1)

    def decode(words: Words) -> float | None:
        def number(address: int, scale: float) -> float | None:
            return at.number(address, scale).decode([words[address - _CURRENT]])

        raw, apparent = number(register, 1), number(_APPARENT_POWER, 1)
        volts, amperes = number(_VOLTAGE, 0.1), number(_CURRENT, 0.1)
        if not raw:
            return raw
        if not (apparent and volts and amperes):
            return None
        fitting = (
            step for step in _STEPS if 1 / _TOLERANCE < apparent * step / (volts * amperes) < _TOLERANCE
        )
        return next((round(raw * step, 1) for step in fitting), None)

    return Source((span,), decode, "step found from V × A")
