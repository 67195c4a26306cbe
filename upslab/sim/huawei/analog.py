"""Measurement registers (section 7.1). Values are raw, by documented number."""

import math
from collections.abc import Iterable

from ..measurements import Measurements
from ..modbus_ups import words
from ..plant import Plant

ENERGY = (10046, 10047)
LITHIUM_HEALTH = 40835
#: What a unit without a neutral cannot measure, and what one without a battery mid-point cannot.
PHASE_VOLTAGES = tuple(first + phase for first in (40001, 40027, 40046) for phase in range(3))
BATTERY_HALVES = (40101, 40102, 40103, 40104, 40111, 40113)
BUSBARS = (*range(52020, 52056), 52076)

_SYSTEM_POWERS = (40075, 40077, 40079, 40081, 40093, 40095, 40097, 40099, 40117)
_BATTERY_CURRENTS = (40111, 40113, 40115)
_PAIRS = frozenset((10046, *_SYSTEM_POWERS, *_BATTERY_CURRENTS))
_SIGNED = frozenset(
    (*range(40011, 40014), 40040, *range(40056, 40068), *range(40083, 40092), 40103, 40104, 40106, 40108)
).union(BUSBARS, _SYSTEM_POWERS, _BATTERY_CURRENTS)


def invalid_markers(registers: Iterable[int]) -> dict[int, int]:
    """Return what stands for "no value" in each register. A 32-bit value is named by its first."""
    markers = {}
    for register in registers:
        markers[register] = 0x7FFF if register in _SIGNED else 0xFFFF
        if register in _PAIRS:
            markers[register + 1] = 0xFFFF
    return markers


def battery_currents(plant: Plant, now: Measurements, battery_share: float) -> tuple[float, float, float]:
    """Return the amperes into the positive half, the negative half and the whole battery."""
    positive, negative = (
        charge * plant.rating / 10 - discharge * battery_share
        for charge, discharge in zip(now.charge_current, now.discharge_current, strict=True)
    )
    return positive, negative, (positive + negative) / 2


def analog_registers(plant: Plant, now: Measurements, *, racks: int, battery_share: float) -> dict[int, int]:
    """`battery_share` is the part of the load that the battery carries while it discharges."""
    table = {40107: 0, 40119: 0}

    def put(first: int, gain: float, values: Iterable[float], limit: int = 0xFFFE) -> None:
        table.update(enumerate((max(min(round(v * gain), limit), -limit) for v in values), first))

    def put_twice(short: int, pairs: Iterable[int], values: Iterable[float]) -> None:
        # The 16-bit form saturates where the 32-bit form goes on.
        for register, (pair, value) in enumerate(zip(pairs, values, strict=True), short):
            put(register, 10, [value], limit=0x7FFE)
            table.update(enumerate(words(round(value * 10)), pair))

    on_bypass = plant.supply == "bypass"
    # The charger adds to the rectifier's current, and is all of it on bypass.
    input_current = [amperes * (0.05 if on_bypass else 1.02) for amperes in now.input_current]
    if plant.discharging and plant.input_live:
        input_current = [amperes * (1 - battery_share) for amperes in now.output_current]
    put(40001, 10, (*now.input_voltage, *now.input_line_voltage, *input_current))
    put(40010, 100, (now.input_frequency, *now.input_power_factor))
    put(40014, 10, (410.0, 409.0) if plant.input_live or plant.discharging else (0, 0))

    put(40027, 10, (*now.bypass_voltage, *now.bypass_line_voltage))
    put(40033, 100, [now.bypass_frequency])
    put(40040, 10, (now.ambient_temperature, 45.0))
    put(40042, 10, (amperes + 0.3 if on_bypass else 0 for amperes in now.output_current))

    reactive = (
        math.sqrt(kva**2 - kw**2) for kva, kw in zip(now.output_apparent_power, now.output_power, strict=True)
    )
    # Phase C reads 2 % high, or its kVA would equal phase A's kW.
    apparent = (kva * gain for kva, gain in zip(now.output_apparent_power, (1, 1, 1.02), strict=True))
    powers = (*now.output_power, *apparent, *reactive)
    put(40046, 10, (*now.output_voltage, *now.output_line_voltage, *now.output_current))
    put(40055, 100, [now.output_frequency])
    put(40056, 10, powers, limit=0x7FFE)
    put(40065, 100, now.output_power_factor)
    put(40068, 10, now.load)
    put(
        40071, 10, (crest + phase / 10 if crest else 0 for phase, crest in enumerate(now.output_crest_factor))
    )
    # The system reads 1 % high, so that its rows differ from the rack's even on a single rack.
    put_twice(40083, _SYSTEM_POWERS, (power * racks * 1.01 for power in powers))
    table.update(zip(ENERGY, words(plant.output_energy * 10), strict=True))

    positive, negative, whole = battery_currents(plant, now, battery_share)
    put(40101, 10, now.battery_voltage)
    put_twice(40103, _BATTERY_CURRENTS[:2], (positive, negative))
    put(40105, 10, [sum(now.battery_voltage)])
    put_twice(40106, _BATTERY_CURRENTS[2:], [whole])
    put(40108, 10, [now.battery_temperature])
    put(40109, 1, (plant.shown.runtime * 60, plant.shown.charge))
    table[LITHIUM_HEALTH] = 96

    table.update((register, 300 + register - BUSBARS[0]) for register in BUSBARS)
    return table
