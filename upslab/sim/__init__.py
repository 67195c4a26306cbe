"""Simulated UPSes and the line that carries their frames.

Values are placed by documented address. Nothing here imports the drivers, or one misreading of a
document would pass both.
"""

from collections.abc import Callable
from typing import Any

from .huawei import HuaweiUps5000
from .invt import InvtUps
from .ita2_modbus import Ita2Modbus
from .ita2_ydn23 import Ita2Ydn23
from .line import Line
from .lookalikes import AllZero, EnergyMeter, LiebertGxe
from .plant import Plant
from .ups import SimulatedUps

__all__ = ["LOOKALIKES", "MODELS", "Line", "Plant", "SimulatedUps", "create_ups"]

MODELS: dict[str, Callable[..., SimulatedUps]] = {
    "huawei_ups5000": HuaweiUps5000,
    "invt": InvtUps,
    "ita2_ydn23": Ita2Ydn23,
    "ita2_modbus": Ita2Modbus,
}
LOOKALIKES: dict[str, Callable[..., SimulatedUps]] = {
    "all_zero": AllZero,
    "energy_meter": EnergyMeter,
    "liebert_gxe": LiebertGxe,
}


def create_ups(model: str, **variant: Any) -> SimulatedUps:
    """Build a simulated UPS. The keywords are those of the model's class."""
    known = MODELS | LOOKALIKES
    if model not in known:
        raise ValueError(f"unknown model {model!r}; choose from {', '.join(known)}")
    return known[model](**variant)
