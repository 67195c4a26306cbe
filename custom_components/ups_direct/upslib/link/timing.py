"""How to pace the requests to one UPS."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Timing:
    """How patient to be with one UPS."""

    timeout: float = 1.0
    """Seconds for the UPS to answer, on top of the time that the frames spend on the wire."""
    gap: float = 0.0
    """Seconds of silence before a request."""
    local_echo: bool = False
    """The adapter is known to hear itself. An echo that is seen counts either way."""
    max_registers: int | None = None
    """The longest read that the gateway passes, if that is less than the UPS allows."""
