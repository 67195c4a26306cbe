"""The Vertiv/Emerson ITA2 as both of its protocols see it: settings, states, alarms and events.

The documents give the codes but not when each is raised. That part is our reading.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .measurements import Measurements, PerPhase, measure
from .plant import POWER_FACTOR, Happening, Plant, Supply

type BatteryState = Literal["absent", "idle", "float", "boost", "full", "discharging", "test"]
type Source = Literal["mains", "battery", "none"]

#: kVA by (input phases, output phases).
RATINGS = {(1, 1): 6, (3, 1): 10, (3, 3): 20}
#: The 2 V cells of the small units, which have one phase, by kVA.
_SMALL_BATTERIES = {1: 18, 2: 24, 3: 36}
DISTINCT_SETTINGS = {"restart_delay": 10, "shutdown_delay": 30, "start_delay": 20, "test_interval": 2}
#: The highest value of each setting. The lowest is 0.
SETTING_LIMITS = {
    "restart_delay": 999,
    "shutdown_delay": 999,
    "test_interval": 5,
    "eco": 1,
    "auto_restart": 1,
    "redundant": 1,
    "start_delay": 999,
}

# An alarm has the same number as a row of 44H and as a Modbus bit.
INPUT_ABNORMAL, SYSTEM_BATTERY_LOW, OUTPUT_PENDING, BYPASS_ABNORMAL, ECO_BYPASS_ABNORMAL = 9, 11, 19, 21, 22
BATTERY_LOW, TEST_FAILED, BATTERY_MODE, BYPASS_MODE, END_OF_DISCHARGE = 27, 32, 45, 46, 52
NO_BATTERY, BATTERY_AGING, MAINTENANCE_BYPASS = 29, 31, 44

#: Events by their row in 8AH. The Modbus bit is one less.
_EVENTS: dict[int, Happening] = {
    4: "battery_empty",
    5: "shut_down",
    8: "bypass_lost",
    9: "started",
    11: "test_started",
    12: "test_ended",
    15: "mains_returned",
}


def scaled(value: float, factor: int) -> int:
    return min(round(value * factor), 0xFFFE)


def per_phase[T: (int, int | None)](values: Sequence[float], factor: int, absent: T) -> list[int | T]:
    """Return raw values for phases A, B and C."""
    return [scaled(values[phase], factor) if phase < len(values) else absent for phase in range(3)]


@dataclass
class Ita2:
    """One ITA2. The fields are the variant keywords that both protocols share."""

    phases: tuple[int, int] = (3, 3)
    #: In kVA, and the 2 V cells of a string. By default they follow from the phases and the rating.
    rating: int | None = None
    cells: int | None = None
    #: A positive and a negative string. By default only the 20 kVA unit has both.
    split_battery: bool | None = None
    #: The number of units in the parallel system.
    parallel: int = 1
    battery_temperature: bool = True
    #: The first programmable outlet is on with the output, the second is off.
    outlets: int = 2
    network_connected: bool = True
    #: The test state stays when mains fails, and only the input alarm tells.
    test_survives_outage: bool = False
    #: "Battery mode" is raised in a test too, and "bypass mode" in ECO mode.
    mode_alarms: bool = False
    #: How long an event stays raised.
    event_seconds: float = 10.0
    #: By default the model number that goes with the rating.
    name: str | None = None
    vendor: str = "EmersonNetworkPower"
    seed: int = 0
    restart_delay: int = 0
    shutdown_delay: int = 0
    start_delay: int = 0
    test_interval: int = 0
    redundant: int = 0

    def __post_init__(self) -> None:
        if self.phases not in RATINGS:
            raise ValueError("an ITA2 has 1/1, 3/1 or 3/3 phases")
        if not 1 <= self.parallel <= 4:
            raise ValueError("a parallel system has 1 to 4 units")
        rating = self.rating or RATINGS[self.phases]
        if rating in _SMALL_BATTERIES and self.phases != (1, 1):
            raise ValueError("an ITA2 of 1 to 3 kVA has 1/1 phases")
        if self.split_battery is None:
            self.split_battery = rating >= 16
        if self.name is None:
            self.name = f"UHE{self.phases[1]}2{rating * 10:04}T"
        cells = self.cells or _SMALL_BATTERIES.get(rating, 96)
        self.plant = Plant(self.phases, rating=rating, cells=cells, seed=self.seed)
        self.plant.test_survives_outage = self.test_survives_outage
        self.plant.auto_restart_delay = self.restart_delay

    def setting(self, name: str) -> int:
        return int(getattr(self.plant if name in ("eco", "auto_restart") else self, name))

    def change(self, name: str, value: int) -> bool:
        """Store a setting, or return False if the value is out of range."""
        if value > SETTING_LIMITS[name]:
            return False
        if name in ("eco", "auto_restart"):
            setattr(self.plant, name, bool(value))
        else:
            setattr(self, name, value)
        self.plant.auto_restart_delay = self.restart_delay
        return True

    def measure(self) -> Measurements:
        return measure(self.plant, strings=2 if self.split_battery else 1)

    def system_output(self, own: Measurements) -> tuple[PerPhase, PerPhase, PerPhase]:
        """Return the parallel system's power factor, kW and kVA. The other units carry a little less."""
        others = self.parallel - 1
        power = tuple(kw * (1 + 0.97 * others) for kw in own.output_power)
        apparent = tuple(kva * (1 + 0.9 * others) for kva in own.output_apparent_power)
        if self.plant.isolated:
            apparent = (self.plant.rating / len(power) * self.plant.load / 100 * self.parallel,) * len(power)
            power = tuple(kva * POWER_FACTOR for kva in apparent)
        return (
            tuple(kw / kva if kva else 0.0 for kw, kva in zip(power, apparent, strict=True)),
            power,
            apparent,
        )

    @property
    def running_days(self) -> int:
        return 123 + int(self.plant.age // 86_400)

    @property
    def counters(self) -> list[int]:
        """kWh in and out, and the battery's seconds in service and in discharge."""
        plant = self.plant
        values = plant.input_energy, plant.output_energy, plant.battery_seconds, plant.discharge_seconds
        return [int(value) for value in values]

    @property
    def system_supply(self) -> Supply:
        """What the parallel system's units feed the load from. The maintenance bypass goes around them."""
        return "off" if self.plant.maintenance_bypass else self.plant.system_supply

    @property
    def source(self) -> Source:
        if self.plant.discharging:
            return "battery"
        return "mains" if self.plant.input_live else "none"

    @property
    def battery_state(self) -> BatteryState:
        plant = self.plant
        if not plant.battery_fitted:
            return "absent"
        if plant.discharging:
            return "test" if plant.test else "discharging"
        if not plant.input_live:
            return "idle"
        if plant.charge >= 100:
            return "full"
        return "boost" if plant.charge < 80 else "float"

    @property
    def outage_shown(self) -> bool:
        return self.plant.shown.outage_alarms and not self.plant.test

    def alarms(self) -> set[int]:
        plant, supply, outage = self.plant, self.plant.supply, self.outage_shown
        raised = {
            INPUT_ABNORMAL: plant.shown.mains_flag,
            BYPASS_ABNORMAL: outage,
            ECO_BYPASS_ABNORMAL: outage and plant.eco,
            BATTERY_MODE: supply == "battery" and (outage or self.mode_alarms),
            BYPASS_MODE: supply == "bypass" and (not plant.inverter_on or self.mode_alarms),
            BATTERY_LOW: plant.battery_low,
            SYSTEM_BATTERY_LOW: plant.battery_low and self.parallel > 1,
            OUTPUT_PENDING: plant.shutdown_pending,
            TEST_FAILED: plant.test_failed,
            END_OF_DISCHARGE: not plant.mains and plant.battery_fitted and plant.charge <= 0,
            NO_BATTERY: not plant.battery_fitted,
            BATTERY_AGING: plant.battery_worn,
            MAINTENANCE_BYPASS: plant.maintenance_bypass,
        }
        return {number for number, on in raised.items() if on}

    def events(self) -> set[int]:
        return {row for row, what in _EVENTS.items() if self.plant.happened(what, self.event_seconds)}
