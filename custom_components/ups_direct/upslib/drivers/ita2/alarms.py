"""The ITA2's alarms, faults and events.

The documents give no severities. Here faults and what stops the output are critical, other alarms are
warnings, and events and modes of operation are information.
"""

from collections.abc import Callable, Iterator

from ...model.signals import Alarm, AlarmKind, Meaning, Severity, Text, alarm
from ...model.sources import Source
from ...model.summary import SummaryFlag, unlisted_alarm

_INFO, _WARNING, _CRITICAL = Severity.INFORMATION, Severity.WARNING, Severity.CRITICAL
_K = AlarmKind

type _Row = tuple[int, str, str, str, AlarmKind, Severity]
type Locate = Callable[[int], Source[bool]]

# Modbus alarm bits. YDN23 has these rows only as unsupported.
_SUMMARIES: tuple[_Row, ...] = (
    # The overall flags also rise with modes of operation, so they are no problem by themselves.
    (0, "general_alarm", "General alarm flag", "UPS总告警标志位", _K.INTERNAL, _INFO),
    (3, "inverter_not_synchronised", "Inverter not synchronised", "逆变器不同步", _K.INVERTER, _INFO),
    (4, "input_voltage_abnormal", "Input voltage abnormal", "主路电压异常", _K.INPUT, _WARNING),
    (5, "rectifier_abnormal", "Rectifier abnormal", "整流器异常", _K.RECTIFIER, _WARNING),
    (6, "inverter_abnormal", "Inverter abnormal", "逆变器异常", _K.INVERTER, _WARNING),
    (
        7,
        "bypass_out_of_range",
        "Bypass voltage or frequency abnormal",
        "旁路状态（电压或频率）异常",
        _K.BYPASS,
        _WARNING,
    ),
    (8, "battery_abnormal", "Battery abnormal", "电池状态异常", _K.BATTERY, _WARNING),
)

