"""What the instruments of a plant show.

Every field and phase has its own value, so that a swapped row shows. At rest (mains on, 40 % load):

    input     230.0 231.0 229.0 V   50.00 Hz   power factor 0.99 0.98 0.97
    output    220.0 220.5 219.5 V   49.99 Hz   power factor 0.90 0.91 0.92   crest factor 1.41 1.42 1.43
    bypass    228.0 228.5 227.5 V   50.01 Hz
    load      40.0 38.0 36.0 %
    battery   2.25 V a cell (216.0 V with 96 cells; the negative string 0.5 V less), 0.12 and 0.11 A in
    battery temperature 25.0 °C, ambient 23.5 °C

On another grid the voltages and frequencies scale with it.
"""

import math
import random
from dataclasses import dataclass

from .plant import EFFICIENCY, Plant

#: One value for each phase that exists.
type PerPhase = tuple[float, ...]
#: The positive and the negative string.
type PerString = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Measurements:
    """Volts, amperes, hertz, kW, kVA, per cent and °C. Line voltages are empty on a single phase."""

    input_voltage: PerPhase
    input_line_voltage: PerPhase
    input_current: PerPhase
    input_power_factor: PerPhase
    input_frequency: float
    bypass_voltage: PerPhase
    bypass_line_voltage: PerPhase
    bypass_frequency: float
    output_voltage: PerPhase
    output_line_voltage: PerPhase
    output_current: PerPhase
    output_power_factor: PerPhase
    output_crest_factor: PerPhase
    output_power: PerPhase
    output_apparent_power: PerPhase
    output_frequency: float
    load: PerPhase
    battery_voltage: PerString
    charge_current: PerString
    discharge_current: PerString
    battery_temperature: float
    ambient_temperature: float


def _between_phases(volts: PerPhase) -> PerPhase:
    if len(volts) < 3:
        return ()
    return tuple(math.sqrt(a * a + b * b + a * b) for a, b in zip(volts, volts[1:] + volts[:1], strict=True))


def _cell_voltage(plant: Plant) -> float:
    if not plant.battery_fitted:
        return 0.0
    full = plant.charge / 100
    if plant.discharging:
        return 1.70 + 0.40 * full
    return 2.10 + 0.15 * full if plant.input_live else 1.95 + 0.18 * full


def measure(plant: Plant, *, strings: int = 2) -> Measurements:
    """Read every instrument. `strings` is the number of battery strings that share the discharge."""
    supply, mains = plant.supply, plant.input_live
    bypass_live = mains or supply == "bypass"
    live = supply != "off"
    inputs, outputs = plant.phases
    noise = random.Random(plant.seed * 1_000_003 + int(plant.age * 2)) if plant.jitter else None

    def one(value: float, sigma: float, present: bool = True) -> float:
        if not (present and value):
            return 0.0
        return max(value + noise.gauss(0, sigma), 0.0) if noise else value

    def each(values: PerPhase, sigma: float, present: bool = True) -> PerPhase:
        return tuple(one(value, sigma, present) for value in values)

    def power_factors(values: PerPhase, present: bool) -> PerPhase:
        return tuple(min(value, 1.0) for value in each(values, 0.004, present))

    def on_this_grid(*volts: float) -> PerPhase:
        return tuple(value * (plant.grid_voltage / 230) for value in volts)

    hertz = plant.grid_frequency
    input_voltage = each(on_this_grid(230.0, 231.0, 229.0)[:inputs], 0.4, mains)
    input_power_factor = power_factors((0.99, 0.98, 0.97)[:inputs], mains)
    bypass_voltage = each(on_this_grid(228.0, 228.5, 227.5)[:outputs], 0.4, bypass_live)
    bypass_frequency = one(hertz + 0.01, 0.015, bypass_live)
    output_voltage = each(on_this_grid(220.0, 220.5, 219.5)[:outputs], 0.1, live)
    output_frequency = one(hertz - 0.01, 0.01, live)
    if supply == "bypass":
        output_voltage, output_frequency = bypass_voltage, bypass_frequency

    load = each(tuple(plant.load * share for share in (1.0, 0.95, 0.9)[:outputs]), 0.3, live)
    apparent = tuple(plant.rating / outputs * percent / 100 for percent in load)
    power_factor = power_factors((0.90, 0.91, 0.92)[:outputs], live)
    power = tuple(kva * factor for kva, factor in zip(apparent, power_factor, strict=True))
    drawn = sum(power) * 1000 / EFFICIENCY
    from_mains = 0.0 if supply == "battery" else drawn / inputs

    volts = one(plant.cells * _cell_voltage(plant), 0.08)
    charging = one(2.5 if plant.charging else 0.12, 0.01, mains and supply != "battery" and volts > 0)
    discharging = drawn / strings / volts if supply == "battery" else 0.0
    return Measurements(
        input_voltage=input_voltage,
        input_line_voltage=_between_phases(input_voltage),
        input_current=tuple(
            from_mains * share / v / factor if mains else 0.0
            for share, v, factor in zip((1.0, 1.02, 0.95), input_voltage, input_power_factor, strict=False)
        ),
        input_power_factor=input_power_factor,
        input_frequency=one(hertz, 0.015, mains),
        bypass_voltage=bypass_voltage,
        bypass_line_voltage=_between_phases(bypass_voltage),
        bypass_frequency=bypass_frequency,
        output_voltage=output_voltage,
        output_line_voltage=_between_phases(output_voltage),
        output_current=tuple(
            kva * 1000 / v if v else 0.0 for kva, v in zip(apparent, output_voltage, strict=True)
        ),
        output_power_factor=power_factor,
        output_crest_factor=each((1.41, 1.42, 1.43)[:outputs], 0.01, live),
        output_power=power,
        output_apparent_power=apparent,
        output_frequency=output_frequency,
        load=load,
        battery_voltage=(volts, max(volts - 0.5, 0.0)),
        charge_current=(charging, max(charging - 0.01, 0.0)),
        discharge_current=(discharging, discharging * 1.01),
        battery_temperature=one(25.0, 0.05),
        ambient_temperature=one(23.5, 0.05),
    )
