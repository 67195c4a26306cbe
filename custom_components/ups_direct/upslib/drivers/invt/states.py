"""The system's states and alarms (registers 81 to 118).

The document gives no severities. Here what stops the output or takes away the battery is critical, a
failed part is major, a condition that may pass is a warning, and a mode of operation is information.
"""

from collections.abc import Iterator

from ...model.rows import state
from ...model.signals import (
    AlarmKind,
    Cause,
    Flag,
    Lane,
    Meaning,
    Option,
    Severity,
    Signal,
    Text,
    alarm,
    alarm_group,
)
from ...model.sources import Source, bit, coded, convert, gather, lenient
from ...model.summary import SummaryFlag, unlisted_alarm
from .registers import on_off, state_word
from .series import SMALL_HT11

INFO, WARNING, MAJOR, CRITICAL = Severity
_K = AlarmKind
type AlarmRow = tuple[int, str, str, str, AlarmKind, Severity]

NONE = Option("none", Text("None", "均不供电"))
INVERTER = Option("inverter", Text("Inverter", "UPS供电"))
BYPASS = Option("bypass", Text("Bypass", "旁路供电"))

IDLE = Option("idle", Text("Idle", "电池未工作"))
FLOAT = Option("float_charging", Text("Float charging", "电池浮充"))
BOOST = Option("boost_charging", Text("Boost charging", "电池均充"))
DISCHARGING = Option("discharging", Text("Discharging", "电池放电"))

NOT_TESTED = Option("not_tested", Text("Not tested", "未测试"))
PASSED = Option("passed", Text("Passed", "成功"))
FAILED = Option("failed", Text("Failed", "失败"))
RUNNING = Option("running", Text("Running", "测试中"))

CONVERTER_RUNNING = Option("running", Text("Running", "正常工作"))
CONVERTER_STATES = {
    0: Option("off", Text("Off", "关闭")),
    1: Option("starting", Text("Starting", "软启动")),
    2: CONVERTER_RUNNING,
}
_TEST_STATES = {0: NOT_TESTED, 1: PASSED, 2: FAILED, 3: RUNNING}

SUPPLY = state(
    "output_source",
    Text("Output source", "供电方式"),
    state_word(81),
    {0: NONE, 1: INVERTER, 2: BYPASS},
    lane=Lane.STATUS,
)
BATTERY = state(
    "battery_state",
    Text("Battery state", "电池状态"),
    state_word(82),
    {0: IDLE, 1: FLOAT, 2: BOOST, 3: DISCHARGING},
    lane=Lane.STATUS,
)
RECTIFIER = state(
    "rectifier_state",
    Text("Rectifier state", "整流器状态"),
    state_word(109),
    CONVERTER_STATES,
    lane=Lane.ALARMS,
)
LOW_VOLTAGE = on_off(state_word(107))
TESTS = tuple(
    state(key, name, state_word(register), _TEST_STATES, lane=Lane.ALARMS, icon="mdi:battery-check")
    for register, key, name in (
        (99, "battery_test_result", Text("Battery test result", "电池自检状态")),
        (101, "battery_maintenance_result", Text("Battery maintenance test result", "电池维护状态")),
    )
)

# fmt: off
_ALARMS: tuple[AlarmRow, ...] = (
    (84, "maintenance_bypass", "On maintenance bypass", "维修旁路空开闭合", _K.BYPASS, WARNING),
    (85, "emergency_power_off", "Emergency power off", "紧急关机（EPO）", _K.EMERGENCY_STOP, CRITICAL),
    (86, "inverter_capacity_low", "Too little inverter capacity to start",
     "逆变器启动容量不足", _K.INVERTER, WARNING),
    (88, "input_abnormal", "Input abnormal", "交流输入故障", _K.INPUT, WARNING),
    (89, "bypass_phase_reversed", "Bypass phase reversed", "旁路相序故障", _K.BYPASS, WARNING),
    (90, "bypass_voltage_abnormal", "Bypass voltage abnormal", "旁路电压故障", _K.BYPASS, WARNING),
    (91, "bypass_fault", "Bypass fault", "旁路故障", _K.BYPASS, MAJOR),
    (92, "bypass_overload", "Bypass overload", "旁路过载", _K.OVERLOAD, MAJOR),
    (93, "bypass_overload_timeout", "Bypass overload timed out", "旁路过载超时", _K.OVERLOAD, CRITICAL),
    (94, "bypass_untracked", "Bypass out of tracking range", "旁路超跟踪", _K.BYPASS, WARNING),
    (95, "transfer_limit_reached", "Transfer limit reached", "切换次数到", _K.BYPASS, MAJOR),
    (96, "output_short", "Output short circuit", "输出短路", _K.OVERLOAD, CRITICAL),
    (97, "battery_end_of_discharge", "Battery end of discharge", "电池EOD", _K.BATTERY, CRITICAL),
    (108, "battery_reversed", "Battery reversed", "电池接反", _K.BATTERY, CRITICAL),
    (110, "input_neutral_lost", "Input neutral lost", "输入N线断开", _K.INPUT, MAJOR),
    (111, "bypass_fan_fault", "Bypass fan fault", "旁路风扇故障", _K.FAN, MAJOR),
    (112, "redundancy_lost", "Redundancy lost", "失去N+X冗余", _K.PARALLEL, WARNING),
    (113, "eod_start_inhibited", "Start inhibited after end of discharge", "EOD系统禁止", _K.BATTERY, MAJOR),
)
# No codes are given for these, so anything but zero counts. Only later firmware fills 115.
_UNCODED_ALARMS: tuple[AlarmRow, ...] = (
    (105, "start_inhibited", "Start inhibited", "禁止开机", _K.INVERTER, WARNING),
    (106, "manual_bypass", "Manual bypass", "手动旁路", _K.BYPASS, WARNING),
    (115, "electrolyte_leak", "Electrolyte leak", "电解液泄漏", _K.BATTERY, CRITICAL),
)
# Bits of 118. What they sum up is not documented and may include a test, so they are no problem alone.
_OVERALL_FLAGS: tuple[AlarmRow, ...] = (
    (0, "general_alarm", "General alarm flag", "综合告警", _K.INTERNAL, INFO),
    (1, "general_fault", "General fault flag", "综合故障", _K.INTERNAL, INFO),
)
# fmt: on


