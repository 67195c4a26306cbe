"""The ITA2's measurements. Each row gives its Modbus register, then its YDN23 frame and row."""

from collections.abc import Iterator
from typing import Any, Protocol

from ...config import Facts
from ...model.phases import between_phases, per_phase
from ...model.signals import Lane, Measurement, Quantity, Text
from ...model.sources import Source, combine, highest, scaled, total, within

# The largest unit is 20 kVA, with strings of up to 300 V.
_MOST_WATTS, _MOST_STRING_VOLTS, _MOST_PARALLEL_UNITS = 50_000, 400, 16


class Places(Protocol):
    """Picks one protocol's place for a number."""

    def number(self, register: int, frame: int, row: int, *, signed: bool = False) -> Source[int]: ...

    def counter(self, register: int, frame: int, row: int) -> Source[int]: ...

    def battery_voltage(self, register: int, frame: int, row: int, facts: Facts) -> Source[float]: ...


def measurement_rows(at: Places, facts: Facts) -> Iterator[Measurement]:
    yield from _input_side(at, facts["input_phases"])
    yield from _output_side(at, facts["output_phases"])
    if facts.get("parallel"):
        yield from _parallel_system(at, facts["output_phases"])
    yield from _battery(at, facts)
    yield from _counters(at)


def _phases(at: Places, count: int, register: int, frame: int, row: int, scale: float) -> list[Source[float]]:
    return [scaled(at.number(register + phase, frame, row + phase), scale) for phase in range(count)]


def _powers(at: Places, count: int, register: int, row: int) -> list[Source[float]]:
    return [within(power, 0, _MOST_WATTS) for power in _phases(at, count, register, 0xE1, row, 10)]


def _input_side(at: Places, phases: int) -> Iterator[Measurement]:
    volts = _phases(at, phases, 1100, 0x42, 1, 0.1)
    yield from per_phase(
        "input_voltage", Text("Input voltage", "{}输入电压"), volts, Quantity.VOLTAGE, shown=True
    )
    amps = _phases(at, phases, 1118, 0xE0, 6, 0.1)
    yield from per_phase("input_current", Text("Input current", "{}输入电流"), amps, Quantity.CURRENT)
    factors = _phases(at, phases, 1122, 0xE0, 10, 0.01)
    yield from per_phase(
        "input_power_factor", Text("Input power factor", "{}输入功率因数"), factors, Quantity.POWER_FACTOR
    )
    hertz = scaled(at.number(1121, 0xE0, 9), 0.01)
    yield Measurement(
        "input_frequency", Text("Input frequency", "输入频率"), hertz, Quantity.FREQUENCY, shown=True
    )
    if phases == 3:
        lines = _phases(at, 3, 1115, 0xE0, 3, 0.1)
        yield from between_phases("input_voltage", Text("Input voltage", "交流输入线电压{}"), lines)


