"""A module's summary alarms, which need no page: two registers from 3071 on, or nine from 122 on."""

from collections.abc import Iterator

from ...model.signals import Alarm, AlarmKind, Text, alarm
from ...model.sources import Source, bit, gather, lenient
from .registers import LISTED_MODULES, listed_word, on_off, packed_word
from .states import INFO, MAJOR, WARNING, AlarmRow

_K = AlarmKind
# The first bits are also listed one to a register, in the same order.
_LISTED_BITS = 9

# fmt: off
_ALARMS: tuple[AlarmRow, ...] = (
    (0, "rectifier_fault", "Rectifier fault", "整流故障", _K.RECTIFIER, MAJOR),
    (1, "inverter_fault", "Inverter fault", "逆变故障", _K.INVERTER, MAJOR),
    (2, "rectifier_overtemperature", "Rectifier overtemperature", "整流器过温", _K.TEMPERATURE, MAJOR),
    (3, "fan_fault", "Fan fault", "风扇故障", _K.FAN, MAJOR),
    (4, "overload", "Overload", "输出过载", _K.OVERLOAD, WARNING),
    (5, "overload_timeout", "Overload timed out", "过载超时", _K.OVERLOAD, MAJOR),
    (6, "inverter_overtemperature", "Inverter overtemperature", "逆变器过温", _K.TEMPERATURE, MAJOR),
    (7, "inverter_protection", "Inverter protection", "逆变保护", _K.INVERTER, MAJOR),
    (8, "manual_off", "Switched off manually", "手动关机", _K.INVERTER, INFO),
    (9, "battery_or_charger_fault", "Battery or charger fault", "电池或充电器故障", _K.CHARGER, MAJOR),
    (10, "load_sharing_abnormal", "Load sharing abnormal", "均流异常", _K.PARALLEL, WARNING),
    (11, "sync_signal_abnormal", "Synchronisation signal abnormal", "同步信号异常", _K.PARALLEL, WARNING),
    (12, "input_sensing_fault", "Input voltage sensing fault", "输入电压检测异常", _K.INTERNAL, MAJOR),
    (13, "battery_sensing_fault", "Battery voltage sensing fault", "电池电压检测异常", _K.INTERNAL, MAJOR),
    (14, "output_sensing_fault", "Output voltage sensing fault", "输出电压检测异常", _K.INTERNAL, MAJOR),
    (15, "bypass_sensing_fault", "Bypass voltage sensing fault", "旁路电压检测异常", _K.INTERNAL, MAJOR),
    (16, "inverter_open", "Inverter open circuit", "逆变开路", _K.INVERTER, MAJOR),
    (17, "temperature_rise", "Temperature rise abnormal", "温升异常", _K.TEMPERATURE, WARNING),
    (18, "outlet_air_abnormal", "Outlet air temperature abnormal", "出风温度异常", _K.TEMPERATURE, WARNING),
    (19, "dc_bus_overvoltage", "DC bus overvoltage", "母线过压", _K.RECTIFIER, MAJOR),
    (20, "soft_start_failed", "Rectifier soft start failed", "整流软启动失败", _K.RECTIFIER, MAJOR),
    (21, "relay_open", "Relay open circuit", "继电器开路", _K.INVERTER, MAJOR),
    (22, "relay_short", "Relay short circuit", "继电器短路", _K.INVERTER, MAJOR),
    (23, "pwm_sync_fault", "PWM synchronisation fault", "PWM同步故障", _K.PARALLEL, MAJOR),
    (24, "sleep_mode", "Intelligent sleep mode", "智能休眠", _K.INTERNAL, INFO),
    (25, "input_limit_timeout", "Input current limit timed out", "输入限流时间到", _K.RECTIFIER, MAJOR),
    (26, "inlet_sensor_fault", "Inlet sensor fault", "进风口探头异常", _K.INTERNAL, WARNING),
    (27, "outlet_sensor_fault", "Outlet sensor fault", "出风口探头异常", _K.INTERNAL, WARNING),
    (28, "capacitor_service_due", "Capacitor service due", "电容维护期到", _K.INTERNAL, WARNING),
    (29, "fan_service_due", "Fan service due", "风扇维护期到", _K.FAN, WARNING),
    (30, "connection_fault", "Connection fault", "模块连接故障", _K.INTERNAL, MAJOR),
)
# fmt: on


def module_alarm_rows(module: int, *, packed_only: bool) -> Iterator[Alarm]:
    """Without `packed_only` the listed form is read too, which takes three times as long."""
    for number, key, en, zh, kind, severity in _ALARMS:
        source = bit(packed_word(module, number // 16), number % 16)
        if not packed_only and number < _LISTED_BITS and module in LISTED_MODULES:
            source = _either(source, lenient(on_off(listed_word(module, 1 + number))))
        yield alarm(key, Text(en, zh), kind, severity, source)


def _either(packed: Source[bool], listed: Source[bool]) -> Source[bool]:
    return gather(lambda both: None if both == [None, None] else any(both), packed, listed, note=packed.note)
