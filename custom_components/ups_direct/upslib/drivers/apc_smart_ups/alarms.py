"""The Smart-UPS's alarms. The register map gives no severities, so these are ours."""

from collections.abc import Iterator
from typing import Any

from ...config import Facts
from ...model.signals import AlarmKind, Cause, Lane, Meaning, Severity, Signal, Text, alarm, alarm_group
from ...model.sources import Block, Source, Words, bit, combine, convert, gather
from ...model.summary import SummaryFlag, unlisted_alarm
from .registers import SPACE, Group, double_word, groups, word
from .states import CALIBRATION_RESULT, INPUT_FLAGS, OFF_BIT, STATE, TEST_RESULT

_WARNING, _MAJOR, _CRITICAL = Severity.WARNING, Severity.MAJOR, Severity.CRITICAL
_INPUT, _BYPASS, _BATTERY = AlarmKind.INPUT, AlarmKind.BYPASS, AlarmKind.BATTERY
_RECTIFIER, _INVERTER, _INTERNAL = AlarmKind.RECTIFIER, AlarmKind.INVERTER, AlarmKind.INTERNAL

# In the order of their bits.
_GENERAL = (
    ("site_wiring", "Site wiring fault", "现场接线故障", _INPUT, _WARNING),
    ("settings_memory", "Settings memory fault", "参数存储器故障", _INTERNAL, _MAJOR),
    ("ad_converter", "A/D converter fault", "模数转换器故障", _INTERNAL, _CRITICAL),
    ("logic_supply", "Logic supply fault", "逻辑电源故障", _INTERNAL, _CRITICAL),
    ("internal_communication", "Internal communication fault", "内部通信故障", _INTERNAL, _MAJOR),
    ("panel_button", "Panel button fault", "面板按键故障", _INTERNAL, _WARNING),
    ("needs_factory_setup", "Needs factory set-up", "需要出厂设置", _INTERNAL, _MAJOR),
    ("emergency_stop", "Emergency stop", "紧急关机", AlarmKind.EMERGENCY_STOP, _CRITICAL),
    ("firmware_mismatch", "Firmware mismatch", "固件不匹配", _INTERNAL, _MAJOR),
    ("clock", "Clock fault", "时钟故障", _INTERNAL, _MAJOR),
    ("measurement_mismatch", "Measurements disagree", "测量值不一致", _INTERNAL, _MAJOR),
    ("subsystem", "Subsystem fault", "子系统故障", _INTERNAL, _MAJOR),
    ("logic_supply_relay", "Logic supply relay fault", "逻辑电源继电器故障", _INTERNAL, _MAJOR),
    ("network", "Network warning", "网络告警", _INTERNAL, _WARNING),
    ("contact_port", "Contact or relay port fault", "干接点端口故障", _INTERNAL, _WARNING),
    ("air_filter", "Air filter warning", "空气滤网告警", AlarmKind.FAN, _WARNING),
)
_POWER = (
    ("overload", "Output overload", "输出过载", AlarmKind.OVERLOAD, _MAJOR),
    ("short_circuit", "Output short circuit", "输出短路", _INVERTER, _CRITICAL),
    ("output_overvoltage", "Output overvoltage", "输出过压", _INVERTER, _CRITICAL),
    ("transformer_imbalance", "Transformer DC imbalance", "变压器直流偏磁", _INVERTER, _MAJOR),
    ("overtemperature", "Overtemperature", "过温", AlarmKind.TEMPERATURE, _CRITICAL),
    ("backfeed_relay", "Backfeed relay fault", "反灌继电器故障", _INTERNAL, _CRITICAL),
    ("regulator_relay", "Voltage regulator relay fault", "稳压继电器故障", _INTERNAL, _CRITICAL),
    ("rectifier_relay", "Rectifier input relay fault", "整流输入继电器故障", _RECTIFIER, _CRITICAL),
    ("output_relay", "Output relay fault", "输出继电器故障", _INVERTER, _CRITICAL),
    ("bypass_relay", "Bypass relay fault", "旁路继电器故障", _BYPASS, _CRITICAL),
    ("fan", "Fan fault", "风扇故障", AlarmKind.FAN, _MAJOR),
    ("rectifier", "Rectifier fault", "整流器故障", _RECTIFIER, _CRITICAL),
    ("dc_link_overvoltage", "DC link overvoltage", "直流母线过压", _RECTIFIER, _CRITICAL),
    ("inverter", "Inverter fault", "逆变器故障", _INVERTER, _CRITICAL),
    ("overcurrent", "Overcurrent", "过流", _INVERTER, _CRITICAL),
    ("bypass_rectifier_relay", "Bypass rectifier relay fault", "旁路整流继电器故障", _BYPASS, _CRITICAL),
    ("dc_link_soft_start", "DC link soft start fault", "直流母线软启动故障", _RECTIFIER, _CRITICAL),
    ("efficiency_relay", "Efficiency relay fault", "高效模式继电器故障", _INTERNAL, _MAJOR),
    ("dc_output", "DC output fault", "直流输出故障", _INTERNAL, _MAJOR),
    ("dc_converter", "DC converter fault", "直流变换器故障", _INTERNAL, _CRITICAL),
    ("sensor", "Sensor fault", "传感器故障", _INTERNAL, _WARNING),
)
_OF_THE_BATTERY = (
    ("battery_disconnected", "Battery disconnected", "电池未连接", _BATTERY, _CRITICAL),
    ("battery_overvoltage", "Battery overvoltage", "电池过压", _BATTERY, _MAJOR),
    ("replace_battery", "Replace the battery", "需要更换电池", _BATTERY, _WARNING),
    ("battery_much_too_hot", "Battery much too hot", "电池严重过温", AlarmKind.TEMPERATURE, _CRITICAL),
    ("charger", "Charger fault", "充电器故障", AlarmKind.CHARGER, _MAJOR),
    (
        "battery_temperature_sensor",
        "Battery temperature sensor fault",
        "电池温度传感器故障",
        _BATTERY,
        _WARNING,
    ),
    ("battery_soft_start", "Battery soft start fault", "电池软启动故障", _BATTERY, _MAJOR),
    ("battery_hot", "Battery hot", "电池温度高", AlarmKind.TEMPERATURE, _WARNING),
    ("battery_unspecified", "Battery fault", "电池故障", _BATTERY, _MAJOR),
    ("battery_communication", "Battery communication fault", "电池通信故障", _BATTERY, _MAJOR),
    ("battery_pack_disconnected", "Battery pack disconnected", "电池包未连接", _BATTERY, _MAJOR),
    ("battery_firmware_mismatch", "Battery firmware mismatch", "电池固件不匹配", _BATTERY, _WARNING),
    ("battery_voltage_sensing", "Battery voltage sensing fault", "电池电压采样故障", _BATTERY, _MAJOR),
    ("wrong_battery_pack", "Wrong battery pack", "电池包型号不符", _BATTERY, _MAJOR),
)
_INPUT_FAULTS = {
    2: Text("Voltage low", "电压低"),
    3: Text("Voltage high", "电压高"),
    4: Text("Distorted", "波形畸变"),
    7: Text("Frequency low", "频率低"),
    8: Text("Frequency high", "频率高"),
    9: Text("Not locked", "未锁相"),
    10: Text("Phase angle", "相角异常"),
    11: Text("No neutral", "缺零线"),
}
# Acknowledging one on the panel silences it, and leaves the battery as old as it was.
_AGEING = (
    (1, Text("Near the end of its life", "接近寿命终点"), _WARNING),
    (2, Text("Past the end of its life", "已超过寿命"), _WARNING),
    (3, Text("Near the end of its life, acknowledged", "接近寿命终点（已确认）"), Severity.INFORMATION),
    (4, Text("Past the end of its life, acknowledged", "已超过寿命（已确认）"), Severity.INFORMATION),
    (5, Text("Capacity near its end", "容量接近寿命终点"), _WARNING),
    (6, Text("Capacity near its end, acknowledged", "容量接近寿命终点（已确认）"), Severity.INFORMATION),
)
_SIGNALS = 18
_CAUSE_BATTERY_LOW = 13
_GROUP_OFF = 1 << 1
# Rebooting, shutting down, going to sleep, or waiting on the off-delay.
_ON_ITS_WAY_OFF = 1 << 2 | 1 << 3 | 1 << 4 | 1 << 9