def state_rows(series: int) -> Iterator[Signal]:
    yield from (SUPPLY, BATTERY, *TESTS, RECTIFIER)
    name = Text("Generator connected", "发电机接入")
    yield Flag("generator", name, on_off(state_word(87)), lane=Lane.ALARMS, icon="mdi:engine")

    for register, key, en, zh, kind, severity in _ALARMS:
        meaning = Meaning.END_OF_DISCHARGE if key == "battery_end_of_discharge" else None
        yield alarm(key, Text(en, zh), kind, severity, on_off(state_word(register)), meaning=meaning)
    for register, key, en, zh, kind, severity in _UNCODED_ALARMS:
        yield alarm(key, Text(en, zh), kind, severity, convert(state_word(register), bool))
    for position, key, en, zh, kind, severity in _OVERALL_FLAGS:
        yield alarm(key, Text(en, zh), kind, severity, bit(state_word(118), position))
    if series == SMALL_HT11:
        name = Text("Current transformer reversed", "CT焊反")
        yield alarm("current_transformer_reversed", name, _K.INTERNAL, MAJOR, on_off(state_word(114)))
    yield from _battery_alarms()
    yield unlisted_alarm(_summary_flag(0, WARNING), _summary_flag(1, MAJOR))


def _summary_flag(position: int, severity: Severity) -> SummaryFlag:
    """A test may raise either flag, and so may a warning: the document calls a mains failure a fault."""

    def outside_tests(values: list[object]) -> bool | None:
        raised, *tests = values
        return None if raised is None else bool(raised) and RUNNING.key not in tests

    flag, tests = bit(state_word(118), position), (lenient(test.source) for test in TESTS)
    source = gather(outside_tests, flag, *tests, note=f"{flag.note}, unless a test runs")
    return SummaryFlag(severity, source, ("manual_off", "sleep_mode"), raised_from=WARNING)


def _battery_alarms() -> Iterator[Signal]:
    name = Text("No battery", "电池未连接")
    yield alarm("no_battery", name, _K.BATTERY, CRITICAL, on_off(state_word(83), inverted=True))
    name = Text("Battery low warning", "电池低压")
    yield alarm("battery_low_warning", name, _K.BATTERY, CRITICAL, _low(), meaning=Meaning.LOW_BATTERY)
    failed = {code: option is FAILED for code, option in _TEST_STATES.items()}
    causes = (
        Cause(Text("Self-test failed", "电池自检失败"), WARNING, lenient(coded(state_word(99), failed))),
        Cause(
            Text("Maintenance test failed", "电池维护失败"), WARNING, lenient(coded(state_word(101), failed))
        ),
    )
    name = Text("Battery test failed", "电池测试失败")
    yield alarm_group("battery_test_failed", name, _K.BATTERY, causes, meaning=Meaning.BATTERY_TEST_FAILED)


def _low() -> Source[bool]:
    """An open battery breaker leaves a low voltage too, and that must not shut servers down."""

    def is_low(values: list[object]) -> bool | None:
        low, connected, battery = values
        return None if low is None else bool(low) and (connected != 0 or battery == DISCHARGING.key)

    sources = LOW_VOLTAGE, state_word(83), lenient(BATTERY.source)
    return gather(is_low, *sources, note="unless no battery is connected")