def _output_side(at: Places, phases: int) -> Iterator[Measurement]:
    def row(key: str, name: Text, quantity: Quantity, *place: Any, **more: Any) -> list[Measurement]:
        return per_phase(key, name, _phases(at, phases, *place), quantity, **more)

    # The bypass feeds the output directly, so it has the output's phases.
    yield from row(
        "bypass_voltage", Text("Bypass voltage", "{}旁路电压"), Quantity.VOLTAGE, 1125, 0xE0, 13, 0.1
    )
    if phases == 3:
        lines = _phases(at, 3, 1128, 0xE0, 16, 0.1)
        yield from between_phases(
            "bypass_voltage",
            Text("Bypass voltage", "旁路线电压{}"),
            _if_bypass_live(at, lines),
            optional=True,
        )
    hertz = scaled(at.number(1131, 0xE0, 19), 0.01)
    yield Measurement("bypass_frequency", Text("Bypass frequency", "旁路频率"), hertz, Quantity.FREQUENCY)

    yield from row(
        "output_voltage",
        Text("Output voltage", "{}输出电压"),
        Quantity.VOLTAGE,
        1103,
        0x42,
        4,
        0.1,
        shown=True,
    )
    yield from row(
        "output_current", Text("Output current", "{}输出电流"), Quantity.CURRENT, 1106, 0x42, 7, 0.1
    )
    hertz = scaled(at.number(1110, 0x42, 11), 0.01)
    yield Measurement(
        "output_frequency", Text("Output frequency", "输出频率"), hertz, Quantity.FREQUENCY, shown=True
    )
    yield from row(
        "output_power_factor",
        Text("Output power factor", "{}输出功率因数"),
        Quantity.POWER_FACTOR,
        1141,
        0xE1,
        3,
        0.01,
    )
    yield from row(
        "output_crest_factor",
        Text("Output crest factor", "{}输出峰值比"),
        Quantity.RATIO,
        1144,
        0xE1,
        6,
        0.01,
    )
    name, apparent = Text("Output apparent power", "{}输出视在功率"), _powers(at, phases, 1150, 12)
    yield from per_phase("output_apparent_power", name, apparent, Quantity.APPARENT_POWER)

    power, watts = Text("Output power", "{}输出有功功率"), _powers(at, phases, 1147, 9)
    load, percents = Text("Load", "{}输出负载百分比"), _phases(at, phases, 1153, 0xE1, 15, 0.1)
    yield Measurement(
        "output_power",
        Text("Output power", "输出有功功率"),
        total(*watts),
        Quantity.POWER,
        lane=Lane.VITALS,
        shown=True,
    )
    yield Measurement(
        "load",
        Text("Load", "输出负载百分比"),
        highest(*percents),
        Quantity.PERCENT,
        lane=Lane.VITALS,
        shown=True,
        icon="mdi:gauge",
    )
    if phases > 1:
        yield from per_phase("output_power", power, watts, Quantity.POWER)
        yield from per_phase("load", load, percents, Quantity.PERCENT, icon="mdi:gauge")


def _if_bypass_live(at: Places, lines: list[Source[float]]) -> list[Source[float]]:
    """Modbus marks these as reserved: zero beside a live phase is no reading."""
    phase = at.number(1125, 0xE0, 13)
    return [
        combine(lambda pair: pair[0] if pair[0] or not pair[1] else None, line, phase, note=line.note)
        for line in lines
    ]


def _parallel_system(at: Places, phases: int) -> Iterator[Measurement]:
    factors = _phases(at, phases, 1160, 0xE2, 2, 0.01)
    yield from per_phase(
        "system_power_factor",
        Text("System power factor", "系统{}输出功率因数"),
        factors,
        Quantity.POWER_FACTOR,
    )
    watts = _phases(at, phases, 1163, 0xE2, 5, 10)
    yield from per_phase("system_power", Text("System power", "系统{}输出有功功率"), watts, Quantity.POWER)
    apparent = _phases(at, phases, 1166, 0xE2, 8, 10)
    yield from per_phase(
        "system_apparent_power",
        Text("System apparent power", "系统{}输出视在功率"),
        apparent,
        Quantity.APPARENT_POWER,
    )


def parallel_units(at: Places) -> Source[float]:
    return within(scaled(at.number(1169, 0xE2, 11), 1), 0, _MOST_PARALLEL_UNITS)


def string_voltage(volts: Source[float]) -> Source[float]:
    return within(volts, 0, _MOST_STRING_VOLTS)


