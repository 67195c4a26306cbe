"""The UPS2000's states and settings."""

from collections.abc import Iterator

from ...model.power import Feed
from ...model.rows import state, toggle
from ...model.signals import Flag, Lane, Option, Signal, Text
from ...model.sources import bits, coded, convert
from .registers import word

_SUPPLY = word(11024)
_SUPPLIES = {
    0: (Feed.NOTHING, Option("none", Text("None", "均不供电"))),
    1: (Feed.BYPASS, Option("bypass", Text("Bypass", "旁路供电"))),
    2: (Feed.MAINS, Option("mains", Text("Mains", "主路供电"))),
    3: (Feed.BATTERY, Option("battery", Text("Battery", "电池供电"))),
    5: (Feed.ECO, Option("eco", Text("ECO", "市电ECO"))),
}
FEED = coded(_SUPPLY, {code: feed for code, (feed, _) in _SUPPLIES.items()})
FLAGS = word(11043)
MAINS_BAD, BATTERY_LOW, FAULT, TESTING = 7, 6, 4, 2

START_UP, RUNNING = word(11028), 3
_START_UP_STATES = {
    0: Option("stopped", Text("Stopped", "关机")),
    1: Option("starting", Text("Starting", "开机中")),
    2: Option("start_failed", Text("Start failed", "开机失败")),
    RUNNING: Option("running", Text("Running", "开机完成")),
}
_BATTERY_STATES = {
    2: Option("idle", Text("Resting", "休眠")),
    3: Option("float_charging", Text("Float charging", "浮充")),
    4: Option("boost_charging", Text("Boost charging", "均充")),
    5: Option("discharging", Text("Discharging", "放电")),
}
# Real units send rubbish here now and then, which is not worth a warning in the log.
_BATTERY_STATE = convert(word(12002), lambda code: code if code in _BATTERY_STATES else None)

_DEAD, _LIVE = Option("dead", Text("Dead", "无电")), Option("live", Text("Live", "有电"))
_FLOW = {0: _DEAD, 1: _LIVE, 2: Option("flowing", Text("Flowing", "有能量流"))}
_BATTERY_FLOW = {0: _DEAD, 1: _LIVE, 2: Option("charging", Text("Charging", "充电")), 3: _BATTERY_STATES[5]}
_SEGMENTS = (
    ("rectifier_input", "rectifier input", "整流器输入"),
    ("rectifier_output", "rectifier output", "整流器输出"),
    ("inverter_input", "inverter input", "逆变器输入"),
    ("battery", "battery", "电池"),
    ("inverter_output", "inverter output", "逆变器输出"),
    ("load", "load", "负载"),
    ("bypass_input", "bypass input", "旁路输入"),
    ("bypass_output", "bypass output", "旁路输出"),
)

AUTO_RESTART = toggle("auto_restart", Text("Start when mains returns", "市电恢复自动开机"), word(11044))
# Switched off while the inverter is stopped, it drops the load.
BYPASS_WHEN_STOPPED = toggle(
    "bypass_when_stopped",
    Text("Bypass while stopped", "关机时旁路输出"),
    word(11045),
    guarded=True,
    admin_only=True,
)


def state_rows() -> Iterator[Signal]:
    options = {code: option for code, (_, option) in _SUPPLIES.items()}
    yield state("output_source", Text("Output source", "供电模式"), _SUPPLY, options, lane=Lane.STATUS)
    yield state("inverter_state", Text("Inverter state", "开机状态"), START_UP, _START_UP_STATES)
    yield state(
        "battery_state", Text("Battery state", "电池状态"), _BATTERY_STATE, _BATTERY_STATES, shown=True
    )
    eco = coded(word(11031), {0: False, 1: True})
    yield Flag("eco_enabled", Text("ECO enabled", "ECO使能"), eco, lane=Lane.SLOW)
    for number, (key, en, zh) in enumerate(_SEGMENTS):
        name, raw = Text(f"Power flow: {en}", f"能量流：{zh}"), bits(word(19006), 2 * number, 2)
        yield state(f"flow_{key}", name, raw, _BATTERY_FLOW if key == "battery" else _FLOW)
    yield AUTO_RESTART
    yield BYPASS_WHEN_STOPPED
    yield toggle("buzzer_silenced", Text("Buzzer silenced", "蜂鸣器静音"), word(11046))
