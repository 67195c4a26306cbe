"""Registers 0 to 26 and 128 to 171. None stands for a number that this unit lacks."""

import math

from ..measurements import measure
from ..modbus_ups import words
from ..plant import Plant
from .outlets import Outlets
from .units import Unit

_ON_MAINS, _ON_BATTERY, _ON_BYPASS, _OFF, _FAULT, _INPUT_BAD, _TEST, _GOING_ON, _GOING_OFF = (
    1 << bit for bit in range(1, 10)
)
_COMMANDED_BYPASS, _HIGH_EFFICIENCY, _FAULT_STATE = 1 << 10, 1 << 13, 1 << 15


def _state(plant: Plant, outlets: Outlets, *, double_conversion: bool) -> int:
    supply, shown = plant.supply, plant.shown
    if supply == "off":
        state = _OFF | (_GOING_ON if plant.will_return else 0)
    elif supply == "battery":
        state = _ON_BATTERY | (_TEST if plant.test else 0) | (0 if plant.mains else _GOING_OFF)
    elif not plant.inverter_on:
        state = _ON_BYPASS | _COMMANDED_BYPASS
    else:
        state = _ON_MAINS | (_HIGH_EFFICIENCY if plant.eco or not double_conversion else 0)
    if shown.mains_flag:
        state |= _INPUT_BAD
    if plant.shutdown_pending and outlets.counting_down:
        state |= _GOING_OFF
    if plant.unlisted_alarm or _battery_faults(plant) or _is_overloaded(plant):
        state |= _FAULT
    return state | (_FAULT_STATE if plant.unlisted_alarm == "critical" else 0)


def _is_overloaded(plant: Plant) -> bool:
    return plant.load > 100 and plant.supply != "off"


def _battery_faults(plant: Plant) -> int:
    return (0 if plant.battery_fitted else 1 << 0) | (1 << 2 if plant.battery_worn else 0)


def _cause(plant: Plant) -> int:
    if not plant.output_on and plant.last("battery_empty") > plant.last("shut_down"):
        return 13
    if not plant.mains:
        return 4
    if plant.test or not plant.output_on:
        return 12
    return 10 if plant.last("test_ended") > plant.last("mains_returned") else 8


def status(plant: Plant, outlets: Outlets, *, double_conversion: bool) -> dict[int, int | None]:
    """All but the tests' results and the panel, which commands change."""
    table: dict[int, int | None] = dict(
        enumerate(words(_state(plant, outlets, double_conversion=double_conversion)))
    )
    for group in range(4):
        table |= enumerate(words(outlets.status(group) if group in outlets.present else 0), 3 + 3 * group)
    # One bit stands for both a low battery and a countdown.
    will_be_cut = plant.battery_low or outlets.counting_down
    signals = plant.shown.mains_flag | will_be_cut << 1
    faults = {19: 0, 20: 0, 21: int(_is_overloaded(plant)), 22: _battery_faults(plant)}
    return table | faults | {2: _cause(plant), 18: signals, 25: 1}


def _efficiency(plant: Plant) -> float:
    if not plant.battery_fitted:
        return -8
    if plant.supply in ("off", "battery"):
        return -3 if plant.supply == "off" else -4
    if not plant.inverter_on:
        return -5
    return -6 if plant.charging else -2 if plant.load < 5 else 92 * 128


def measurements(
    plant: Plant, unit: Unit, outlets: Outlets, *, double_conversion: bool
) -> dict[int, int | None]:
    meters, shown = measure(plant, strings=1), plant.shown
    input_flags = 1 << 2 if not plant.input_live else 1 << 1 if shown.mains_flag else 1 << 0
    values: dict[int, float | None] = {
        **dict(enumerate(words(round(shown.runtime * 60)), 128)),
        130: shown.charge * 512,
        131: meters.battery_voltage[0] * 32,
        133: 0x280E,
        134: 1,
        135: meters.battery_temperature * 128,
        136: meters.output_power[0] * 1000 / unit.watts * 100 * 256,
        138: meters.output_apparent_power[0] * 1000 / unit.volt_amperes * 100 * 256,
        140: meters.output_current[0] * 32,
        142: meters.output_voltage[0] * 64,
        144: meters.output_frequency * 128,
        **dict(enumerate(words(plant.output_energy * 1000), 145)),
        147: input_flags if double_conversion else 0,
        148: meters.bypass_voltage[0] * 64 if double_conversion else None,
        149: meters.bypass_frequency * 128 if double_conversion else None,
        150: input_flags,
        151: meters.input_voltage[0] * 64,
        154: _efficiency(plant),
        **dict.fromkeys((132, 137, 139, 141, 143, 152, 153, *range(155, 171))),
    }
    for group in outlets.present:
        countdowns = (outlets.off_in(group), outlets.on_in(group))
        values |= enumerate(
            (*(-1 if left is None else math.ceil(left) for left in countdowns), *words(-1)), 155 + 4 * group
        )
    return {register: None if value is None else round(value) for register, value in values.items()}