def _battery(at: Places, facts: Facts) -> Iterator[Measurement]:
    def amps(register: int, row: int) -> Source[float]:
        return scaled(at.number(register, 0xE3, row), 0.01)

    # Where there are two strings, the vendor names these rows after the positive one.
    positive, variant = ("正", "positive") if facts.get("split_battery") else ("", "")
    charge = scaled(at.number(1186, 0xE3, 12), 1)
    yield Measurement(
        "battery_charge",
        Text("Battery charge", "电池当前容量"),
        charge,
        Quantity.CHARGE,
        lane=Lane.VITALS,
        shown=True,
    )
    runtime = scaled(at.number(1183, 0xE3, 9), 0.1)
    yield Measurement(
        "battery_runtime",
        Text("Battery runtime", "电池后备时间"),
        runtime,
        Quantity.MINUTES,
        lane=Lane.VITALS,
        shown=True,
    )
    volts = string_voltage(at.battery_voltage(1177, 0xE3, 3, facts))
    yield Measurement(
        "battery_voltage",
        Text("Battery voltage", f"{positive}电池电压"),
        volts,
        Quantity.VOLTAGE,
        shown=True,
        variant=variant,
    )
    yield Measurement(
        "battery_charge_current",
        Text("Battery charge current", f"{positive}电池充电电流"),
        amps(1178, 4),
        Quantity.CURRENT,
        variant=variant,
    )
    yield Measurement(
        "battery_discharge_current",
        Text("Battery discharge current", f"{positive}电池放电电流"),
        amps(1179, 5),
        Quantity.CURRENT,
        variant=variant,
    )
    if facts.get("split_battery"):
        volts = string_voltage(at.battery_voltage(1180, 0xE3, 6, facts))
        yield Measurement(
            "negative_battery_voltage",
            Text("Negative battery voltage", "负电池电压"),
            volts,
            Quantity.VOLTAGE,
        )
        yield Measurement(
            "negative_battery_charge_current",
            Text("Negative battery charge current", "负电池充电电流"),
            amps(1181, 7),
            Quantity.CURRENT,
        )
        yield Measurement(
            "negative_battery_discharge_current",
            Text("Negative battery discharge current", "负电池放电电流"),
            amps(1182, 8),
            Quantity.CURRENT,
        )
    # Without a sensor the UPS sends -100 °C, which is outside a temperature's range.
    degrees = scaled(at.number(1184, 0xE3, 10, signed=True), 0.1)
    yield Measurement(
        "battery_temperature",
        Text("Battery temperature", "电池温度"),
        degrees,
        Quantity.TEMPERATURE,
        shown=True,
        optional=True,
    )
    degrees = scaled(at.number(1185, 0xE3, 11, signed=True), 0.1)
    yield Measurement(
        "ambient_temperature",
        Text("Ambient temperature", "环境温度"),
        degrees,
        Quantity.TEMPERATURE,
        optional=True,
    )


def _counters(at: Places) -> Iterator[Measurement]:
    yield Measurement(
        "parallel_units",
        Text("Parallel units", "并机台数"),
        parallel_units(at),
        Quantity.COUNT,
        lane=Lane.SLOW,
    )
    for key, name, source, quantity in (
        ("running_time", Text("Running time", "UPS运行时间"), at.number(1176, 0xE3, 2), Quantity.DAYS),
        (
            "battery_discharges",
            Text("Battery discharges", "电池放电次数"),
            at.number(1187, 0xE3, 13),
            Quantity.COUNT,
        ),
        ("input_energy", Text("Input energy", "输入电能"), at.counter(1196, 0xE4, 2), Quantity.ENERGY),
        ("output_energy", Text("Output energy", "输出电能"), at.counter(1198, 0xE4, 3), Quantity.ENERGY),
        (
            "battery_service_time",
            Text("Battery service time", "电池运行时间"),
            at.counter(1200, 0xE4, 4),
            Quantity.SECONDS,
        ),
        (
            "battery_discharge_time",
            Text("Battery discharge time", "电池总放电时间"),
            at.counter(1202, 0xE4, 5),
            Quantity.SECONDS,
        ),
    ):
        # Without its counter, output energy is integrated from power instead.
        energy = key == "output_energy"
        yield Measurement(
            key, name, source, quantity, lane=Lane.SLOW, counter=True, shown=energy, optional=energy
        )
