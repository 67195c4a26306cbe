"""Status words (section 7.2). Values are raw, by documented number."""

from collections.abc import Collection
from enum import IntEnum

from ..plant import Plant


class SupplyCode(IntEnum):
    """Bits 7 to 9 of 40131."""

    NONE = 0
    BYPASS = 1
    MAINS_INVERTER = 2
    BATTERY_INVERTER = 3
    JOINT = 4
    MAINS_ECO = 5
    BATTERY_ECO = 6


_FEEDERS = {"off": 0, "bypass": 1, "inverter": 2, "battery": 2}


def supply_code(plant: Plant, *, joint: bool) -> SupplyCode:
    match plant.supply:
        case "off":
            return SupplyCode.NONE
        case "inverter":
            return SupplyCode.MAINS_INVERTER
        case "bypass":
            return SupplyCode.MAINS_ECO if plant.inverter_on else SupplyCode.BYPASS
        case "battery" if joint or plant.in_test_tail:
            return SupplyCode.JOINT
        case "battery":
            return SupplyCode.BATTERY_ECO if plant.eco else SupplyCode.BATTERY_INVERTER


def _battery_code(plant: Plant) -> int:
    if not plant.battery_fitted:
        return 0
    if plant.discharging:
        return 5
    if not plant.input_live:
        return 1  # idle
    return 4 if plant.charge < 90 else 3  # boost, float


def state_registers(
    plant: Plant,
    supply: SupplyCode,
    *,
    modules: Collection[int],
    racks: int,
    lithium: bool,
    breakers_reported: bool,
) -> dict[int, int]:
    mains, discharging, shown = plant.input_live, plant.discharging, plant.shown
    test = plant.test if shown.test_flag else None
    present = sum(1 << module - 1 for module in modules)
    feeder = _FEEDERS[plant.supply]
    system_feeder = 0 if plant.maintenance_bypass else _FEEDERS[plant.system_supply]
    serviced = plant.maintenance_bypass and breakers_reported
    feeding_modules = len(modules) if feeder == 2 else 0
    running_mode = 2 * plant.eco + (racks > 1)

    battery_alone = discharging and supply is not SupplyCode.JOINT
    rectifier_source = 2 if battery_alone else int(mains)
    rectifier_state = 3 if rectifier_source == 1 else 0
    charger_state = 2 if mains and not discharging else 0
    inverter_state = 2 if plant.inverter_on and feeder else 0
    may_start = mains or plant.charge > 0
    condition = 0 if lithium else 2 if plant.battery_worn else int(plant.test_failed)
    bcb_closed = int(plant.battery_fitted)
    system = 1 << 2 | (system_feeder != 0) << 3 | system_feeder << 4 | may_start << 12

    return {
        40126: len(modules),
        40127: present >> 16,
        40128: present & 0xFFFF,
        40129: feeding_modules,
        40130: (1 << racks) - 1,
        40131: supply << 7 | running_mode << 10 | _battery_code(plant) << 13,
        40138: bool(test) << 2 | rectifier_source << 3 | shown.mains_flag << 5 | plant.battery_low << 7,
        40139: rectifier_state | charger_state << 3 | (3 if discharging else 0) << 5,
        40141: may_start << 2 | feeder << 3 | inverter_state << 8 | (inverter_state == 2) << 11,
        40144: serviced | shown.outage_alarms << 8 | (feeder == 1) << 13,
        40145: 0,
        40146: 0,
        40147: (test == "quick") << 1 | (test == "maintenance") << 3 | condition << 4,
        40148: 0,
        40149: serviced | bcb_closed << 14,
        # Bits 10 and 11: this controller leads both its rack and the system.
        40150: feeder << 4 | min(feeding_modules, 15) << 6 | 0b11 << 10 | shown.outage_alarms << 14,
        40151: serviced << 11 if plant.maintenance_bypass else system,
        40152: feeding_modules,
        40156: 0,
        40305: rectifier_state,
        40306: rectifier_source,
        40307: 0,
        40308: inverter_state,
        40309: feeder,
        40310: 0,
        40312: bcb_closed,
    }
