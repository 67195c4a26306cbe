"""What numbers measure, and the range that each can have in a UPS."""

from enum import Enum
from math import inf

type Limits = tuple[float, float]


class Quantity(Enum):
    """What a number measures, which fixes its unit and its physical range."""

    # A 690 V grid at its upper tolerance, or the longest battery on boost charge.
    VOLTAGE = "voltage", "V", 0, 800
    CELL_VOLTAGE = "cell voltage", "V", 0, 20
    CURRENT = "current", "A", -20_000, 20_000
    FREQUENCY = "frequency", "Hz", 0, 80
    # Eight of the largest frames in parallel.
    POWER = "power", "W", -15e6, 15e6
    APPARENT_POWER = "apparent power", "VA", -15e6, 15e6
    REACTIVE_POWER = "reactive power", "var", -15e6, 15e6
    ENERGY = "energy", "kWh", 0, inf
    RATIO = "ratio", None, 0, 20
    POWER_FACTOR = "power factor", None, -1, 1
    CHARGE = "state of charge", "%", 0, 100
    # A load, which a bypass carries well beyond its rating for a moment.
    PERCENT = "percentage", "%", 0, 500
    HUMIDITY = "humidity", "%", 0, 100
    TEMPERATURE = "temperature", "°C", -60, 250
    RESISTANCE = "resistance", "mΩ", 0, inf
    SECONDS = "time", "s", 0, inf
    MINUTES = "time", "min", 0, inf
    HOURS = "time", "h", 0, inf
    DAYS = "time", "d", 0, inf
    COUNT = "count", None, 0, inf

    def __init__(self, subject: str, unit: str | None, low: float, high: float) -> None:
        self.unit = unit
        self.limits: Limits = low, high

    def allows(self, value: float) -> bool:
        return self.limits[0] <= value <= self.limits[1]