def is_counting_down(status: int | None, seconds_until_off: int | None) -> bool:
    """Whether a group is on, and has been told to go off."""
    return (
        status is not None
        and bool(status & 1)
        and bool(status & _ON_ITS_WAY_OFF or (seconds_until_off or 0) > 0)
    )


def _low_battery(present: list[Group]) -> Source[bool]:
    """The UPS sets one bit for a low battery and for any countdown, and only the first may stop hosts."""

    def judge(values: list[Any]) -> bool | None:
        is_off, words, *timers = values
        will_be_cut = bit(word(_SIGNALS), 1).decode(words[-1:])
        if not will_be_cut:
            return will_be_cut
        statuses = [group.status.decode(words[3 * group.number :][:2]) for group in present]
        # At the end of a countdown the groups show it first, since the state comes in another reply.
        is_off = is_off or (statuses and all((status or 0) & _GROUP_OFF for status in statuses))
        return not (is_off or any(map(is_counting_down, statuses, timers, strict=True)))

    # In one reply, or a countdown that begins between two would pass for a low battery.
    groups_and_signals: Source[Words] = Source((Block(SPACE, 3, _SIGNALS - 2),), tuple)
    timers = (group.seconds_until_off for group in present)
    note = f"bit 1 of {_SIGNALS}, unless an outlet group is counting down"
    return gather(judge, bit(STATE, OFF_BIT), groups_and_signals, *timers, note=note)