# The number is both the Modbus alarm bit and the row in the YDN23 alarm frame.
_ALARMS: tuple[_Row, ...] = (
    (9, "input_abnormal", "Input abnormal", "主路异常", _K.INPUT, _WARNING),
    (10, "system_overtemperature", "System overtemperature", "系统过温", _K.TEMPERATURE, _WARNING),
    (11, "system_battery_low", "System battery low warning", "系统电池电压低预告警", _K.BATTERY, _CRITICAL),
    (12, "input_phase_reversed", "Input phase reversed", "主路相序反", _K.INPUT, _WARNING),
    (13, "input_neutral_lost", "Input neutral lost", "输入缺零", _K.INPUT, _WARNING),
    (14, "input_ground_lost", "Input ground lost", "输入缺地", _K.INPUT, _WARNING),
    (15, "rectifier_overload", "Rectifier overload", "整流器过载", _K.OVERLOAD, _WARNING),
    (
        16,
        "battery_cabinet_not_connected",
        "Battery cabinet not connected",
        "电池箱未连接",
        _K.BATTERY,
        _WARNING,
    ),
    (17, "inverter_overload", "Inverter overload", "逆变器过载", _K.OVERLOAD, _WARNING),
    (18, "lbs_abnormal", "Load bus synchronisation abnormal", "LBS异常", _K.PARALLEL, _WARNING),
    (19, "output_pending", "Output about to switch off", "输出即将关闭", _K.INVERTER, _CRITICAL),
    (20, "output_disabled", "Output disabled", "输出禁止", _K.INVERTER, _CRITICAL),
    (21, "bypass_abnormal", "Bypass abnormal", "旁路异常", _K.BYPASS, _WARNING),
    (22, "eco_bypass_abnormal", "Bypass abnormal in ECO mode", "ECO旁路异常", _K.BYPASS, _WARNING),
    (23, "bypass_phase_reversed", "Bypass phase reversed", "旁路相序反", _K.BYPASS, _WARNING),
    (24, "bypass_overcurrent", "Bypass overcurrent", "旁路过流", _K.OVERLOAD, _WARNING),
    (25, "bypass_wiring_error", "Bypass wiring error", "旁路接线错误", _K.BYPASS, _WARNING),
    (26, "battery_reversed", "Battery reversed", "电池接反", _K.BATTERY, _CRITICAL),
    (27, "battery_low_warning", "Battery low warning", "电池电压低预告警", _K.BATTERY, _CRITICAL),
    (28, "battery_voltage_abnormal", "Battery voltage abnormal", "电池电压异常", _K.BATTERY, _WARNING),
    (29, "no_battery", "No battery", "电池无", _K.BATTERY, _CRITICAL),
    (30, "battery_overtemperature", "Battery overtemperature", "电池温度过温", _K.TEMPERATURE, _WARNING),
    (31, "battery_aging", "Battery aging", "电池老化告警", _K.BATTERY, _WARNING),
    (32, "battery_test_failed", "Battery test failed", "电池自检失败", _K.BATTERY, _WARNING),
    (33, "battery_count_wrong", "Battery count set wrongly", "电池节数设置错误", _K.BATTERY, _WARNING),
    (34, "fan_fault", "Fan fault", "风扇故障", _K.FAN, _WARNING),
    (35, "emergency_power_off", "Emergency power off", "紧急关机告警", _K.EMERGENCY_STOP, _CRITICAL),
    (36, "chassis_live", "Chassis live", "机壳带电", _K.INTERNAL, _CRITICAL),
    (37, "version_incompatible", "Version incompatible", "版本不兼容", _K.INTERNAL, _WARNING),
    (38, "output_shorted_to_chassis", "Output shorted to chassis", "输出火线搭机壳", _K.INVERTER, _CRITICAL),
    (39, "redundancy_lost", "Redundancy lost", "并机无冗余", _K.PARALLEL, _WARNING),
    (40, "system_overload", "Parallel system overload", "并机输出过载", _K.OVERLOAD, _WARNING),
    (41, "load_sharing_abnormal", "Load sharing abnormal", "并机均流异常", _K.PARALLEL, _WARNING),
    (
        42,
        "system_settings_differ",
        "System parallel settings out of step",
        "系统并机参数不同步",
        _K.PARALLEL,
        _WARNING,
    ),
    (
        43,
        "local_settings_differ",
        "Local parallel settings out of step",
        "本地并机参数不同步",
        _K.PARALLEL,
        _WARNING,
    ),
    (44, "maintenance_bypass", "On maintenance bypass", "维修模式", _K.BYPASS, _WARNING),
    (45, "battery_mode", "Battery mode", "电池逆变供电", _K.BATTERY, _INFO),
    (46, "bypass_mode", "Bypass mode", "旁路供电", _K.BYPASS, _INFO),
    (
        47,
        "parallel_count_wrong",
        "Parallel unit count differs from setting",
        "并机台数与设定不一致",
        _K.PARALLEL,
        _WARNING,
    ),
    (
        48,
        "parallel_bypass_wiring_error",
        "Parallel bypass wiring error",
        "并机旁路接线错误",
        _K.PARALLEL,
        _WARNING,
    ),
    (49, "sleep_mode", "Intelligent sleep mode", "智能休眠模式", _K.PARALLEL, _INFO),
    (
        50,
        "battery_cabinet_abnormal",
        "Battery cabinet connection abnormal",
        "外置电池柜连接异常",
        _K.BATTERY,
        _WARNING,
    ),
    (51, "system_warning", "System warning", "系统告警", _K.INTERNAL, _WARNING),
    (52, "battery_end_of_discharge", "Battery end of discharge", "电池放电结束", _K.BATTERY, _CRITICAL),
)

_GENERAL_FAULT: _Row = (0, "general_fault", "General fault flag", "UPS总故障标志位", _K.INTERNAL, _INFO)

# The number is both the Modbus fault bit and the row in the YDN23 fault frame.
_FAULTS: tuple[_Row, ...] = (
    (1, "dc_bus_abnormal", "DC bus abnormal", "母线异常", _K.INTERNAL, _CRITICAL),
    (2, "rectifier_fault", "Rectifier fault", "整流器故障", _K.RECTIFIER, _CRITICAL),
    (3, "discharger_fault", "Discharger fault", "放电器故障", _K.CHARGER, _CRITICAL),
    (4, "charger_fault", "Charger fault", "充电器故障", _K.CHARGER, _CRITICAL),
    (5, "input_backfeed", "Input backfeed", "主路反灌", _K.INPUT, _CRITICAL),
    (6, "inverter_fault", "Inverter fault", "逆变器故障", _K.INVERTER, _CRITICAL),
    (7, "inverter_relay_welded", "Inverter relay welded", "逆变继电器粘连", _K.INVERTER, _CRITICAL),
    (8, "bypass_backfeed", "Bypass backfeed", "旁路反灌", _K.BYPASS, _CRITICAL),
    (9, "auxiliary_power_fault", "Auxiliary power fault", "辅源故障", _K.INTERNAL, _CRITICAL),
    (
        10,
        "internal_communication_fault",
        "Internal communication fault",
        "内部通信故障",
        _K.INTERNAL,
        _CRITICAL,
    ),
    (11, "output_short", "Output short circuit", "输出短路", _K.OVERLOAD, _CRITICAL),
    (
        12,
        "output_live_while_off",
        "Output live while switched off",
        "输出关闭输出电压不为零",
        _K.INVERTER,
        _CRITICAL,
    ),
    (
        13,
        "parallel_communication_fault",
        "Parallel communication fault",
        "并机通信故障",
        _K.PARALLEL,
        _CRITICAL,
    ),
    (14, "parallel_cable_fault", "Parallel cable fault", "并机线缆故障", _K.PARALLEL, _CRITICAL),
    (15, "system_fault", "System fault", "系统故障", _K.INTERNAL, _CRITICAL),
)

