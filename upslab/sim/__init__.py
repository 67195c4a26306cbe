"""Simulated UPSes and the line that carries their frames.

Values are placed by documented address. Nothing here imports the drivers, or one misreading of a
document would pass both.
"""

from collections.abc import Callable
from typing import Any

from .plant import Plant
from .ups import SimulatedUps

__all__ = ["MODELS", "Plant", "SimulatedUps", "create_ups"]

MODELS: dict[str, Callable[..., SimulatedUps]] = {}


def create_ups(model: str, **variant: Any) -> SimulatedUps:
    """Build a simulated UPS. The keywords are those of the model's class."""
    if model not in MODELS:
        raise ValueError(f"unknown model {model!r}; choose from {', '.join(MODELS)}")
    return MODELS[model](**variant)
