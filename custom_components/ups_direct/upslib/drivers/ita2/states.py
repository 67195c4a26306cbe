"""The ITA2's states and settings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from ...config import Facts
from ...model.rows import amount, choice, state, toggle
from ...model.signals import Flag, Lane, Option, Quantity, Signal, Text
from ...model.sources import Source, coded

NONE = Option("none", Text("None", "均不供电"))
BYPASS = Option("bypass", Text("Bypass", "旁路供电"))
NO_INPUT = Option(NONE.key, Text("None", "市电电池均不供电"))
INTERNAL_BYPASS = Option(BYPASS.key, Text("Bypass", "内部旁路供电"))
INVERTER = Option("inverter", Text("Inverter", "逆变供电"))
MAINS = Option("mains", Text("Mains", "市电供电"))
BATTERY = Option("battery", Text("Battery", "电池供电"))
BATTERY_INVERTER = Option(BATTERY.key, Text("Battery", "电池逆变供电"))
JOINT = Option("mains_and_battery", Text("Mains and battery", "市电电池联合供电"))

ABSENT = Option("absent", Text("No battery", "电池无"))
IDLE = Option("idle", Text("Idle", "非充非放"))
FLOAT = Option("float_charging", Text("Float charging", "浮充"))
BOOST = Option("boost_charging", Text("Boost charging", "均充"))
FULL = Option("full", Text("Fully charged", "电池充满"))
DISCHARGING = Option("discharging", Text("Discharging", "放电"))
TESTING = Option("testing", Text("Testing", "电池自检"))

_TEST_INTERVALS = {
    0: Option("off", Text("Off", "禁止")),
    **{
        code: Option(f"{weeks}_weeks", Text(f"{weeks} weeks", f"{weeks}周"))
        for code, weeks in enumerate((8, 12, 16, 20, 26), 1)
    },
}
_MODES = {0: Option("normal", Text("Normal", "正常模式")), 1: Option("eco", Text("ECO", "ECO模式"))}

type Field[T] = tuple[Source[int], Mapping[int, T | None]]
"""A raw field and its codes."""


@dataclass(frozen=True, slots=True)
class StatusFields:
    """Where one protocol keeps the status, and in what codes."""

    output: Field[Option]
    input: Field[Option]
    battery: Field[Option]
    negative_battery: Field[Option]
    system: Field[Option]
    charger: Field[bool]
    ethernet: Field[bool]
    outlets: tuple[Field[bool], ...]


def state_rows(fields: StatusFields, facts: Facts) -> Iterator[Signal]:
    lane = Lane.STATUS
    yield state("output_source", Text("Output source", "供电方式"), *fields.output, lane=lane)
    yield state("input_source", Text("Input source", "输入供电状态"), *fields.input, lane=lane)
    split = facts.get("split_battery")
    name = Text("Battery state", "电池正组状态" if split else "电池状态")
    yield state("battery_state", name, *fields.battery, lane=lane, variant="positive" if split else "")
    if split:
        name = Text("Negative battery state", "电池负组状态")
        yield state("negative_battery_state", name, *fields.negative_battery, lane=lane)
    yield state(
        "system_source", Text("Parallel system source", "并机系统供电状态"), *fields.system, lane=lane
    )
    yield Flag("charger", Text("Charger", "充电器状态"), coded(*fields.charger), lane=lane)
    yield Flag("ethernet_link", Text("Ethernet link", "内置网口连接状态"), coded(*fields.ethernet), lane=lane)
    for number, outlet in enumerate(fields.outlets, 1):
        name = Text(f"Programmable outlet {number}", f"可编程插座{number}")
        yield Flag(
            f"outlet_{number}", name, coded(*outlet), lane=lane, optional=True, icon="mdi:power-socket"
        )


def setting_rows(at: Callable[[int, int], Source[int]]) -> Iterator[Signal]:
    """`at` takes the Modbus register and the row in the YDN23 parameter frame."""
    for key, name, raw in (
        ("auto_restart_delay", Text("Auto restart delay", "自起机延时时间"), at(5000, 6)),
        ("shutdown_delay", Text("Shutdown delay", "远程关机延时时间"), at(5001, 7)),
        ("start_delay", Text("Start delay", "远程开机延时时间"), at(5007, 12)),
    ):
        yield amount(key, name, raw, Quantity.SECONDS, (0, 999))
    name = Text("Battery test interval", "电池自检间隔")
    yield choice(
        "battery_test_interval", name, at(5003, 8), _TEST_INTERVALS, shown=True, icon="mdi:calendar-sync"
    )
    yield choice(
        "operating_mode",
        Text("Operating mode", "UPS工作模式"),
        at(5004, 9),
        _MODES,
        shown=True,
        icon="mdi:leaf",
    )
    yield toggle("auto_restart", Text("Auto restart", "自启机设置"), at(5005, 10), icon="mdi:restart")
    yield toggle("redundancy", Text("Redundancy", "设置是否冗余"), at(5006, 11), icon="mdi:content-duplicate")
