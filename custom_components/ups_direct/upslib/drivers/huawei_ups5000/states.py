"""The UPS5000's states. Rows start with their register and lowest bit."""

from collections.abc import Iterator, Mapping

from ...config import Facts
from ...model.rows import state
from ...model.signals import Flag, Lane, Measurement, Option, Quantity, Signal, Text
from ...model.sources import Source, bit, bits, coded, convert, integer
from . import options as o
from .registers import UPS, word

STATUS = word(40131)
# Every bit is a module here, so the markers for "invalid" are real values.
MODULES_1_TO_16 = integer(UPS, 40128)
MODULES_17_TO_24, RACKS = word(40127), word(40130)
MAX_MODULES, MAX_RACKS = 24, 6
MAINS_ABNORMAL = coded(bits(word(40138), 5, 2), {0: False, 1: True, 2: None})
BATTERY_CONDITION = bits(word(40147), 4, 2)

type _FlagRow = tuple[int, int, str, str, str]

# The third number is the width in bits.
_STATES: tuple[tuple[int, int, int, str, str, str, Mapping[int, Option]], ...] = (
    (40131, 7, 3, "supply", "Supply", "供电状态", o.SUPPLY),
    (40131, 10, 3, "running_mode", "Running mode", "UPS运行状态", o.RUNNING_MODE),
    (40131, 13, 3, "battery_state", "Battery state", "电池运行状态", o.BATTERY),
    (40138, 3, 2, "input_source", "Input source", "整流侧供电状态", o.INPUT_SOURCE),
    (40138, 9, 2, "rectifier_alarm_level", "Rectifier alarm level", "整流告警状态", o.ALARM_LEVEL),
    (40138, 11, 2, "charger_alarm_level", "Charger alarm level", "充电器告警状态", o.ALARM_LEVEL),
    (40138, 13, 2, "discharger_alarm_level", "Discharger alarm level", "放电器告警状态", o.ALARM_LEVEL),
    (40139, 0, 2, "rectifier_state", "Rectifier state", "整流工作状态", o.RECTIFIER_STAGE),
    (40139, 3, 2, "charger_state", "Charger state", "充电器工作状态", o.STAGE),
    (40139, 5, 2, "discharger_state", "Discharger state", "放电器工作状态", o.DISCHARGER_STAGE),
    (40141, 3, 2, "output_source", "Output source", "逆变侧供电状态", o.OUTPUT_SOURCE),
    (40141, 6, 2, "inverter_alarm_level", "Inverter alarm level", "逆变告警状态", o.ALARM_LEVEL),
    (40141, 8, 2, "inverter_state", "Inverter state", "逆变工作状态", o.STAGE),
    (40149, 11, 3, "shutdown_effect", "Effect of a shutdown", "切换提示", o.SHUTDOWN_EFFECT),
    (40149, 14, 2, "bcb_state", "Battery breaker box", "BCB状态", o.BCB),
    (40150, 0, 4, "transfer", "Transfer", "切换方式", o.TRANSFER),
    (40150, 4, 2, "rack_source", "Rack source", "机架供电状态", o.OUTPUT_SOURCE),
    (40150, 12, 2, "ecm_alarm_level", "ECM alarm level", "ECM告警状态", o.ALARM_LEVEL),
    (40151, 0, 2, "bypass_alarm_level", "Bypass unit alarm level", "旁路单元告警状态", o.ALARM_LEVEL),
    (40151, 4, 2, "system_source", "Parallel system source", "系统供电状态", o.OUTPUT_SOURCE),
    (40151, 7, 2, "bsc_role", "Bus synchronisation role", "BSC系统状态", o.BSC),
)
# States that the UPS repeats in a register of their own, and the width there.
_COPIES = {
    "rectifier_state": (40305, 16),
    "input_source": (40306, 16),
    "rectifier_alarm_level": (40307, 16),
    "inverter_state": (40308, 16),
    "output_source": (40309, 16),
    "inverter_alarm_level": (40310, 16),
    "bcb_state": (40312, 2),
}

