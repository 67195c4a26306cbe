"""Simulated UPSes and the line that carries their frames.

Values are placed by documented address. Nothing here imports the drivers, or one misreading of a
document would pass both.
"""

from collections.abc import Callable
from typing import Any

from .apc import ApcSmartUps
from .huawei import HuaweiUps5000
from .invt import InvtUps
from .ita2_modbus import Ita2Modbus
from .ita2_ydn23 import Ita2Ydn23
from .line import Line
from .lookalikes import AllZero, EnergyMeter, LiebertGxe
from .plant import Plant
from .untidiness import TIDY, UNTIDY, Untidiness
from .ups import SimulatedUps
from .ups2000 import HuaweiUps2000

__all__ = [
    "LOOKALIKES",
    "MODELS",
    "TIDY",
    "UNTIDY",
    "Line",
    "Plant",
    "SimulatedUps",
    "Untidiness",
    "create_ups",
]

MODELS: dict[str, Callable[..., SimulatedUps]] = {
    "huawei_ups5000": HuaweiUps5000,
    "invt": InvtUps,
    "ita2_ydn23": Ita2Ydn23,
    "ita2_modbus": Ita2Modbus,
    "apc_smart_ups": ApcSmartUps,
    "huawei_ups2000": HuaweiUps2000,
}
LOOKALIKES: dict[str, Callable[..., SimulatedUps]] = {
    "all_zero": AllZero,
    "energy_meter": EnergyMeter,
    "liebert_gxe": LiebertGxe,
}
#: What `create_ups` does when it is not told. The tests' `tidy` marker sets it.
tidy_by_default = False
_PLANT_KEYWORDS = ("grid_voltage", "grid_frequency", "battery_fitted", "untidiness")


def create_ups(model: str, **variant: Any) -> SimulatedUps:
    """Build a simulated UPS. The keywords are `tidy`, those of the model's class, and `_PLANT_KEYWORDS`.

    It is untidy and has the factory's settings. A `tidy` one reports the truth at once, and its settings
    differ from each other, so that a swapped row shows.
    """
    known = MODELS | LOOKALIKES
    if model not in known:
        raise ValueError(f"unknown model {model!r}; choose from {', '.join(known)}")
    tidy = variant.pop("tidy", tidy_by_default)
    for_plant = {name: variant.pop(name) for name in _PLANT_KEYWORDS if name in variant}
    settings = getattr(known[model], "distinct_settings", {}) if tidy else {}
    ups = known[model](**{**settings, **variant})
    for name, value in {"untidiness": TIDY if tidy else UNTIDY, **for_plant}.items():
        setattr(ups.plant, name, value)
    return ups
