"""The UPS5000's measurements. Where a value has a 16-bit and a 32-bit form, this is the 32-bit one."""

from collections.abc import Callable, Iterator
from typing import Any

from ...config import Facts
from ...model.phases import between_phases, per_phase
from ...model.signals import Lane, Measurement, Quantity, Text
from ...model.sources import Source, convert, gather, highest, scaled, total, within
from .registers import signed, wide, word

_Q = Quantity
# The document counts power in tenths of a kilowatt.
_WATTS = 100
_VITAL: dict[str, Any] = {"lane": Lane.VITALS, "shown": True}

CHARGE = within(scaled(word(40110), 1), 0, 100)
TOTAL_VOLTAGE, POSITIVE_VOLTAGE = scaled(word(40105), 0.1), scaled(word(40101), 0.1)
LITHIUM_HEALTH = within(scaled(word(40835), 1), 0, 100)
# A stray zero would count as a reset, and the whole total would be booked again.
ENERGY = convert(scaled(wide(10046, is_signed=False), 0.1), lambda energy: energy or None)


def measurement_rows(facts: Facts) -> Iterator[Measurement]:
    yield from _input()
    yield from _bypass()
    yield from _output()
    yield from _system()
    yield from _battery(facts)
    if facts.get("energy"):
        more: dict[str, Any] = {"lane": Lane.SLOW, "counter": True, "shown": True}
        yield _row("output_energy", "Output energy", "机架输出总电能", ENERGY, _Q.ENERGY, **more)


def _row(key: str, en: str, zh: str, source: Source[float], quantity: Quantity, **more: Any) -> Measurement:
    return Measurement(key, Text(en, zh), source, quantity, **more)


def _three(first: int, scale: float, read: Callable[[int], Source[int]] = word) -> list[Source[float]]:
    return [scaled(read(first + phase), scale) for phase in range(3)]


def _to_neutral(first: int) -> list[Source[float]]:
    """Three phase voltages. On three wires all read zero beside a live line voltage, which is no reading."""
    words = [word(first + offset) for offset in range(4)]

    def phase(index: int) -> Source[float]:
        def pick(raw: list[int | None]) -> int | None:
            return None if raw[3] and not any(raw[:3]) else raw[index]

        return scaled(gather(pick, *words, note=f"word {index + 1}"), 0.1)

    return [phase(index) for index in range(3)]


def _phases(
    key: str, en: str, zh: str, sources: list[Source[float]], quantity: Quantity, **more: Any
) -> list[Measurement]:
    return per_phase(key, Text(en, zh), sources, quantity, **more)


def _input() -> Iterator[Measurement]:
    volts, factors = _to_neutral(40001), _three(40011, 0.01, signed)
    yield from _phases("input_voltage", "Input voltage", "{}输入电压", volts, _Q.VOLTAGE, shown=True)
    yield from between_phases("input_voltage", Text("Input voltage", "{}输入线电压"), _three(40004, 0.1))
    yield from _phases("input_current", "Input current", "{}输入电流", _three(40007, 0.1), _Q.CURRENT)
    hertz = scaled(word(40010), 0.01)
    yield _row("input_frequency", "Input frequency", "输入频率", hertz, _Q.FREQUENCY, shown=True)
    yield from _phases("input_power_factor", "Input power factor", "{}输入功率因数", factors, _Q.POWER_FACTOR)
    positive, negative = scaled(word(40014), 0.1), scaled(word(40015), 0.1)
    yield _row("positive_bus_voltage", "Positive bus voltage", "正母线电压", positive, _Q.VOLTAGE)
    yield _row("negative_bus_voltage", "Negative bus voltage", "负母线电压", negative, _Q.VOLTAGE)


def _bypass() -> Iterator[Measurement]:
    yield from _phases("bypass_voltage", "Bypass voltage", "旁路{}输入电压", _to_neutral(40027), _Q.VOLTAGE)
    lines = _three(40030, 0.1)
    yield from between_phases("bypass_voltage", Text("Bypass voltage", "旁路{}输入线电压"), lines)
    hertz = scaled(word(40033), 0.01)
    yield _row("bypass_frequency", "Bypass frequency", "旁路输入频率", hertz, _Q.FREQUENCY)
    degrees = scaled(signed(40040), 0.1)
    yield _row(
        "ambient_temperature", "Ambient temperature", "环境温度", degrees, _Q.TEMPERATURE, optional=True
    )
    # No room has no humidity at all: zero is a missing sensor.
    humidity = within(scaled(word(40041), 0.1), 0.1, 100)
    yield _row("ambient_humidity", "Ambient humidity", "环境湿度", humidity, _Q.HUMIDITY, optional=True)
    yield from _phases("bypass_current", "Bypass current", "旁路{}输入电流", _three(40042, 0.1), _Q.CURRENT)


