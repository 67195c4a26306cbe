"""All that it takes to reach one UPS without searching for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .link.endpoint import Endpoint, Framing

type Facts = Mapping[str, Any]
"""What a driver has learned about one unit, as plain JSON: model, phases, modules and so on."""


@dataclass(frozen=True, slots=True)
class UpsConfig:
    """Where a UPS is, and what it is."""

    endpoint: Endpoint
    model: str
    framing: Framing
    address: int = 1
    local_echo: bool = False
    facts: Facts = field(default_factory=dict)
    verified: bool = True
    """False for a unit that failed a check, until its owner confirms its readings. Nothing is written."""


@dataclass(frozen=True, slots=True)
class Tuning:
    """What the user may change. None takes the driver's default."""

    status_interval: float | None = None
    measurement_interval: float = 10
    low_battery_charge: float = 20
    low_battery_runtime: float = 5
    """Minutes."""
    timeout: float | None = None
    request_gap: float | None = None
    driver_options: Mapping[str, int] = field(default_factory=dict)
    max_registers: int | None = None
