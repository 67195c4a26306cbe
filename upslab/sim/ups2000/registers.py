"""What a UPS2000's plant looks like in its registers, by their addresses for UPS number 1."""

from ..measurements import measure
from ..modbus_ups import words
from ..plant import Plant

_DEAD, _LIVE, _FLOWING, _DISCHARGING = range(4)


def _hundreds(kilo: float) -> int:
    # Which way a real unit rounds is not known. Downwards gives the most false zeros.
    return int(round(kilo * 10, 6))


def analog(plant: Plant) -> dict[int, int]:
    now, shown = measure(plant, strings=1), plant.shown
    tenths = {
        11000: now.input_voltage[0],
        11003: now.input_frequency,
        11004: now.bypass_voltage[0],
        11007: now.bypass_frequency,
        11008: now.output_voltage[0],
        11011: now.output_current[0],
        11014: now.output_frequency,
        11021: now.load[0],
        11027: now.ambient_temperature,
        12000: now.battery_voltage[0],
        19009: plant.rating,
    }
    high, low = words(round(shown.runtime * 60))
    return {
        **{register: round(10 * value) for register, value in tenths.items()},
        11015: _hundreds(now.output_power[0]),
        11018: _hundreds(now.output_apparent_power[0]),
        12003: round(shown.charge),
        12004: high,
        12005: low,
        12007: plant.cells // 6,
        12033: 9,
    }


def states(plant: Plant, *, test_shows_mains: bool) -> dict[int, int]:
    supply, shown = plant.supply, plant.shown
    running = plant.output_on and plant.inverter_on
    code = {"off": 0, "bypass": 5 if running else 1, "inverter": 2, "battery": 3}[supply]
    flags = {
        7: shown.mains_flag,
        6: plant.battery_low,
        4: plant.unlisted_alarm == "critical",
        3: True,
        2: shown.test_flag,
    }
    return {
        11024: 2 if test_shows_mains and plant.discharging and plant.mains else code,
        11025: 0,
        11026: 0,
        11028: 3 if running else 0,
        11031: int(plant.eco),
        11043: sum(on << bit for bit, on in flags.items()),
        12002: _battery_state(plant),
        19006: sum(segment << 2 * number for number, segment in enumerate(_flow(plant))),
    }


def _battery_state(plant: Plant) -> int:
    if plant.discharging:
        return 5
    if not (plant.input_live and plant.battery_fitted):
        return 2
    return 4 if plant.charge < 90 else 3


def _flow(plant: Plant) -> list[int]:
    supply = plant.supply

    def segment(flowing: bool, live: bool = False) -> int:
        return _FLOWING if flowing else _LIVE if live else _DEAD

    rectifier = segment(supply == "inverter", plant.input_live)
    inverter = segment(supply in ("inverter", "battery"))
    battery = _DISCHARGING if plant.discharging else segment(plant.charging, plant.battery_fitted)
    bypass = segment(supply == "bypass", plant.input_live), segment(supply == "bypass")
    return [rectifier, rectifier, inverter, battery, inverter, segment(supply != "off"), *bypass]


def alarms(plant: Plant) -> dict[int, int]:
    """The whole area, since its gaps read 0."""
    load = plant.load if plant.supply != "off" else 0
    table = dict.fromkeys(range(41180, 41207), 0)
    for register, bit, active in (
        (41185, 1, plant.shown.outage_alarms),
        (41185, 2, plant.shown.outage_alarms),
        (41188, 1, plant.battery_worn or plant.test_failed),
        (41194, 4, not plant.battery_fitted),
        (41197, 5, 105 <= load < 110),
        (41198, 3, load >= 110),
    ):
        table[register] |= active << bit
    return table