_FLAGS: tuple[_FlagRow, ...] = (
    (40138, 0, "rectifier_power_limited", "Rectifier power limited", "整流器限功率状态"),
    (40138, 1, "charger_power_limited", "Charger power limited", "充电器限功率状态"),
    (40138, 2, "battery_self_test", "Battery self-test", "电池自检状态"),
    (40139, 2, "rectifier_hibernating", "Rectifier hibernating", "整流休眠状态"),
    (40141, 0, "inverter_hibernating", "Inverter hibernating", "逆变休眠状态"),
    (40141, 1, "module_derated", "Module derated", "模块降额运行"),
    (40141, 2, "inverter_start_allowed", "Inverter start allowed", "逆变开机允许状态"),
    (40141, 5, "inverter_burn_in", "Inverter burn-in", "自老化状态"),
    (40141, 10, "inverter_self_test", "Inverter self-test", "逆变自检中"),
    (40141, 11, "inverter_relay_closed", "Inverter relay closed", "逆变继电器闭合"),
    (40141, 12, "output_harmonics_high", "Output harmonics high", "输出谐波偏大"),
    (40141, 13, "harmonic_compensation", "Harmonic compensation", "逆变谐波补偿状态"),
    (40141, 14, "inverter_super_eco", "Inverter in sECO", "逆变sECO状态"),
    (40144, 13, "bypass_supplying", "Bypass supplying", "旁路供电状态"),
    (40144, 14, "bypass_taken_over", "Bypass taken over", "旁路接管状态"),
    (40144, 15, "bypass_self_test", "Bypass self-test", "旁路自检中"),
    (40145, 0, "bypass_configuring", "Bypass being configured", "旁路配置中"),
    (40145, 1, "bypass_loading", "Bypass loading software", "旁路加载中"),
    (40145, 2, "bypass_loading_failed", "Bypass software loading failed", "旁路加载失败"),
    (40147, 0, "forced_boost_charge", "Forced boost charge", "强制均充"),
    (40147, 1, "shallow_discharge_test", "Shallow discharge test", "浅放电测试"),
    (40147, 2, "scheduled_discharge_test", "Scheduled shallow discharge test", "定时浅放电测试"),
    (40147, 3, "capacity_test", "Capacity test", "核对性容量测试"),
    (40147, 6, "group_capacity_test", "Capacity test by group", "分组核对性容量测试"),
    (40149, 8, "battery_breaker_open", "Battery breaker open", "电池空开断开"),
    (40149, 10, "generator_input", "Generator input", "发电机接入状态"),
    (40150, 10, "ecm_rack_master", "ECM is rack master", "集中控制器为机架主机"),
    (40150, 11, "ecm_system_master", "ECM is system master", "集中控制器为系统主机"),
    (40151, 2, "output_allowed", "Output allowed", "输出允许状态"),
    (40151, 3, "output_live", "Output live", "输出状态"),
    (40151, 9, "inverter_capacity_short", "Too little inverter capacity", "系统逆变开启容量不足"),
    (40151, 10, "system_output_breaker_open", "System output breaker open", "系统输出空开断开状态"),
    (
        40151,
        11,
        "system_maintenance_breaker_closed",
        "System maintenance breaker closed",
        "系统维修空开闭合状态",
    ),
    (40151, 12, "start_allowed", "Start allowed", "开机允许状态"),
    (40156, 0, "ecm_self_test", "ECM self-test", "ECM自检中"),
    # The UPS's own summaries also rise in a battery test, so alone they are no alarms.
    (40300, 0, "critical_alarm_flag", "Critical alarm flag", "紧急告警"),
    (40300, 1, "major_alarm_flag", "Major alarm flag", "重要告警"),
    (40300, 2, "minor_alarm_flag", "Minor alarm flag", "次要告警"),
    (40300, 3, "information_flag", "Information flag", "提示告警"),
    (40301, 0, "general_alarm_flag", "Minor or critical alarm flag", "次要告警或紧急告警"),
    (40302, 0, "information_flag_copy", "Information flag (copy)", "提示告警（副本）"),
)
# Bits 0 to 7, as the ECM (40149) and the bypass unit (40144) each see them.
_BREAKERS = (
    ("maintenance_breaker_closed", "Maintenance breaker closed", "维修空开闭合"),
    ("cabinet_bypass_breaker_open", "Cabinet bypass breaker open", "配电柜旁路输入空开断开"),
    ("cabinet_input_breaker_open", "Cabinet input breaker open", "配电柜市电输入空开断开"),
    ("cabinet_output_breaker_open", "Cabinet output breaker open", "配电柜输出空开断开"),
    ("cabinet_maintenance_breaker_closed", "Cabinet maintenance breaker closed", "配电柜维修空开闭合"),
    ("input_breaker_open", "Input breaker open", "市电输入空开断开"),
    ("bypass_breaker_open", "Bypass breaker open", "旁路输入空开断开"),
    ("output_breaker_open", "Output breaker open", "输出空开断开"),
)
# Bits 1 to 13 of 40319: why FFR is not under way.
_FFR_REASONS = (
    ("input_voltage", "input voltage abnormal", "主路电压异常"),
    ("battery_fault", "battery fault", "电池故障"),
    ("module_fault", "module fault", "模块故障"),
    ("running_mode", "running mode", "UPS工作模式不满足"),
    ("disabled", "disabled", "FFR模式禁止"),
    ("frequency", "frequency", "频率不满足"),
    ("recovery_time", "recovery time", "FFR恢复时间未满足"),
    ("runtime", "battery runtime", "电池备电时间不满足"),
    ("charge", "battery charge", "电池SOC不满足"),
    ("generator", "generator mode", "油机模式"),
    ("discharger_off", "discharger off", "放电器关机"),
    ("rectifier_limited", "rectifier power limited", "整流器限功率"),
    ("bus_voltage", "bus voltage falling", "母线低压快掉"),
)


