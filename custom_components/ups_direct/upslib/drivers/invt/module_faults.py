"""A module's detailed alarms (its page at 3000).

A key ends in `_detail` where the module's summary has an alarm of the same name.
"""

from collections.abc import Iterator

from ...model.signals import Alarm, AlarmKind, Cause, Severity, Text, alarm, alarm_group
from ...model.sources import Source, coded
from .module_states import field
from .registers import on_off
from .series import Build
from .states import CRITICAL, INFO, MAJOR, WARNING

_K = AlarmKind
type _Row = tuple[int, int, str, str, str, AlarmKind, Severity]
"""Register, lowest bit, key, names, kind, severity."""

# fmt: off
_FAULTS: tuple[_Row, ...] = (
    (3005, 8, "inverter_capacity_low", "Too little inverter capacity to start",
     "逆变启动容量不足", _K.INVERTER, WARNING),
    (3005, 4, "load_above_capacity", "Load above inverter capacity",
     "负载大于逆变器容量", _K.OVERLOAD, WARNING),
    (3005, 0, "bcb_tripped", "Battery breaker box tripped", "BCB脱扣", _K.BATTERY, CRITICAL),
    (3006, 4, "emergency_power_off", "Emergency power off", "紧急关机（EPO）", _K.EMERGENCY_STOP, CRITICAL),
    (3017, 8, "input_abnormal", "Input abnormal", "市电故障", _K.INPUT, WARNING),
    (3017, 4, "rectifier_fault_detail", "Rectifier fault", "整流器故障", _K.RECTIFIER, MAJOR),
    (3017, 0, "inverter_fault_detail", "Inverter fault", "逆变器故障", _K.INVERTER, MAJOR),
    (3018, 12, "bypass_fault", "Bypass fault", "旁路故障", _K.BYPASS, MAJOR),
    (3018, 0, "battery_temperature_abnormal", "Battery temperature abnormal",
     "电池正温度故障", _K.TEMPERATURE, WARNING),
    (3022, 8, "line_sync_fault", "Line frequency synchronisation fault",
     "工频同步信号故障", _K.PARALLEL, MAJOR),
    (3022, 4, "pwm_sync_fault_detail", "PWM synchronisation fault", "PWM同步信号故障", _K.PARALLEL, MAJOR),
    (3022, 0, "input_current_unbalanced", "Input current unbalanced", "输入电流不平衡", _K.INPUT, WARNING),
    (3023, 12, "input_voltage_abnormal", "Input voltage abnormal", "市电电压异常", _K.INPUT, WARNING),
    (3023, 8, "input_frequency_abnormal", "Input frequency abnormal", "市电频率异常", _K.INPUT, WARNING),
    (3023, 4, "input_phase_reversed", "Input phase reversed", "主路输入相序接反故障", _K.INPUT, WARNING),
    (3023, 0, "input_soft_start_failed", "Input soft start failed", "输入软启动失败", _K.RECTIFIER, MAJOR),
    (3024, 12, "rectifier_overcurrent", "Rectifier IGBT overcurrent",
     "整流IGBT过流故障", _K.RECTIFIER, MAJOR),
    (3024, 8, "input_inductor_overtemperature", "Input inductor overtemperature",
     "输入电感过温", _K.TEMPERATURE, MAJOR),
    (3024, 4, "rectifier_overtemperature_detail", "Rectifier overtemperature",
     "整流器过温", _K.TEMPERATURE, MAJOR),
    (3024, 0, "positive_dc_bus_overvoltage", "Positive DC bus overvoltage",
     "正母线过压", _K.RECTIFIER, MAJOR),
    (3025, 12, "negative_dc_bus_overvoltage", "Negative DC bus overvoltage",
     "负母线过压", _K.RECTIFIER, MAJOR),
    (3025, 8, "fan_fault_detail", "Fan fault", "风扇故障", _K.FAN, MAJOR),
    (3025, 4, "input_backfeed", "Input backfeed", "主路反灌保护", _K.INPUT, MAJOR),
    (3025, 0, "dc_bus_unbalanced", "DC bus unbalanced", "母线不平衡", _K.RECTIFIER, MAJOR),
    (3026, 12, "positive_dc_bus_undervoltage", "Positive DC bus undervoltage",
     "正母线低压", _K.RECTIFIER, MAJOR),
    (3026, 8, "negative_dc_bus_undervoltage", "Negative DC bus undervoltage",
     "负母线低压", _K.RECTIFIER, MAJOR),
    (3026, 4, "battery_reversed", "Battery reversed", "正电池接反", _K.BATTERY, CRITICAL),
    (3027, 12, "battery_leakage", "Battery leakage protection", "电池漏电保护", _K.BATTERY, MAJOR),
    (3027, 8, "cold_start_failed", "Battery cold start failed", "电池冷启动失败", _K.BATTERY, MAJOR),
    (3028, 12, "charger_overtemperature", "Charger overtemperature", "正充电器过温", _K.TEMPERATURE, MAJOR),
    (3028, 4, "charger_fault", "Charger fault", "正充电器故障", _K.CHARGER, MAJOR),
    (3029, 12, "battery_low_warning", "Battery low warning", "正电池低压", _K.BATTERY, CRITICAL),
    (3029, 4, "battery_end_of_discharge", "Battery end of discharge", "正电池EOD", _K.BATTERY, CRITICAL),
    (3030, 12, "input_neutral_lost", "Input neutral lost", "输入缺零线", _K.INPUT, MAJOR),
    (3030, 8, "bypass_phase_reversed", "Bypass phase reversed", "旁路相序反", _K.BYPASS, WARNING),
    (3030, 4, "bypass_voltage_abnormal", "Bypass voltage abnormal", "旁路电压异常", _K.BYPASS, WARNING),
    (3030, 0, "bypass_thyristor_fault", "Bypass thyristor fault", "旁路晶闸管故障", _K.BYPASS, MAJOR),
    (3031, 12, "bypass_overload", "Bypass overload", "旁路过载", _K.OVERLOAD, MAJOR),
    (3031, 8, "bypass_overload_timeout", "Bypass overload timed out",
     "旁路过载延时到", _K.OVERLOAD, CRITICAL),
    (3031, 4, "bypass_untracked", "Bypass out of tracking range", "旁路频率超跟踪", _K.BYPASS, WARNING),
    (3031, 0, "bypass_backfeed", "Bypass backfeed", "旁路反灌保护", _K.BYPASS, MAJOR),
    (3032, 12, "load_surge_transfer", "On bypass after a load surge", "负载冲击转旁路", _K.OVERLOAD, WARNING),
    (3032, 8, "overload_timeout_detail", "Overload timed out", "本机过载超时", _K.OVERLOAD, MAJOR),
    (3032, 4, "bypass_abnormal_off", "Shut off by an abnormal bypass", "旁路异常关机", _K.BYPASS, CRITICAL),
    (3032, 0, "auxiliary_power_fault", "Auxiliary power lost", "辅助电源掉电", _K.INTERNAL, MAJOR),
    (3033, 12, "manual_off_detail", "Switched off manually", "手动关机", _K.INVERTER, INFO),
    (3033, 8, "inverter_protection_detail", "Inverter protection", "逆变保护", _K.INVERTER, MAJOR),
    (3033, 4, "transfer_limit_reached", "Hourly transfer limit reached",
     "本小时切换次数限制", _K.BYPASS, MAJOR),
    (3033, 0, "inverter_backfeed", "Inverter backfeed", "逆变能量反灌", _K.INVERTER, MAJOR),
    (3034, 12, "input_fuse_blown", "Input fuse blown", "输入熔断器损坏", _K.RECTIFIER, MAJOR),
    (3034, 8, "bypass_overcurrent_lockout", "Bypass overcurrent lockout",
     "旁路过流死锁故障", _K.BYPASS, CRITICAL),
    (3034, 4, "inverter_inductor_overtemperature", "Inverter inductor overtemperature",
     "逆变电感过温", _K.TEMPERATURE, MAJOR),
    (3034, 0, "inverter_overtemperature_detail", "Inverter overtemperature",
     "逆变器过温", _K.TEMPERATURE, MAJOR),
    (3035, 12, "inverter_overcurrent", "Inverter IGBT overcurrent", "逆变IGBT过流", _K.INVERTER, MAJOR),
    (3035, 8, "output_fuse_blown", "Output fuse blown", "输出熔断器故障", _K.INVERTER, MAJOR),
    (3035, 4, "overload_detail", "Overload", "本机输出过载", _K.OVERLOAD, WARNING),
    (3035, 0, "inverter_thyristor_fault", "Inverter thyristor fault", "逆变晶闸管故障", _K.INVERTER, MAJOR),
    (3036, 12, "inverter_communication_fault", "Inverter communication fault",
     "逆变通讯故障", _K.INTERNAL, MAJOR),
    (3036, 8, "manual_start_failed", "Manual start failed", "手动开机失败", _K.INVERTER, WARNING),
    (3036, 4, "parallel_cable_fault", "Parallel cable fault", "并机线连接故障", _K.PARALLEL, MAJOR),
    (3036, 0, "load_sharing_fault", "Parallel load sharing fault", "并机均流故障", _K.PARALLEL, WARNING),
    (3037, 12, "operating_error", "Operating error", "用户操作错误", _K.INTERNAL, WARNING),
    (3037, 8, "output_short", "Output short circuit", "输出短路", _K.OVERLOAD, CRITICAL),
    (3038, 8, "inverter_bridge_open", "Inverter bridge open circuit", "逆变桥臂开路", _K.INVERTER, MAJOR),
    (3038, 4, "inverter_relay_open", "Inverter relay open circuit", "逆变继电器开路", _K.INVERTER, MAJOR),
    (3038, 0, "inverter_relay_short", "Inverter relay short circuit", "逆变继电器短路", _K.INVERTER, MAJOR),
    (3039, 12, "outlet_temperature_rise", "Outlet temperature rise abnormal",
     "出风口温升异常", _K.TEMPERATURE, WARNING),
    (3039, 8, "input_overcurrent_timeout", "Input overcurrent timed out",
     "输入过流超时", _K.RECTIFIER, MAJOR),
    (3039, 4, "inlet_sensor_missing", "Inlet sensor not connected",
     "进风口温度探头未接", _K.INTERNAL, WARNING),
    (3039, 0, "outlet_sensor_missing", "Outlet sensor not connected",
     "出风口温度探头未接", _K.INTERNAL, WARNING),
    (3040, 12, "fan_fault_overtemperature", "Overtemperature after a fan fault",
     "风扇故障过温", _K.FAN, MAJOR),
)
_NEGATIVE_FAULTS: tuple[_Row, ...] = (
    (3019, 12, "negative_battery_temperature_abnormal", "Negative battery temperature abnormal",
     "电池负温度故障", _K.TEMPERATURE, WARNING),
    (3026, 0, "negative_battery_reversed", "Negative battery reversed", "负电池接反", _K.BATTERY, CRITICAL),
    (3028, 8, "negative_charger_overtemperature", "Negative charger overtemperature",
     "负充电器过温", _K.TEMPERATURE, MAJOR),
    (3028, 0, "negative_charger_fault", "Negative charger fault", "负充电器故障", _K.CHARGER, MAJOR),
    (3029, 8, "negative_battery_low_warning", "Negative battery low warning",
     "负电池低压", _K.BATTERY, CRITICAL),
    (3029, 0, "negative_battery_end_of_discharge", "Negative battery end of discharge",
     "负电池EOD", _K.BATTERY, CRITICAL),
)
# In these, 1 is too low and 2 too high.
_LEVELS: tuple[_Row, ...] = (
    (3018, 8, "battery_voltage_abnormal", "Battery voltage abnormal", "电池正电压异常", _K.BATTERY, WARNING),
    (3027, 4, "charger_voltage_abnormal", "Charger voltage abnormal",
     "正充电器电压异常", _K.CHARGER, WARNING),
)
_NEGATIVE_LEVELS: tuple[_Row, ...] = (
    (3018, 4, "negative_battery_voltage_abnormal", "Negative battery voltage abnormal",
     "电池负电压异常", _K.BATTERY, WARNING),
    (3027, 0, "negative_charger_voltage_abnormal", "Negative charger voltage abnormal",
     "负充电器电压异常", _K.CHARGER, WARNING),
)
# fmt: on