def alarm_rows(facts: Facts) -> Iterator[Signal]:
    name, low = Text("Battery low", "电池电量低"), _low_battery(list(groups(facts)))
    yield alarm("alarm_battery_low", name, _BATTERY, _MAJOR, low, meaning=Meaning.LOW_BATTERY)
    name = Text("Switched off on an empty battery", "电池耗尽关机")
    ran_out = combine(
        lambda values: values == [True, True, _CAUSE_BATTERY_LOW],
        bit(STATE, OFF_BIT),
        bit(STATE, 6),
        word(2),
        note="off without mains, and the cause is the battery",
    )
    yield alarm("alarm_battery_empty", name, _BATTERY, _CRITICAL, ran_out, meaning=Meaning.END_OF_DISCHARGE)
    yield alarm(
        "alarm_mains_failed", Text("Input not acceptable", "输入异常"), _INPUT, _WARNING, bit(STATE, 6)
    )
    for field, rows in ((word(19), _GENERAL), (double_word(20), _POWER), (word(22), _OF_THE_BATTERY)):
        for position, (key, en, zh, kind, severity) in enumerate(rows):
            meaning = Meaning.REPLACE_BATTERY if key == "replace_battery" else None
            name, source = Text(en, zh), bit(field, position)
            yield alarm(f"alarm_{key}", name, kind, severity, source, meaning=meaning, shown=bool(meaning))
    name, failed = Text("Self-test failed", "电池自检失败"), bit(TEST_RESULT, 3)
    yield alarm(
        "alarm_self_test_failed", name, _BATTERY, _WARNING, failed, meaning=Meaning.BATTERY_TEST_FAILED
    )
    # It stands until the next deep discharge, also on a sound unit that has passed every self-test since.
    name, failed = Text("Last runtime calibration failed", "上次后备时间校准失败"), bit(CALIBRATION_RESULT, 3)
    yield alarm("alarm_calibration_failed", name, _BATTERY, Severity.INFORMATION, failed)
    ageing = (Cause(name, severity, bit(word(25), position)) for position, name, severity in _AGEING)
    yield alarm_group("alarm_battery_age", Text("Battery age", "电池老化"), _BATTERY, ageing)
    faults = (Cause(name, _WARNING, bit(INPUT_FLAGS, position)) for position, name in _INPUT_FAULTS.items())
    yield alarm_group(
        "alarm_input_quality", Text("Input quality", "输入质量异常"), _INPUT, faults, lane=Lane.MEASUREMENTS
    )
    yield unlisted_alarm(
        SummaryFlag(Severity.INFORMATION, bit(STATE, 14)),
        # The first bit rises for a fault of any severity, the second when one has stopped the UPS.
        SummaryFlag(_WARNING, convert(STATE, lambda raw: bool(raw >> 5 & 1) and not raw >> 15 & 1, "bit 5")),
        SummaryFlag(_CRITICAL, bit(STATE, 15), raised_from=_MAJOR),
    )
