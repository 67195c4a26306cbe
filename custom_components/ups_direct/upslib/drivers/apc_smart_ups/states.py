"""The Smart-UPS's states, and who feeds its load."""

from collections.abc import Iterator, Mapping

from ...config import Facts
from ...errors import UnknownCodeError
from ...model.power import Feed, PowerReading, Status
from ...model.rows import state
from ...model.signals import Flag, Lane, Option, Outlet, Signal, State, Text
from ...model.sources import Source, bit, bits, coded, convert
from .registers import double_word, groups, is_double_conversion, word

STATE = double_word(0)
TEST_RESULT, CALIBRATION_RESULT = word(23), word(24)
INPUT_FLAGS = word(150)
OFF_BIT = 4
_INPUT_BAD, _TEST_RUNNING, _HIGH_EFFICIENCY = 1 << 6, 1 << 7, 1 << 13
_FEEDS = {1 << 1: Feed.MAINS, 1 << 2: Feed.BATTERY, 1 << 3: Feed.BYPASS, 1 << OFF_BIT: Feed.NOTHING}


def power_reading(raw: int, *, double_conversion: bool) -> PowerReading:
    """The state word says it all, so it takes one request in every state."""
    feed = _FEEDS.get(raw & sum(_FEEDS))
    if feed is None:
        raise UnknownCodeError(f"the state 0x{raw:X} does not say what feeds the load")
    # A line-interactive unit has no other way to run on mains.
    if feed is Feed.MAINS and raw & _HIGH_EFFICIENCY and double_conversion:
        feed = Feed.ECO
    testing = feed is Feed.BATTERY and raw & _TEST_RUNNING
    return PowerReading(feed, Status.BATTERY_TEST if testing else None, mains_ok=not raw & _INPUT_BAD)


def _options(*rows: tuple[str, str, str]) -> list[Option]:
    return [Option(key, Text(en, zh)) for key, en, zh in rows]


_CAUSES = _options(
    ("power_up", "Power-up", "上电"),
    ("input_high", "Input voltage high", "输入电压高"),
    ("input_low", "Input voltage low", "输入电压低"),
    ("input_distorted", "Input distorted", "输入波形畸变"),
    ("fast_voltage_change", "Fast voltage change", "输入电压突变"),
    ("frequency_high", "Input frequency high", "输入频率高"),
    ("frequency_low", "Input frequency low", "输入频率低"),
    ("out_of_step", "Frequency or phase difference", "频率或相位不同步"),
    ("input_good", "Input good again", "输入恢复正常"),
    ("automatic_test", "Automatic test", "自动自检"),
    ("test_over", "Test over", "自检结束"),
    ("panel", "Command from the panel", "面板命令"),
    ("remote", "Remote command", "远程命令"),
    ("battery_low", "Battery low", "电池电量低"),
    ("general_fault", "General fault", "一般故障"),
    ("power_fault", "Power fault", "功率部分故障"),
    ("battery_fault", "Battery fault", "电池故障"),
    ("fault_cleared", "Fault cleared", "故障已清除"),
    ("automatic_restart", "Restart after a flat battery", "电池耗尽后重启"),
    ("inverter_distorted", "Inverter output distorted", "逆变输出畸变"),
    ("inverter_good", "Inverter output good again", "逆变输出恢复正常"),
    ("emergency_stop", "Emergency stop", "紧急关机"),
    ("phase_angle", "Input phase angle", "输入相角异常"),
    ("no_neutral", "No neutral", "输入缺零线"),
    ("transfer_switch", "Transfer switch", "切换开关动作"),
    ("setting_changed", "Setting changed", "设置变更"),
    ("alert_raised", "Alert raised", "提示产生"),
    ("alert_cleared", "Alert cleared", "提示消除"),
    ("plug_rating", "Plug rating exceeded", "超出插头额定值"),
    ("outlet_group_changed", "Outlet group changed", "插座组状态变化"),
    ("bypass_timed_out", "Fault bypass timed out", "故障旁路超时"),
)
_RESULTS = _options(
    ("pending", "Pending", "等待中"),
    ("running", "Running", "进行中"),
    ("passed", "Passed", "通过"),
    ("failed", "Failed", "失败"),
    ("refused", "Refused", "被拒绝"),
    ("aborted", "Aborted", "已中止"),
)
_NONE = Option("none", Text("None", "无"))
_REASONS = _options(
    ("wrong_state", "Wrong state", "状态不允许"),
    ("fault", "Fault", "存在故障"),
    ("low_charge", "Too little charge", "电量不足"),
    ("load_changed", "Load changed", "负载变化"),
    ("input_bad", "Input not acceptable", "输入异常"),
    ("load_too_low", "Load too low", "负载过低"),
    ("overcharge", "Overcharge running", "正在过充"),
)
_OUTPUT_FREQUENCIES = {
    1: Option("automatic", Text("Automatic", "自动")),
    **{
        2 << 3 * side + step: Option(
            f"{hertz}_hz_{key}", Text(f"{hertz} Hz ± {tolerance}", f"{hertz}赫兹 ± {tolerance}")
        )
        for side, hertz in enumerate((50, 60))
        for step, (key, tolerance) in enumerate((("narrow", 0.1), ("medium", 1), ("wide", 3)))
    },
}


