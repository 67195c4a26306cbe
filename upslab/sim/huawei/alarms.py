"""Alarm words (section 7.3) and the registers that sum them up by severity."""

import math
from collections.abc import Mapping

from ..plant import AlarmGrade, Plant
from .states import SupplyCode

CERTIFICATES = (10167, 10168, 10169)
IBOX_LOST = 52769

#: Each bit from bit 0 up: C critical, m minor, i information, - no alarm. Unrated alarms count as minor.
SEVERITIES = {
    **dict.fromkeys(CERTIFICATES, "iiii"),
    40137: "m--i",
    40144: "----------CC",
    40153: "mmmmmmmmmmmmmmmm",
    40154: "-mmmmmmmmmiimiCC",
    40155: "mmCCCCCCCCmmmmmm",
    40157: "mmmm",
    40158: "mmmCCmmmmmmmmm",
    40161: "mmmm",
    40163: "mimmCmmmmmmmm",
    40165: "mmmmmmmmmmmmmm-m",
    40166: "mmmmmm-mmmmm",
    40167: "CCCCCCCCCCCCCCCC",
    40168: "CiCm-----iiiiiii",
    40169: "CCCCCCCCCCCCCCCC",
    40170: "CCCCCCCCCCCCCCCC",
    40171: "CCmimCCC-C",
    40172: "CCCCCCCCCCCCCCCC",
    40173: "CCCCCCCCCCCCCCmm",
    40174: "CmCmCCC",
    40175: "CC",
    40176: "CCCCCCCCCCCCCCCm",
    40177: "CmCCmmCCC",
    40178: "Cm",
    40179: "CCCCCCCCm",
    40181: "-CCCCCCCCCCCCCCC",
    40182: "CCCCCCCCCCCCCCCC",
    40183: "CCCCCCCCCCC-CCCm",
    40184: "CCmm",
    40186: "CCCCC-C--CCC",
    40187: "mmmmmmmCCCCCC",
    40303: "m",
    40304: "i",
    40313: "C",
    40315: "i",
    40983: "mmmmmm--iiiiiiim",
    40984: "m-mmm---C",
    52011: "mmimC",
    52012: "mmCC",
    IBOX_LOST: "mmmm",
}

_NOTICE_SECONDS = 10


def alarm_registers(plant: Plant, supply: SupplyCode) -> dict[int, int]:
    """Return every alarm word, with the bits that the plant's state raises."""
    outage, off = plant.shown.outage_alarms, supply is SupplyCode.NONE
    empty = not plant.mains and plant.battery_fitted and plant.charge <= 0
    low = plant.battery_low or empty
    ran_empty = plant.happened("battery_empty", math.inf)
    overload = plant.load > 100 and not off
    raised = {
        (40137, 3): off,
        (40155, 11): outage,  # mains undervoltage
        (40161, 1): outage,  # bypass voltage, seen by the bypass unit
        (40165, 7): outage,  # and by the controller
        (40165, 13): outage and plant.eco,
        (40163, 7): low,  # remaining capacity
        (40179, 0): low,  # low voltage
        (40179, 1): empty,  # end of discharge
        (40183, 15): off and ran_empty and not plant.auto_restart,
        (40163, 12): plant.test_failed,
        (40170, 4): not plant.battery_fitted,
        (40168, 3): plant.maintenance_bypass,
        (40168, 9): plant.happened("started", _NOTICE_SECONDS) and not ran_empty,
        (40168, 10): plant.happened("shut_down", _NOTICE_SECONDS),
        (40173, 5): overload,
        (40183, 1): overload,
        (40313, 0): overload,
        (40184, 3): plant.eco and not plant.inverter_on,
        (40303, 0): supply in (SupplyCode.BATTERY_INVERTER, SupplyCode.BATTERY_ECO),
        (40304, 0): supply is SupplyCode.BYPASS,
        (40315, 0): supply is SupplyCode.JOINT,
    }
    table = dict.fromkeys(SEVERITIES, 0)
    for (register, bit), on in raised.items():
        table[register] |= on << bit
    return table


def summary_registers(alarm_words: Mapping[int, int], unlisted: AlarmGrade | None) -> dict[int, int]:
    active = {
        severity
        for register, word in alarm_words.items()
        if word
        for bit, severity in enumerate(SEVERITIES[register])
        if word >> bit & 1
    }
    critical = "C" in active or unlisted == "critical"
    minor = "m" in active or unlisted == "warning"
    information = "i" in active
    return {
        40300: critical | minor << 2 | information << 3,
        40301: int(critical or minor),
        40302: int(information),
    }
