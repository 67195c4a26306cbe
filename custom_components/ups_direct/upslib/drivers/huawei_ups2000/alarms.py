"""The UPS2000's alarms. Its guide grades none, so each severity follows from what happens to the load."""

from collections.abc import Iterator
from typing import Any

from ...model.signals import AlarmKind, Meaning, Severity, Signal, Text, alarm
from ...model.sources import Source, bit, combine, integer
from ...model.summary import SummaryFlag, unlisted_alarm
from .registers import SPACE
from .states import BATTERY_LOW, FAULT, FLAGS, MAINS_BAD

_WARNING, _MAJOR, _CRITICAL = Severity.WARNING, Severity.MAJOR, Severity.CRITICAL
# Key, register, bit, severity and names. A name ends with the ID and cause that the panel shows.
_ALARMS = {
    AlarmKind.TEMPERATURE: (
        ("ambient_overtemperature", 41180, 3, _MAJOR, "Too hot to start (30-1)", "过温禁止开机（30-1）"),
        ("overtemperature", 41204, 11, _CRITICAL, "Too hot, moving to bypass (42-32)", "过温转旁路（42-32）"),
    ),
    AlarmKind.BYPASS: (
        (
            "bypass_voltage_abnormal",
            41185,
            1,
            _WARNING,
            "Bypass voltage abnormal (10-1)",
            "旁路电压异常（10-1）",
        ),
        (
            "bypass_frequency_abnormal",
            41185,
            2,
            _WARNING,
            "Bypass frequency abnormal (10-2)",
            "旁路频率异常（10-2）",
        ),
    ),
    AlarmKind.BATTERY: (
        ("battery_overvoltage", 41187, 3, _MAJOR, "Battery overvoltage (25-1)", "电池过压（25-1）"),
        ("replace_battery", 41188, 1, _WARNING, "Battery needs replacing (29-1)", "电池需要更换（29-1）"),
        ("battery_undervoltage", 41188, 3, _MAJOR, "Battery undervoltage (26-1)", "电池欠压（26-1）"),
        ("battery_disconnected", 41194, 4, _CRITICAL, "Battery disconnected (22-1)", "电池未接（22-1）"),
    ),
    AlarmKind.OVERLOAD: (
        ("overload", 41197, 5, _MAJOR, "Overload over 105 % (66-1)", "输出过载超过105%（66-1）"),
        ("overload_stop", 41206, 13, _CRITICAL, "Inverter stopped by overload (66-3)", "过载关逆变（66-3）"),
        (
            "bypass_overload",
            41206,
            14,
            _CRITICAL,
            "Output cut by bypass overload (66-4)",
            "旁路过载断电（66-4）",
        ),
    ),
    AlarmKind.RECTIFIER: (
        ("dc_bus_low", 41203, 14, _CRITICAL, "DC link under 320 V (42-15)", "母线低于320V（42-15）"),
        ("dc_bus_high", 41203, 15, _CRITICAL, "DC link over 450 V (42-17)", "母线高于450V（42-17）"),
        ("dc_bus_very_low", 41204, 1, _CRITICAL, "DC link under 260 V (42-18)", "母线低于260V（42-18）"),
        ("dc_bus_unbalanced", 41204, 10, _CRITICAL, "DC link unbalanced (42-31)", "母线不平衡（42-31）"),
    ),
    AlarmKind.INVERTER: (
        ("start_timeout", 41198, 0, _CRITICAL, "Start timed out (14-1)", "开机超时（14-1）"),
        ("inverter_abnormal", 41204, 6, _CRITICAL, "Inverter output abnormal (42-27)", "逆变异常（42-27）"),
        ("inverter_low", 41204, 7, _CRITICAL, "Inverter under 100 V (42-28)", "逆变低于100V（42-28）"),
    ),
    AlarmKind.CHARGER: (
        ("charger_fault", 41204, 13, _CRITICAL, "No charger output (42-36)", "充电器无输出（42-36）"),
        (
            "charger_fault_running",
            41206,
            4,
            _CRITICAL,
            "No charger output with the inverter on (42-42)",
            "逆变开启时充电器无输出（42-42）",
        ),
    ),
    AlarmKind.INTERNAL: (
        ("memory_fault", 41204, 5, _MAJOR, "Settings memory failed (42-24)", "参数存储器故障（42-24）"),
    ),
}
_BATTERY_HEALTH: dict[str, Any] = {"meaning": Meaning.REPLACE_BATTERY, "shown": True}


def _bit(register: int, position: int) -> Source[bool]:
    return bit(integer(SPACE, register, invalid=(0xFFFF,)), position)


def alarm_rows() -> Iterator[Signal]:
    name = Text("Mains abnormal", "市电异常")
    yield alarm("input_abnormal", name, AlarmKind.INPUT, _WARNING, bit(FLAGS, MAINS_BAD))
    name, low = Text("Battery low", "电池电量低"), bit(FLAGS, BATTERY_LOW)
    yield alarm("battery_low_warning", name, AlarmKind.BATTERY, _MAJOR, low, meaning=Meaning.LOW_BATTERY)
    for kind, rows in _ALARMS.items():
        for key, register, position, severity, en, zh in rows:
            more = _BATTERY_HEALTH if key == "replace_battery" else {}
            yield alarm(key, Text(en, zh), kind, severity, _bit(register, position), **more)
    # The last test sets this bit, and the UPS gives no other verdict. The row above counts it as a problem.
    name, failed = Text("Last battery test failed", "上次电池自检失败"), Meaning.BATTERY_TEST_FAILED
    yield alarm(
        "battery_test_failed", name, AlarmKind.BATTERY, Severity.INFORMATION, _bit(41188, 1), meaning=failed
    )
    # Huawei's guides have it in the first place, and NUT's driver in the second.
    either = combine(any, _bit(41198, 3), _bit(41197, 3), note="bit 3 of either")
    name = Text("Overload over 110 % (66-2)", "输出过载超过110%（66-2）")
    yield alarm("heavy_overload", name, AlarmKind.OVERLOAD, _CRITICAL, either)
    yield unlisted_alarm(SummaryFlag(_CRITICAL, bit(FLAGS, FAULT), raised_from=_MAJOR))
