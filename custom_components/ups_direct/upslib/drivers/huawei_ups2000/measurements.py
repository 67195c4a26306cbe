"""The UPS2000's measurements."""

from collections.abc import Iterator
from typing import Any

from ...model.signals import Lane, Measurement, Quantity, Signal, Text
from ...model.sources import Source, convert, gather, integer, scaled, within
from .registers import SPACE, tenths, word

INPUT_VOLTAGE, INPUT_FREQUENCY = tenths(11000), tenths(11003)
OUTPUT_VOLTAGE, OUTPUT_FREQUENCY = tenths(11008), tenths(11014)
RATING = within(scaled(word(19009), 100), 100, 100_000)
_RUNTIME = convert(
    integer(SPACE, 12004, size=2, invalid=(0xFFFF_FFFF,)), lambda seconds: round(seconds / 60, 2), "÷ 60"
)
_DEAD_VOLTS = 50


def _hundreds(register: int) -> Source[float]:
    """A small load reads 0, so 0 is a value only while the output is dead."""

    def power(values: list[float | None]) -> float | None:
        steps, volts = values
        if steps == 0 and (volts is None or volts >= _DEAD_VOLTS):
            return None
        return None if steps is None else steps * 100

    return gather(power, word(register), OUTPUT_VOLTAGE, note="× 100; unknown if 0 on a live output")


def measurement_rows() -> Iterator[Signal]:
    volts, hertz = Quantity.VOLTAGE, Quantity.FREQUENCY
    shown: dict[str, Any] = {"shown": True}
    vital: dict[str, Any] = {"shown": True, "lane": Lane.VITALS}
    slow: dict[str, Any] = {"lane": Lane.SLOW}
    rows: tuple[tuple[str, str, str, Source[Any], Quantity, dict[str, Any]], ...] = (
        ("input_voltage_l1", "Input voltage", "输入电压", INPUT_VOLTAGE, volts, shown),
        ("input_frequency", "Input frequency", "输入频率", INPUT_FREQUENCY, hertz, shown),
        ("bypass_voltage_l1", "Bypass voltage", "旁路电压", tenths(11004), volts, {}),
        ("bypass_frequency", "Bypass frequency", "旁路频率", tenths(11007), hertz, {}),
        ("output_voltage_l1", "Output voltage", "输出电压", OUTPUT_VOLTAGE, volts, shown),
        ("output_current_l1", "Output current", "输出电流", tenths(11011), Quantity.CURRENT, {}),
        ("output_frequency", "Output frequency", "输出频率", OUTPUT_FREQUENCY, hertz, shown),
        ("output_power", "Output power", "输出有功功率", _hundreds(11015), Quantity.POWER, vital),
        (
            "output_apparent_power_l1",
            "Output apparent power",
            "输出视在功率",
            _hundreds(11018),
            Quantity.APPARENT_POWER,
            {},
        ),
        ("load", "Load", "负载率", tenths(11021), Quantity.PERCENT, vital),
        # Whether frost is in two's complement is not known. If it is, it falls outside the range.
        ("ups_temperature", "Temperature inside", "机内温度", tenths(11027), Quantity.TEMPERATURE, shown),
        ("battery_voltage", "Battery voltage", "电池电压", tenths(12000), volts, shown),
        ("battery_charge", "Battery charge", "电池剩余容量", word(12003), Quantity.CHARGE, vital),
        ("battery_runtime", "Battery runtime", "电池后备时间", _RUNTIME, Quantity.MINUTES, vital),
        ("battery_blocks", "Battery blocks", "电池节数", within(word(12007), 1, 20), Quantity.COUNT, slow),
        ("battery_capacity", "Battery capacity (Ah)", "电池容量（Ah）", word(12033), Quantity.COUNT, slow),
        ("rated_power", "Rated power", "额定容量", RATING, Quantity.APPARENT_POWER, slow),
    )
    for key, en, zh, source, quantity, more in rows:
        yield Measurement(key, Text(en, zh), source, quantity, **more)