def _output() -> Iterator[Measurement]:
    volts, watts, loads = _to_neutral(40046), _three(40056, _WATTS, signed), _three(40068, 0.1)
    yield from _phases("output_voltage", "Output voltage", "机架{}输出电压", volts, _Q.VOLTAGE, shown=True)
    lines = _three(40049, 0.1)
    yield from between_phases("output_voltage", Text("Output voltage", "机架{}输出线电压"), lines)
    hertz = scaled(word(40055), 0.01)
    yield _row("output_frequency", "Output frequency", "机架输出频率", hertz, _Q.FREQUENCY, shown=True)
    for key, en, zh, sources, quantity in (
        ("current", "current", "电流", _three(40052, 0.1), _Q.CURRENT),
        ("power", "power", "有功功率", watts, _Q.POWER),
        ("apparent_power", "apparent power", "视在功率", _three(40059, _WATTS, signed), _Q.APPARENT_POWER),
        ("reactive_power", "reactive power", "无功功率", _three(40062, _WATTS, signed), _Q.REACTIVE_POWER),
        ("power_factor", "power factor", "功率因数", _three(40065, 0.01, signed), _Q.POWER_FACTOR),
        ("crest_factor", "crest factor", "电流峰值比", _three(40071, 0.1), _Q.RATIO),
    ):
        yield from _phases(f"output_{key}", f"Output {en}", f"机架{{}}输出{zh}", sources, quantity)
    yield from _phases("load", "Load", "机架{}输出负载率", loads, _Q.PERCENT, icon="mdi:gauge")
    yield _row("output_power", "Output power", "机架输出有功功率", total(*watts), _Q.POWER, **_VITAL)
    yield _row("load", "Load", "机架输出负载率", highest(*loads), _Q.PERCENT, icon="mdi:gauge", **_VITAL)


def _system() -> Iterator[Measurement]:
    for key, en, zh, registers, quantity in (
        ("power", "power", "有功功率", (40075, 40077, 40079), _Q.POWER),
        ("apparent_power", "apparent power", "视在功率", (40081, 40093, 40095), _Q.APPARENT_POWER),
        ("reactive_power", "reactive power", "无功功率", (40097, 40099, 40117), _Q.REACTIVE_POWER),
    ):
        sources = [scaled(wide(register), _WATTS) for register in registers]
        yield from _phases(f"system_{key}", f"System {en}", f"系统{{}}输出{zh}", sources, quantity)


def _battery(facts: Facts) -> Iterator[Measurement]:
    yield _row("battery_charge", "Battery charge", "电池剩余容量", CHARGE, _Q.CHARGE, **_VITAL)
    minutes = convert(word(40109), lambda seconds: round(seconds / 60, 2), "÷ 60")
    yield _row("battery_runtime", "Battery runtime", "电池备电时间", minutes, _Q.MINUTES, **_VITAL)
    volts = TOTAL_VOLTAGE if facts.get("battery_total", True) else POSITIVE_VOLTAGE
    yield _row("battery_voltage", "Battery voltage", "电池电压", volts, _Q.VOLTAGE, shown=True)
    yield _row("battery_current", "Battery current", "电池电流", scaled(wide(40115), 0.1), _Q.CURRENT)
    for key, en, zh, voltage, current in (
        ("positive_battery", "Positive battery", "正组电池", 40101, 40111),
        ("negative_battery", "Negative battery", "负组电池", 40102, 40113),
    ):
        yield _row(f"{key}_voltage", f"{en} voltage", f"{zh}电压", scaled(word(voltage), 0.1), _Q.VOLTAGE)
        yield _row(f"{key}_current", f"{en} current", f"{zh}电流", scaled(wide(current), 0.1), _Q.CURRENT)
    degrees = scaled(signed(40108), 0.1)
    more: dict[str, Any] = {"shown": True, "optional": True}
    yield _row("battery_temperature", "Battery temperature", "电池温度", degrees, _Q.TEMPERATURE, **more)
    if facts.get("lithium"):
        more = {"lane": Lane.SLOW, "icon": "mdi:battery-heart-variant", "shown": True}
        yield _row("battery_health", "Battery state of health", "电池SOH", LITHIUM_HEALTH, _Q.PERCENT, **more)