# Register and lowest bit of phases A, B and C.
_INPUT_VOLTAGES = ((3019, 8), (3019, 4), (3019, 0))
_INPUT_CURRENTS = ((3020, 12), (3020, 8), (3020, 4))
_OUTPUT_VOLTAGES = ((3020, 0), (3021, 12), (3021, 8))
_OUTPUT_CURRENTS = ((3021, 4), (3021, 0), (3022, 12))


def module_fault_rows(module: int, build: Build) -> Iterator[Alarm]:
    split = build.split_battery
    for register, lowest, key, en, zh, kind, severity in _FAULTS + (_NEGATIVE_FAULTS if split else ()):
        name = Text(f"{en} (detail)", f"{zh}（详细）") if key.endswith("_detail") else Text(en, zh)
        yield alarm(key, name, kind, severity, on_off(field(module, register, lowest)))
    for register, lowest, key, en, zh, kind, severity in _LEVELS + (_NEGATIVE_LEVELS if split else ()):
        yield alarm_group(key, Text(en, zh), kind, _low_or_high(field(module, register, lowest), severity))
    for side, zh, kind, phases, voltages, currents in (
        ("input", "交流输入", _K.INPUT, build.input_phases, _INPUT_VOLTAGES, _INPUT_CURRENTS),
        ("output", "交流输出", _K.INVERTER, build.output_phases, _OUTPUT_VOLTAGES, _OUTPUT_CURRENTS),
    ):
        for index, letter in enumerate("ABC"[:phases]):
            en, phase = side.capitalize(), index + 1
            name = Text(f"{en} voltage L{phase} abnormal", f"{zh}{letter}相电压异常")
            causes = _low_or_high(field(module, *voltages[index]), WARNING)
            yield alarm_group(f"{side}_voltage_l{phase}_abnormal", name, kind, causes)
            name = Text(f"{en} current L{phase} abnormal", f"{zh}{letter}相电流故障")
            faulty = on_off(field(module, *currents[index]))
            yield alarm(f"{side}_current_l{phase}_abnormal", name, kind, WARNING, faulty)


def _low_or_high(level: Source[int], severity: Severity) -> tuple[Cause, Cause]:
    return (
        Cause(Text("Undervoltage", "低压"), severity, coded(level, {0: False, 1: True, 2: False})),
        Cause(Text("Overvoltage", "过压"), severity, coded(level, {0: False, 1: False, 2: True})),
    )