# The number is the row in the YDN23 event frame; the Modbus event bit is one less.
_EVENTS: tuple[_Row, ...] = (
    (1, "event_overtemperature_off", "Shut off by overtemperature", "过温关机", _K.TEMPERATURE, _INFO),
    (
        2,
        "event_overload_off",
        "Output off: overload and no bypass",
        "过载且旁路异常关输出",
        _K.OVERLOAD,
        _INFO,
    ),
    (3, "event_short_off", "Output off: short circuit", "短路关输出", _K.OVERLOAD, _INFO),
    (4, "event_end_of_discharge_off", "Shut off at end of discharge", "电池放电结束关机", _K.BATTERY, _INFO),
    (5, "event_remote_output_off", "Output off: remote command", "远程关输出", _K.INTERNAL, _INFO),
    (6, "event_guaranteed_shutdown", "Guaranteed shutdown", "强制电池放电结束关机", _K.BATTERY, _INFO),
    (7, "event_battery_mode_off", "Output off: command on battery", "电池模式通信关输出", _K.BATTERY, _INFO),
    (8, "event_bypass_off", "Output off: no bypass", "旁路异常关输出", _K.BYPASS, _INFO),
    (9, "event_remote_on", "Switched on remotely", "远程开机", _K.INTERNAL, _INFO),
    (10, "event_remote_off", "Switched off remotely", "远程关机", _K.INTERNAL, _INFO),
    (11, "event_battery_test_started", "Battery test started", "电池自检开始", _K.BATTERY, _INFO),
    (12, "event_battery_test_ended", "Battery test ended", "电池自检结束", _K.BATTERY, _INFO),
    (
        13,
        "event_local_settings_synced",
        "Local settings synchronised",
        "本机设置同步完成",
        _K.PARALLEL,
        _INFO,
    ),
    (
        14,
        "event_system_settings_synced",
        "System settings synchronised",
        "系统设置同步完成",
        _K.PARALLEL,
        _INFO,
    ),
    (15, "event_back_on_mains", "Returned from battery to mains", "电池供电转为市电供电", _K.INPUT, _INFO),
    (16, "event_manual_off", "Switched off manually", "手动关机", _K.INTERNAL, _INFO),
    (17, "event_on_inverter", "Running on inverter", "逆变供电", _K.INVERTER, _INFO),
    (18, "event_manual_on", "Switched on manually", "手动开机", _K.INTERNAL, _INFO),
)

_MEANINGS = {
    "system_battery_low": Meaning.LOW_BATTERY,
    "battery_low_warning": Meaning.LOW_BATTERY,
    "battery_end_of_discharge": Meaning.END_OF_DISCHARGE,
    "battery_aging": Meaning.REPLACE_BATTERY,
    "battery_test_failed": Meaning.BATTERY_TEST_FAILED,
}


def _rows(table: tuple[_Row, ...], locate: Locate) -> Iterator[Alarm]:
    for number, key, english, chinese, kind, severity in table:
        name, meaning = Text(english, chinese), _MEANINGS.get(key)
        # It is all that this UPS says of its battery's health.
        shown = meaning is Meaning.REPLACE_BATTERY
        yield alarm(key, name, kind, severity, locate(number), meaning=meaning, shown=shown)


def alarm_rows(alarm_at: Locate, fault_at: Locate, event_at: Locate) -> list[Alarm]:
    """The rows that both protocols have."""
    return [*_rows(_ALARMS, alarm_at), *_rows(_FAULTS, fault_at), *_rows(_EVENTS, event_at)]


def summary_rows(alarm_at: Locate, fault_at: Locate) -> list[Alarm]:
    """The rows that only Modbus has."""
    modes = [key for number, key, *_, severity in (*_SUMMARIES, *_ALARMS) if number and severity is _INFO]
    unlisted = unlisted_alarm(SummaryFlag(_WARNING, alarm_at(0), modes), SummaryFlag(_CRITICAL, fault_at(0)))
    return [*_rows(_SUMMARIES, alarm_at), *_rows((_GENERAL_FAULT,), fault_at), unlisted]
