"""What sets the series apart."""

from typing import NamedTuple

from ...config import Facts

POWER_STEP = 100
"""The usual 0.1 kW, kVA or kvar."""


class Series(NamedTuple):
    """A product line, as register 78 names it."""

    name: str
    ratings: str
    phases: tuple[int, int] = (3, 3)
    """Input and output."""
    modular: bool | None = False
    """None where some ratings have one built-in module, and others several."""
    split_battery: bool = True
    power_scale: int | None = POWER_STEP
    """Watts, VA or var for one step of the system's power registers of phase A. None if it is not known."""


UNNAMED, SMALL_HT11 = 0, 8
SERIES = {
    UNNAMED: Series("UPS", "", power_scale=None),
    1: Series("RMX", "20–300 kVA", modular=True),
    2: Series("RM", "10–200 kVA", modular=True),
    3: Series("HT33", "40–200 kVA", modular=True),
    4: Series("HTX", "10–40 kVA", modular=None),
    5: Series("HT33", "10–30 kVA"),
    6: Series("HT31", "10–20 kVA", (3, 1), split_battery=False),
    7: Series("HT11", "6–20 kVA", (1, 1), split_battery=False),
    SMALL_HT11: Series("HT11", "1–3 kVA", (1, 1), split_battery=False, power_scale=1),
}
WIRINGS = {1: (3, 3), 2: (3, 1), 3: (1, 1), 4: (1, 3), 5: (2, 2)}
"""Input and output phases by register 79, which only later firmware fills."""


class Build(NamedTuple):
    """What decides one unit's rows."""

    input_phases: int
    output_phases: int
    """The bypass feeds the output directly, so it has these too."""
    split_battery: bool
    power_scale: int | None

    @classmethod
    def of(cls, facts: Facts) -> Build:
        series = SERIES[facts["series"]]
        inputs, outputs = facts["input_phases"], facts["output_phases"]
        if facts["series"] != UNNAMED:
            return cls(inputs, outputs, series.split_battery, series.power_scale)
        # In every known series, only a single-phase output goes with one string, or with another step.
        return cls(inputs, outputs, outputs > 1, POWER_STEP if outputs > 1 else None)