def state_rows(facts: Facts) -> Iterator[Signal]:
    yield from _enumerations(facts)
    yield from _flags()
    yield from _presence(facts)
    if facts.get("ffr"):
        yield _flag("ffr_active", "FFR active", "FFR真实工作状态", bit(word(40319), 0))
        for position, (key, en, zh) in enumerate(_FFR_REASONS, 1):
            yield _flag(
                f"ffr_idle_{key}", f"FFR idle: {en}", f"未处于FFR模式：{zh}", bit(word(40319), position)
            )


def _flag(key: str, en: str, zh: str, source: Source[bool], lane: Lane = Lane.ALARMS) -> Flag:
    return Flag(key, Text(en, zh), source, lane=lane)


def _enumerations(facts: Facts) -> Iterator[Signal]:
    for register, lowest, width, key, en, zh, codes in _STATES:
        lane = Lane.STATUS if register == 40131 else Lane.ALARMS
        yield state(key, Text(en, zh), bits(word(register), lowest, width), codes, lane=lane)
        if key in _COPIES:
            copy, width = _COPIES[key]
            name = Text(f"{en} (copy)", f"{zh}（副本）")
            yield state(f"{key}_copy", name, bits(word(copy), 0, width), codes, lane=lane)
    if not facts.get("lithium"):
        name = Text("Battery condition", "电池SOH")
        yield state(
            "battery_condition",
            name,
            BATTERY_CONDITION,
            o.CONDITION,
            icon="mdi:battery-heart-variant",
            shown=True,
        )


def _flags() -> Iterator[Flag]:
    for register, position, key, en, zh in _FLAGS:
        yield _flag(key, en, zh, bit(word(register), position))
    for position, (key, en, zh) in enumerate(_BREAKERS):
        yield _flag(key, en, zh, bit(word(40149), position))
        seen_by_bypass = bit(word(40144), position)
        yield _flag(f"bypass_unit_{key}", f"{en} (bypass unit)", f"{zh}（旁路）", seen_by_bypass)
    yield _flag("input_alarm_flag", "Input alarm flag", "市电输入告警状态", MAINS_ABNORMAL)
    battery = coded(bits(word(40138), 7, 2), {0: False, 1: True})
    yield _flag("battery_alarm_flag", "Battery alarm flag", "电池告警状态", battery)
    yield _flag(
        "bypass_alarm_flag", "Bypass alarm flag", "旁路告警状态", convert(bits(word(40144), 8, 2), bool)
    )
    bypass_input = coded(bits(word(40150), 14, 2), {0: False, 1: True, 2: None})
    yield _flag("bypass_input_alarm_flag", "Bypass input alarm flag", "旁路输入告警状态", bypass_input)


def _presence(facts: Facts) -> Iterator[Signal]:
    for key, en, zh, count in (
        ("modules_online", "Modules online", "在线模块个数", word(40126)),
        ("modules_supplying", "Modules supplying", "机架供电模块个数", word(40129)),
        # 40150 has this count too, cut to four bits.
        ("ecm_modules_supplying", "Modules supplying (ECM)", "机架供电模块个数（ECM）", word(40152)),
    ):
        yield Measurement(key, Text(en, zh), count, Quantity.COUNT)
    lane = Lane.MEASUREMENTS
    for module in facts.get("modules", ()):
        source = bit(MODULES_1_TO_16, module - 1) if module <= 16 else bit(MODULES_17_TO_24, module - 17)
        yield _flag(f"module_{module}_present", f"Module {module} present", f"模块{module}在位", source, lane)
    for rack in facts.get("racks", ()):
        yield _flag(
            f"rack_{rack}_present", f"Rack {rack} present", f"机架{rack}在位", bit(RACKS, rack - 1), lane
        )
