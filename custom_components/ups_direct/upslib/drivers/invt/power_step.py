"""Power registers whose step is open: those of the smallest series' module, and of an unknown series."""

from ...model.sources import Source, Words
from .registers import Analog

# Output voltage, current and apparent power.
_OF_MODULE, _OF_SYSTEM = (2035, 2026, 2041), (25, 28, 37)
# The document gives "0.1" and "kVA/VA" here, and "0.1/1" for the system's.
_STEPS = (0.1, 1, 100)
# Small enough that no two steps fit at once.
_TOLERANCE = 2


def in_proven_steps(at: Analog, register: int) -> Source[float]:
    """A power, in the step that makes the apparent power match its volts times amperes.

    All come in one reply: the system's own figure is read at other times, when the load may differ.
    """
    voltage, current, apparent_power = _OF_SYSTEM if at.module is None else _OF_MODULE
    first = min(voltage, current)
    span = at.word(first).spans[0]._replace(size=register - first + 1)

    def decode(words: Words) -> float | None:
        def number(address: int, scale: float) -> float | None:
            return at.number(address, scale).decode([words[address - first]])

        raw, apparent = number(register, 1), number(apparent_power, 1)
        volts, amperes = number(voltage, 0.1), number(current, 0.1)
        if not raw:
            return raw
        if not (apparent and volts and amperes):
            return None
        fitting = (
            step for step in _STEPS if 1 / _TOLERANCE < apparent * step / (volts * amperes) < _TOLERANCE
        )
        return next((round(raw * step, 1) for step in fitting), None)

    return Source((span,), decode, "step found from V × A")
