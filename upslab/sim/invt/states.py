"""Function 04 (section 2.2): the system's states, the module summaries and the selected module's page."""

from collections.abc import Collection, Mapping

from .machine import InvtPlant, TestState

SYSTEM = range(81, 241)
PAGE = range(3000, 3071)
SUMMARIES = range(3071, 3191)

#: In the order of their summary bits, each with the register and lowest bit that shows it on the page.
MODULE_ALARMS: dict[str, tuple[int, int] | None] = {
    "rectifier_fault": (3017, 4),
    "inverter_fault": (3017, 0),
    "rectifier_overtemperature": (3024, 4),
    "fan_fault": (3025, 8),
    "overload": (3035, 4),
    "overload_timeout": (3032, 8),
    "inverter_overtemperature": (3034, 0),
    "inverter_protection": (3033, 8),
    "manual_shutdown": (3033, 12),
    "battery_or_charger_fault": (3028, 4),
    "current_sharing": (3036, 0),
    "sync_signal": (3022, 8),
    "input_voltage_sensing": None,
    "battery_voltage_sensing": None,
    "output_voltage_sensing": None,
    "bypass_voltage_sensing": None,
    "inverter_open": (3038, 8),
    "temperature_rise": (3039, 12),
    "outlet_temperature": None,
    "bus_overvoltage": (3024, 0),
    "rectifier_soft_start": (3023, 0),
    "relay_open": (3038, 4),
    "relay_short": (3038, 0),
    "pwm_sync": (3022, 4),
    "sleeping": (3008, 8),
    "input_current_limit_timeout": (3039, 8),
    "inlet_probe": (3039, 4),
    "outlet_probe": (3039, 0),
    "capacitor_service_due": None,
    "fan_service_due": None,
    "connection_fault": (3036, 4),
}

_SUPPLY = {"off": 0, "inverter": 1, "battery": 1, "bypass": 2}
# The system registers and the module page code the same things differently.
_SYSTEM_TEST: dict[TestState, int] = {"none": 0, "passed": 1, "failed": 2, "running": 3}
_PAGE_TEST: dict[TestState, int] = {"none": 0, "passed": 1, "failed": 2, "running": 4}
_SYSTEM_BATTERY = {"idle": 0, "float": 1, "boost": 2, "discharging": 3}
_PAGE_BATTERY = {"boost": 1, "float": 2, "discharging": 4, "idle": 8}


def _battery(plant: InvtPlant) -> str:
    if plant.discharging:
        return "discharging"
    if not (plant.input_live and plant.battery_fitted):
        return "idle"
    return "boost" if plant.charge < 90 else "float"


def system_states(plant: InvtPlant) -> dict[int, int]:
    shown = plant.shown
    outage, on_bypass = shown.outage_alarms, plant.supply == "bypass"
    return dict.fromkeys(SYSTEM, 0) | {
        81: _SUPPLY[plant.supply],
        82: _SYSTEM_BATTERY[_battery(plant)],
        83: int(plant.battery_fitted),
        84: int(plant.maintenance_bypass),
        88: int(shown.mains_flag),
        90: int(outage),
        92: int(on_bypass and plant.load > 100),
        94: int(outage),
        97: int(plant.exhausted),
        99: _SYSTEM_TEST[plant.test_state("quick")],
        101: _SYSTEM_TEST[plant.test_state("maintenance")],
        106: int(on_bypass and not plant.inverter_on),
        107: int(plant.battery_low or plant.exhausted),
        109: 2 if plant.input_live else 0,
        113: int(plant.exhausted and not plant.auto_restart),
    }


def module_summaries(alarms: Mapping[int, Collection[str]]) -> dict[int, int]:
    """Return presence and summary alarms. `alarms` has an entry for each module that is plugged in."""
    table = dict.fromkeys(SUMMARIES, 0)
    table[119], table[120] = divmod(sum(1 << module - 1 for module in alarms), 0x1_0000)
    for module, active in alarms.items():
        flags = [int(name in active) for name in MODULE_ALARMS]
        first = SUMMARIES[0] + 4 * (module - 1)
        table[first + 1], table[first] = divmod(sum(on << bit for bit, on in enumerate(flags)), 0x1_0000)
        if module <= 10:
            table.update(enumerate((1, *flags[:9]), 121 + 12 * (module - 1)))
    return table


def _nibbles(first: int, second: int, third: int, fourth: int) -> int:
    return first << 12 | second << 8 | third << 4 | fourth


def empty_slot_states(module: int) -> dict[int, int]:
    return dict.fromkeys(PAGE, 0) | {3000: module, 3006: _nibbles(0, 0, 0, 1)}


def module_states(plant: InvtPlant, module: int, alarms: Collection[str]) -> dict[int, int]:
    mains, outage, supply = plant.input_live, plant.shown.outage_alarms, plant.supply
    running = plant.inverter_on and supply != "off"
    inverter_feed = 2 if supply in ("inverter", "battery") else running
    split = plant.series.strings == 2
    three_in = plant.phases[0] == 3
    empty = plant.exhausted
    low = plant.battery_low or empty
    tests = _PAGE_TEST[plant.test_state("quick")], _PAGE_TEST[plant.test_state("maintenance")]
    table = dict.fromkeys(PAGE, 0) | {
        3000: module,
        3001: _nibbles(_SUPPLY[supply], 2 * mains, 2 * running, mains),
        3002: _nibbles(_PAGE_BATTERY[_battery(plant)], 1, 1, 1),
        3003: _nibbles(plant.maintenance_bypass, 1, split, 1),
        3004: _nibbles(split, not empty, inverter_feed, 0),
        3005: _nibbles(plant.maintenance_bypass, 0, plant.load > 100, 0),
        3006: _nibbles(1, 1, 0, 0),
        3007: _nibbles(running, 1, 0, 2 if mains else 1),
        3017: _nibbles(mains and running, outage, 0, 0),
        3018: _nibbles(outage, low, low and split, 0),
        3019: _nibbles(0, outage, outage and three_in, outage and three_in),
        3023: _nibbles(outage, outage, 0, 0),
        3029: _nibbles(low, low and split, empty, empty and split),
        3030: _nibbles(0, 0, outage, 0),
        3031: _nibbles(supply == "bypass" and plant.load > 100, 0, outage, 0),
        3037: _nibbles(0, 0, *tests),
    }
    for register, bit in filter(None, (MODULE_ALARMS[name] for name in alarms)):
        table[register] |= 1 << bit
    return table
