"""Function 03 (section 2.1): the system's measurements and the selected module's page."""

import math
from collections.abc import Iterable

from ..measurements import Measurements, PerPhase
from .machine import InvtPlant

SYSTEM = range(81)
PAGE = range(2000, 2153)


class _Table(dict[int, int]):
    def put(self, first: int, gain: float, values: Iterable[float], plus: int = 0) -> None:
        """Scale values into consecutive registers. `plus` is added to each that is not zero."""
        self.update(enumerate((round(value * gain) + plus if value else 0 for value in values), first))

    def put_powers(
        self, first: int, plant: InvtPlant, now: Measurements, share: float, plus: int = 0
    ) -> None:
        """Place apparent, active and reactive power, three registers each."""
        apparent, active = now.output_apparent_power, now.output_power
        reactive = [math.sqrt(kva**2 - kw**2) for kva, kw in zip(apparent, active, strict=True)]
        # Phase C reads 2 % high, or its kVA would equal phase A's kW.
        apparent = tuple(kva * error for kva, error in zip(apparent, (1, 1, 1.02), strict=False))
        gain = 1000 if plant.series.whole_watts else 10
        for row, power in enumerate((apparent, active, reactive)):
            self.put(first + 3 * row, gain * share, power, plus)


def _spread(hertz: float, like: PerPhase, step: float) -> list[float]:
    """Give each phase its own frequency, so that a swapped row shows."""
    return [hertz + step * phase if hertz else 0.0 for phase in range(len(like))]


def _input_current(plant: InvtPlant, now: Measurements) -> list[float]:
    # The charger adds to the rectifier's current, and is all of it on bypass.
    return [amperes * (0.05 if plant.supply == "bypass" else 1.02) for amperes in now.input_current]


def _charge_current(plant: InvtPlant, now: Measurements) -> list[float]:
    """Return amperes per string, the second lowered so that it differs at a resolution of 0.1 A."""
    amperes = now.charge_current[0] * max(plant.rating / 10, 2)
    return [amperes, amperes * 0.7][: plant.series.strings]


def system_measurements(plant: InvtPlant, now: Measurements) -> dict[int, int]:
    table = _Table(dict.fromkeys(SYSTEM, 0))
    strings = plant.series.strings
    table.put(0, 10, now.bypass_voltage[:1])
    table.put(1, 10, now.bypass_voltage)
    table.put(7, 100, _spread(now.bypass_frequency, now.bypass_voltage, 0.03))
    if plant.supply == "bypass":
        table.put(4, 10, now.output_current, plus=3)
        table.put(10, 100, now.output_power_factor, plus=-3)
    table.put(13, 10, now.input_voltage)
    table.put(16, 10, _input_current(plant, now))
    table.put(19, 100, _spread(now.input_frequency, now.input_voltage, 0.03))
    table.put(22, 100, now.input_power_factor)
    table.put(25, 10, now.output_voltage)
    table.put(28, 10, now.output_current)
    table.put(31, 100, _spread(now.output_frequency, now.output_voltage, -0.03))
    table.put(34, 100, now.output_power_factor)
    table.put_powers(37, plant, now, share=1)
    table.put(46, 10, now.load)
    table.put(49, 10, [now.ambient_temperature])
    table.put(50, 10, now.battery_voltage[:strings])
    currents = zip(_charge_current(plant, now), now.discharge_current, strict=False)
    table.put(52, 10, (charge - discharge for charge, discharge in currents))
    table.put(54, 10, (now.battery_temperature, min(plant.shown.runtime, 6553.4), plant.shown.charge))
    table.put(68, 1, (55, 3, 17))  # the monitor's firmware
    return table


def module_measurements(plant: InvtPlant, now: Measurements, module: int, sharing: int) -> dict[int, int]:
    """Return the page of one of `sharing` modules. Most rows read its number higher than the system's."""
    table = _Table(dict.fromkeys(PAGE, 0))
    strings, share = plant.series.strings, 1 / sharing
    inputs, outputs = plant.phases
    table[2000] = module
    table.put(2001, 10, now.input_voltage, module)
    table.put(2004, 10 * share, _input_current(plant, now), module)
    table.put(2007, 100, _spread(now.input_frequency, now.input_voltage, 0.03), module)
    table.put(2010, 100, now.input_power_factor)
    if plant.input_live or plant.discharging:
        table.put(2013, 10, (400.0, 395.0), module)
    table.put(2015, 10, now.battery_voltage[:strings], module)
    if plant.input_live and not plant.discharging:
        table.put(2017, 10, now.battery_voltage[:strings], module + 12)
    table.put(2019, 10 * share, _charge_current(plant, now), module)
    table.put(2021, 10 * share, now.discharge_current[:strings], module)
    if plant.inverter_on:
        table.put(2023, 10, now.output_voltage, module + 12)
    table.put(2029, 100, _spread(now.output_frequency, now.output_voltage, -0.03), module)
    table.put(2035, 10, now.output_voltage, module)
    table.put(2038, 10, now.bypass_voltage, module)
    if plant.supply != "bypass":
        table.put(2026, 10 * share, now.output_current, module)
        table.put(2032, 100, now.output_power_factor)
        table.put_powers(2041, plant, now, share, module)
        table.put(2050, 10, now.load, module)
    table.put_powers(2053, plant, now, share=1)
    table.put(2062, 10, now.load)
    table.put(2073, 1, (8000, 9000), module)  # fan and capacitor hours
    table.put(2097, 10, (26.0, 32.0), module)  # inlet and outlet air
    table.put(2099, 10, (42.0, 46.0, 50.0)[:inputs], module)
    table.put(2102, 10, (54.0, 58.0, 62.0)[:outputs], module)
    table.put(2145, 1, (82, 56, 4, 100 + module, 73, 57, 5, 200 + module))  # rectifier and inverter firmware
    return table