def _first_set(key: str, name: Text, raw: Source[int], options: Mapping[int, Option]) -> State:
    """The option of the lowest bit that is set."""

    def first(value: int) -> str:
        return next((option for position, option in options.items() if value >> position & 1), _NONE).key

    source = convert(raw, first, f"bits {min(options)}–{max(options)}")
    return State(key, name, source, (_NONE, *options.values()), lane=Lane.ALARMS)


def state_rows(facts: Facts) -> Iterator[Signal]:
    yield state(
        "last_change_cause",
        Text("Cause of the last change", "最近状态变化原因"),
        word(2),
        dict(enumerate(_CAUSES)),
        lane=Lane.ALARMS,
    )
    for key, en, zh, raw, reasons in (
        ("self_test", "Self-test", "电池自检", TEST_RESULT, _REASONS[:3]),
        ("calibration", "Runtime calibration", "后备时间校准", CALIBRATION_RESULT, _REASONS),
    ):
        yield _first_set(f"{key}_result", Text(f"{en} result", f"{zh}结果"), raw, dict(enumerate(_RESULTS)))
        yield _first_set(
            f"{key}_obstacle", Text(f"{en} obstacle", f"{zh}受阻原因"), raw, dict(enumerate(reasons, 9))
        )
    for key, name, source, lane in (
        ("high_efficiency", Text("High-efficiency mode", "高效模式"), bit(STATE, 13), Lane.STATUS),
        ("about_to_start", Text("Output about to come on", "输出即将开启"), bit(STATE, 8), Lane.STATUS),
        ("beeper_sounding", Text("Beeper sounding", "蜂鸣器鸣响"), bit(word(26), 1), Lane.ALARMS),
        ("beeper_muted", Text("Beeper muted", "蜂鸣器已消音"), bit(word(26), 2), Lane.ALARMS),
    ):
        yield Flag(key, name, source, lane=lane)
    if is_double_conversion(facts):
        # Shown, never written: a 60 Hz unit would give its load 50 Hz.
        name = Text("Output frequency setting", "输出频率设置")
        yield state(
            "output_frequency_setting", name, word(593), {0: None, **_OUTPUT_FREQUENCIES}, lane=Lane.SLOW
        )
    else:
        yield Flag("boosting", Text("Boosting the voltage", "正在升压"), bit(INPUT_FLAGS, 5))
        yield Flag("trimming", Text("Trimming the voltage", "正在降压"), bit(INPUT_FLAGS, 6))
    for group in groups(facts):
        is_on: Source[bool] = coded(bits(group.status, 0, 2), {0: None, 1: True, 2: False})
        # Units refuse a command that names the main group alone.
        if group.number:
            yield Outlet(group.key(), group.name(), is_on, lambda on, _: int(on), icon="mdi:power-socket")
        else:
            yield Flag(group.key(), group.name(), is_on, lane=Lane.ALARMS, icon="mdi:power-socket")
        name = group.name("load shedding armed", "已启用卸载")
        yield Flag(group.key("shedding"), name, bit(group.status, 7), lane=Lane.ALARMS)
