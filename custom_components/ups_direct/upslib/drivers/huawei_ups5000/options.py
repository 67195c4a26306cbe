"""The codes of the UPS5000's enumerations."""

from ...model.signals import Option, Text


def _codes(*names: tuple[str, str, str]) -> dict[int, Option]:
    """Options in the order of their codes, from 0."""
    return {code: Option(key, Text(en, zh)) for code, (key, en, zh) in enumerate(names)}


_NONE, _BYPASS = ("none", "None", "均不供电"), ("bypass", "Bypass", "旁路供电")
_STOPPED, _RUNNING = ("stopped", "Stopped", "停止"), ("running", "Running", "正常运行")

SUPPLY = _codes(
    _NONE,
    _BYPASS,
    ("mains", "Inverter on mains", "主路逆变供电"),
    ("battery", "Inverter on battery", "电池逆变供电"),
    ("mains_and_battery", "Mains and battery", "联合供电"),
    ("mains_eco", "Mains ECO", "市电ECO"),
    ("battery_eco", "Battery ECO", "电池ECO"),
)
RUNNING_MODE = _codes(
    ("single", "Single", "单机在线"),
    ("parallel", "Parallel", "并机"),
    ("single_eco", "Single ECO", "单机ECO"),
    ("parallel_eco", "Parallel ECO", "并机ECO"),
    ("burn_in", "Burn-in", "老化模式"),
    ("frequency_converter", "Frequency converter", "变频器模式"),
    ("single_smart_online", "Single smart online", "单机智能在线模式"),
    ("parallel_smart_online", "Parallel smart online", "并机智能在线模式"),
)
BATTERY = _codes(
    ("absent", "No battery", "未接入"),
    ("idle", "Idle", "非充非放"),
    ("hibernating", "Hibernating", "休眠"),
    ("float_charging", "Float charging", "浮充"),
    ("boost_charging", "Boost charging", "均充"),
    ("discharging", "Discharging", "放电"),
)
INPUT_SOURCE = _codes(_NONE, ("mains", "Mains", "市电供电"), ("battery", "Battery", "电池供电"))
OUTPUT_SOURCE = _codes(_NONE, _BYPASS, ("inverter", "Inverter", "逆变供电"))
ALARM_LEVEL = _codes(
    ("normal", "Normal", "正常"),
    ("minor", "Minor alarm", "有次要告警"),
    ("critical", "Critical alarm", "有紧急告警"),
)
STAGE = _codes(_STOPPED, ("soft_start", "Soft start", "软启动"), _RUNNING)
RECTIFIER_STAGE = _codes(
    _STOPPED,
    ("scr_soft_start", "SCR soft start", "SCR软启动"),
    ("boost_soft_start", "AC boost soft start", "AC-BOOST软启动"),
    _RUNNING,
)
DISCHARGER_STAGE = _codes(
    _STOPPED,
    ("cold_start", "Battery cold start", "电池冷启动"),
    ("boost_soft_start", "DC boost soft start", "DC-BOOST软启动"),
    _RUNNING,
)
CONDITION = _codes(
    ("good", "Good", "良好"),
    ("maintain", "Needs maintenance", "需要维护"),
    ("replace", "Needs replacing", "需要更换"),
)
IBOX_CONDITION = _codes(
    ("good", "Good", "良好"), ("maintain", "Needs maintenance", "需维护"), ("abnormal", "Abnormal", "异常")
)
SHUTDOWN_EFFECT = _codes(
    ("none", "None", "无提示"),
    ("overload", "System overload", "关机导致系统过载提示"),
    ("bypass", "Transfer to bypass", "关机导致系统切旁路提示"),
    ("bypass_with_break", "Transfer to bypass with a break", "关机导致系统间断切旁路提示"),
    ("power_loss", "Loss of power", "关机导致系统掉电提示"),
)
BCB = _codes(("absent", "Not connected", "未接入"), ("closed", "Closed", "闭合"), ("open", "Open", "断开"))
TRANSFER = _codes(
    ("none", "None", "无切换"),
    ("off_to_bypass", "Off to bypass", "无输出切旁路"),
    ("off_to_inverter", "Off to inverter", "无输出切INV"),
    ("bypass_to_off", "Bypass to off", "旁路切无输出"),
    ("inverter_to_off", "Inverter to off", "INV切无输出"),
    ("inverter_to_bypass", "Inverter to bypass", "INV无间断切旁路"),
    ("bypass_to_inverter", "Bypass to inverter", "旁路无间断切INV"),
    ("inverter_to_bypass_with_break", "Inverter to bypass with a break", "INV间断切旁路"),
    ("bypass_to_inverter_with_break", "Bypass to inverter with a break", "旁路间断切INV"),
)
BSC = _codes(
    ("inactive", "Inactive", "未激活"), ("master", "Master", "BSC主系统"), ("slave", "Slave", "BSC从系统")
)
