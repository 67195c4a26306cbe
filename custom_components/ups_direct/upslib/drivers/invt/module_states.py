"""A module's detailed states (its page at 3000). Each register holds four fields of four bits."""

from collections.abc import Iterator, Mapping

from ...model.rows import state
from ...model.signals import Flag, Measurement, Option, Quantity, Signal, Text
from ...model.sources import Source, bits
from . import states
from .registers import on_off, state_word
from .series import Build

_SUPPLIES = {
    0: states.NONE,
    1: states.INVERTER,
    2: states.BYPASS,
    4: Option("other_modules", Text("Other modules", "其它模块供电")),
}
_BATTERY_STATES = {
    0: Option("absent", Text("No battery", "电池未连接")),
    1: states.BOOST,
    2: states.FLOAT,
    4: states.DISCHARGING,
    8: states.IDLE,
}
_INVERTER_SUPPLIES = {
    0: Option("not_ready", Text("Not ready", "逆变器不可供电")),
    1: Option("standby", Text("Standby", "逆变器可供电，但未供电")),
    2: Option("supplying", Text("Supplying", "逆变正供电")),
}
_SYNC_SOURCES = {
    0: None,
    1: Option("internal", Text("Internal oscillator", "本振")),
    2: Option("bypass", Text("Bypass", "跟踪旁路")),
    4: None,
    8: Option("lbs", Text("Load bus synchronisation", "跟踪LBS")),
}
_RESULTS = {0: states.NOT_TESTED, 1: states.PASSED, 2: states.FAILED}
_TESTS = {**_RESULTS, 4: states.RUNNING}

# fmt: off
# Register, lowest bit, key, names.
_STATES: tuple[tuple[int, int, str, str, str, Mapping[int, Option | None]], ...] = (
    (3001, 12, "output_source", "Output source", "供电源", _SUPPLIES),
    (3001, 8, "rectifier_state", "Rectifier state", "整流器状态", states.CONVERTER_STATES),
    (3001, 4, "inverter_state", "Inverter state", "逆变器状态", states.CONVERTER_STATES),
    (3002, 12, "battery_state", "Battery state", "电池状态", _BATTERY_STATES),
    (3004, 4, "inverter_supply", "Inverter supply", "逆变器供电状态", _INVERTER_SUPPLIES),
    (3007, 0, "sync_source", "Synchronisation source", "跟踪源", _SYNC_SOURCES),
    (3037, 4, "battery_test_result", "Manual battery test result", "电池手动自检测试", _TESTS),
    (3037, 0, "battery_capacity_test_result", "Battery capacity test result", "电池容量测试", _TESTS),
    (3038, 12, "system_test_result", "System test result", "系统测试", _RESULTS),
)
_FLAGS = (
    (3001, 0, "bypass_available", "Bypass available", "旁路可供电"),
    (3002, 8, "input_breaker_closed", "Input breaker closed", "输入CB闭合"),
    (3002, 4, "bypass_breaker_closed", "Bypass breaker closed", "旁路CB闭合"),
    (3002, 0, "output_breaker_closed", "Output breaker closed", "输出CB闭合"),
    (3003, 12, "maintenance_breaker_closed", "Maintenance breaker closed", "维修CB闭合"),
    (3003, 8, "battery_breaker_closed", "Battery breaker closed", "电池正CB闭合"),
    (3003, 0, "battery_connected", "Battery connected", "电池正接入"),
    (3004, 8, "inverter_start_allowed", "Inverter start allowed", "逆变开机允许"),
    (3004, 0, "generator", "Generator connected", "发电机接入"),
    (3005, 12, "service_mode", "Service mode", "维修模式"),
    (3006, 12, "bcb_connected", "Battery breaker box connected", "BCB已连接"),
    (3006, 8, "bcb_closed", "Battery breaker box closed", "BCB闭合"),
    (3006, 0, "pulled_out", "Pulled out", "模块拔出"),
    (3007, 12, "inverter_available", "Inverter available", "逆变可用"),
    (3007, 8, "power_up_finished", "Power-up finished", "上电过程结束"),
    (3007, 4, "lbs_signal", "Load bus synchronisation signal", "LBS信号有效"),
    (3008, 12, "interrupted_transfer_allowed", "Interrupted transfer to inverter allowed", "可间断切逆变"),
    (3008, 8, "asleep", "Asleep", "休眠状态"),
    (3008, 4, "display_key_pressed", "Display key pressed", "小液晶翻页按键有效"),
    (3009, 12, "waveform_stored", "Waveform stored", "存在记录波形"),
    (3009, 8, "waveform_recording", "Waveform being recorded", "正触发波形记录"),
    (3017, 12, "synchronised", "Synchronised", "同步"),
)
_NEGATIVE_FLAGS = (
    (3003, 4, "negative_battery_breaker_closed", "Negative battery breaker closed", "电池负CB闭合"),
    (3004, 12, "negative_battery_connected", "Negative battery connected", "电池负接入"),
)
# fmt: on


def field(module: int, register: int, lowest_bit: int) -> Source[int]:
    return bits(state_word(register, module), lowest_bit, 4)


def module_state_rows(module: int, build: Build) -> Iterator[Signal]:
    for register, lowest, key, en, zh, codes in _STATES:
        yield state(key, Text(en, zh), field(module, register, lowest), codes, shown=key == "output_source")
    for register, lowest, key, en, zh in _FLAGS + (_NEGATIVE_FLAGS if build.split_battery else ()):
        yield Flag(key, Text(en, zh), on_off(field(module, register, lowest)))
    name = Text("Display page", "小液晶当前页面")
    yield Measurement("display_page", name, field(module, 3008, 0), Quantity.COUNT)
