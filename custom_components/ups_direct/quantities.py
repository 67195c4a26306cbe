"""How Home Assistant shows each quantity."""

from typing import NamedTuple

from homeassistant.components.sensor import SensorDeviceClass

from .upslib.model.signals import Quantity


class Presentation(NamedTuple):
    """Class and precision of a quantity, and how much of a change is mere jitter."""

    device_class: SensorDeviceClass | None
    precision: int
    jitter: float = 0
    """In the quantity's unit."""
    relative_jitter: float = 0

    def is_jitter(self, shown: float, value: float) -> bool:
        # To and from zero is always news.
        return bool(shown and value) and abs(value - shown) < max(
            self.jitter, self.relative_jitter * abs(shown)
        )


PRESENTATIONS = {
    Quantity.VOLTAGE: Presentation(SensorDeviceClass.VOLTAGE, 1, relative_jitter=0.02),
    Quantity.CELL_VOLTAGE: Presentation(SensorDeviceClass.VOLTAGE, 3, relative_jitter=0.005),
    Quantity.CURRENT: Presentation(SensorDeviceClass.CURRENT, 1, 0.25, 0.05),
    Quantity.FREQUENCY: Presentation(SensorDeviceClass.FREQUENCY, 2, 0.2),
    Quantity.POWER: Presentation(SensorDeviceClass.POWER, 0, 25, 0.05),
    Quantity.APPARENT_POWER: Presentation(SensorDeviceClass.APPARENT_POWER, 0, 25, 0.05),
    Quantity.REACTIVE_POWER: Presentation(SensorDeviceClass.REACTIVE_POWER, 0, 25, 0.05),
    Quantity.ENERGY: Presentation(SensorDeviceClass.ENERGY, 1),
    Quantity.RATIO: Presentation(None, 2, 0.15),
    Quantity.POWER_FACTOR: Presentation(SensorDeviceClass.POWER_FACTOR, 2, 0.03),
    Quantity.CHARGE: Presentation(SensorDeviceClass.BATTERY, 0),
    Quantity.PERCENT: Presentation(None, 0, 2.5),
    Quantity.HUMIDITY: Presentation(SensorDeviceClass.HUMIDITY, 0, 2),
    Quantity.TEMPERATURE: Presentation(SensorDeviceClass.TEMPERATURE, 1, 1),
    Quantity.RESISTANCE: Presentation(None, 2, relative_jitter=0.02),
    Quantity.SECONDS: Presentation(SensorDeviceClass.DURATION, 0),
    Quantity.MINUTES: Presentation(SensorDeviceClass.DURATION, 0, relative_jitter=0.05),
    Quantity.HOURS: Presentation(SensorDeviceClass.DURATION, 0),
    Quantity.DAYS: Presentation(SensorDeviceClass.DURATION, 0),
    Quantity.COUNT: Presentation(None, 0),
}
