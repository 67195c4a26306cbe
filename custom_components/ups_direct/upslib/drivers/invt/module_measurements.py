"""A module's measurements and versions (its page at 2000)."""

from collections.abc import Iterator

from ...model.signals import Label, Measurement, Quantity, Signal, Text
from ...model.sources import Source, combine, convert
from .measurements import (
    INPUT_FREQUENCY,
    INPUT_VOLTAGE,
    LOAD,
    OUTPUT_FREQUENCY,
    OUTPUT_POWER,
    OUTPUT_VOLTAGE,
    PhaseRow,
    Phases,
)
from .registers import Analog
from .series import Build

_Q = Quantity

# fmt: off
_INPUT: tuple[PhaseRow, ...] = (
    (2001, *INPUT_VOLTAGE),
    (2004, "input_current", "Input current", "{}交流输入电流", _Q.CURRENT),
    (2007, *INPUT_FREQUENCY),
    (2010, "input_power_factor", "Input power factor", "{}输入功率因数", _Q.POWER_FACTOR),
    (2099, "rectifier_temperature", "Rectifier IGBT temperature", "整流{}IGBT温度", _Q.TEMPERATURE),
)
_OUTPUT: tuple[PhaseRow, ...] = (
    (2023, "inverter_voltage", "Inverter voltage", "{}逆变电压", _Q.VOLTAGE),
    (2026, "output_current", "Output current", "{}交流输出电流", _Q.CURRENT),
    (2029, *OUTPUT_FREQUENCY),
    (2032, "output_power_factor", "Output power factor", "{}输出功率因数", _Q.POWER_FACTOR),
    (2035, *OUTPUT_VOLTAGE),
    (2038, "bypass_voltage", "Bypass voltage", "{}旁路电压", _Q.VOLTAGE),
    (2041, "output_apparent_power", "Output apparent power", "{}输出视在功率", _Q.APPARENT_POWER),
    (2047, "output_reactive_power", "Output reactive power", "{}输出无功功率", _Q.REACTIVE_POWER),
    (2053, "system_apparent_power", "System apparent power", "并机{}输出视在功率", _Q.APPARENT_POWER),
    (2056, "system_power", "System power", "并机{}输出有功功率", _Q.POWER),
    (2059, "system_reactive_power", "System reactive power", "并机{}输出无功功率", _Q.REACTIVE_POWER),
    (2062, "system_load", "System load", "并机{}输出负载百分比", _Q.PERCENT),
    (2102, "inverter_temperature", "Inverter IGBT temperature", "逆变{}IGBT温度", _Q.TEMPERATURE),
)
# The positive half; the negative one follows it.
_BATTERY = (
    (2015, "battery_voltage", "Battery voltage", "电池电压", _Q.VOLTAGE),
    (2017, "charger_voltage", "Charger voltage", "充电器电压", _Q.VOLTAGE),
    (2019, "battery_charge_current", "Battery charge current", "充电电流", _Q.CURRENT),
    (2021, "battery_discharge_current", "Battery discharge current", "放电电流", _Q.CURRENT),
)
_DC_BUS = (
    (2013, "dc_bus_voltage", "DC bus voltage", "直流母线电压+"),
    (2014, "negative_dc_bus_voltage", "Negative DC bus voltage", "直流母线电压-"),
)
_HOURS = (
    (2073, "fan_running_time", "Fan running time", "风扇运行时间"),
    (2074, "capacitor_running_time", "DC bus capacitor running time", "母线电容运行时间"),
)
_AIR = (
    (2097, "inlet_temperature", "Inlet temperature", "进风口温度"),
    (2098, "outlet_temperature", "Outlet temperature", "出风口温度"),
)
# Their bits are not documented, so they are shown as they are, for a service engineer.
_RAW_WORDS = (
    (2077, "rectifier_inhibit_flags", "Rectifier inhibit flags", "整流禁止开机标志综合"),
    (2078, "source_flags", "Mains and battery flags", "各市电和电池标志综合"),
    (2081, "rectifier_inputs", "Rectifier digital inputs", "整流输入IO"),
    (2082, "rectifier_outputs", "Rectifier digital outputs", "整流输出IO"),
    (2083, "inverter_inputs", "Inverter digital inputs", "逆变输入IO"),
    (2084, "inverter_outputs", "Inverter digital outputs", "逆变输出IO"),
    (2085, "inverter_start_flags", "Inverter start flags", "逆变可以开机标志综合"),
    (2086, "inverter_transfer_flags", "Inverter transfer flags", "允许切到逆变标志综合"),
    (2087, "bypass_lock_flags", "Bypass lock flags", "切换到旁路锁定标志综合"),
    (2088, "inverter_off_lock_flags", "Inverter off lock flags", "逆变关机锁定标志综合"),
    (2090, "inverter_io_can", "Inverter IO CAN word", "逆变IO CAN"),
    (2091, "inverter_data_can", "Inverter data CAN word", "逆变DATA CAN"),
    (2092, "parallel_signals", "Parallel signals", "并机信号"),
    (2145, "rectifier_firmware_tag", "Rectifier firmware tag", "整流标记"),
    (2149, "inverter_firmware_tag", "Inverter firmware tag", "逆变标记"),
)
_VERSIONS = (
    (2146, "rectifier_firmware", "Rectifier firmware", "整流版本号"),
    (2150, "inverter_firmware", "Inverter firmware", "逆变版本号"),
)
# fmt: on


def version(at: Analog, register: int) -> Source[str]:
    """Series, major and minor number, in three registers."""
    numbers = (at.word(register + offset) for offset in range(3))

    def spell(parts: list[int]) -> str | None:
        return ".".join(map(str, parts)) if any(parts) and 0xFFFF not in parts else None

    return combine(spell, *numbers)


def module_measurement_rows(module: int, build: Build) -> Iterator[Signal]:
    at = Analog(module)
    inputs, outputs = Phases(at, build.input_phases, build), Phases(at, build.output_phases, build)
    yield from outputs.overall((2044, *OUTPUT_POWER), shown=True)
    yield from outputs.overall((2050, *LOAD), shown=True)
    for register, key, en, zh in _AIR:
        yield Measurement(key, Text(en, zh), at.temperature(register), _Q.TEMPERATURE, shown=True)
    for row in _INPUT:
        yield from inputs.each(row)
    for row in _OUTPUT:
        yield from outputs.each(row)
    for register, key, en, zh in _DC_BUS:
        yield Measurement(key, Text(en, zh), at.number(register, 0.1), _Q.VOLTAGE)
    for register, key, en, zh, quantity in _BATTERY:
        yield Measurement(key, Text(en, f"{zh}+"), at.number(register, 0.1), quantity)
        if build.split_battery:
            name = Text(f"Negative {en.lower()}", f"{zh}-")
            yield Measurement(f"negative_{key}", name, at.number(register + 1, 0.1), quantity)
    for register, key, en, zh in _HOURS:
        yield Measurement(key, Text(en, zh), at.number(register, 1), _Q.HOURS, counter=True)
    for register, key, en, zh in _VERSIONS:
        yield Label(key, Text(en, zh), version(at, register), icon="mdi:chip")
    for register, key, en, zh in _RAW_WORDS:
        yield Label(key, Text(en, zh), convert(at.word(register), "0x{:04X}".format, "hexadecimal"))
