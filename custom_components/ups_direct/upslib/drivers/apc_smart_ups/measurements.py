"""The Smart-UPS's measurements and dates."""

from collections.abc import Iterator
from typing import Any

from ...config import Facts
from ...model.signals import Label, Lane, Measurement, Quantity, Signal, Text
from ...model.sources import Source, convert, text
from .registers import SPACE, day, divided, double_word, groups, is_double_conversion, nonzero, word

INPUT_VOLTAGES = tuple(divided(word(register), 64, 1) for register in (151, 152, 153))
_ACTIVE_SHARE, _APPARENT_SHARE = word(136), word(138)


def _of_rating(share: Source[int], rating: int | None) -> Source[float]:
    return convert(
        share, lambda raw: round(raw / 25_600 * rating, 1) if rating else None, "÷ 256, % of the rating"
    )


def _row(key: str, en: str, zh: str, source: Source[Any], quantity: Quantity, **more: Any) -> Measurement:
    return Measurement(key, Text(en, zh), source, quantity, **more)


def measurement_rows(facts: Facts) -> Iterator[Signal]:
    yield from _battery(facts)
    yield from _output(facts)
    yield from _input(facts)
    for group in groups(facts):
        until_on = word(156 + 4 * group.number, signed=True)
        for key, name, source in (
            ("off_in", group.name("time until off", "距关闭时间"), group.seconds_until_off),
            ("on_in", group.name("time until on", "距开启时间"), until_on),
        ):
            yield Measurement(group.key(key), name, source, Quantity.SECONDS)
        yield Label(
            group.key("name"),
            group.name("name", "名称"),
            text(SPACE, 604 + 8 * group.number, 8),
            lane=Lane.SLOW,
        )
    for key, name, label in (
        ("ups_name", Text("UPS name", "UPS名称"), text(SPACE, 596, 8)),
        ("manufacture_date", Text("Date of manufacture", "生产日期"), day(591)),
        ("battery_fitted_date", Text("Battery fitted on", "电池安装日期"), day(595)),
        ("battery_due_date", Text("Battery replacement due", "电池建议更换日期"), day(133)),
        ("battery_part_number", Text("Battery part number", "电池型号"), text(SPACE, 572, 8)),
    ):
        yield Label(key, name, label, lane=Lane.SLOW)
    name = Text("External battery part number", "外接电池型号")
    yield Label("external_battery_part_number", name, text(SPACE, 580, 8), lane=Lane.SLOW, optional=True)


def _battery(facts: Facts) -> Iterator[Signal]:
    vital: dict[str, Any] = {"lane": Lane.VITALS, "shown": True}
    yield _row(
        "battery_runtime",
        "Battery runtime",
        "电池后备时间",
        divided(double_word(128), 60, 2),
        Quantity.MINUTES,
        **vital,
    )
    yield _row(
        "battery_charge",
        "Battery charge",
        "电池剩余容量",
        divided(word(130), 512, 1),
        Quantity.CHARGE,
        **vital,
    )
    yield _row(
        "battery_voltage",
        "Battery voltage",
        "电池电压",
        divided(word(131, signed=True), 32, 2),
        Quantity.VOLTAGE,
        shown=True,
    )
    temperature = divided(word(135, signed=True), 128, 2)
    yield _row(
        "battery_temperature",
        "Battery temperature",
        "电池温度",
        temperature,
        Quantity.TEMPERATURE,
        shown=True,
    )
    if is_double_conversion(facts):
        volts = convert(divided(nonzero(word(132, signed=True)), 32, 2), abs)
        yield _row(
            "negative_battery_voltage",
            "Negative battery voltage",
            "负组电池电压",
            volts,
            Quantity.VOLTAGE,
            optional=True,
        )


def _output(facts: Facts) -> Iterator[Signal]:
    vital: dict[str, Any] = {"lane": Lane.VITALS, "shown": True}
    watts = _of_rating(_ACTIVE_SHARE, facts.get("watts"))
    volt_amperes = _of_rating(_APPARENT_SHARE, facts.get("volt_amperes"))
    yield _row("load", "Load", "负载率", divided(_ACTIVE_SHARE, 256, 2), Quantity.PERCENT, **vital)
    yield _row("output_power", "Output power", "输出有功功率", watts, Quantity.POWER, **vital)
    yield _row(
        "apparent_load", "Apparent load", "视在功率负载率", divided(_APPARENT_SHARE, 256, 2), Quantity.PERCENT
    )
    yield _row(
        "output_apparent_power_l1",
        "Output apparent power",
        "输出视在功率",
        volt_amperes,
        Quantity.APPARENT_POWER,
    )
    yield _row("output_current_l1", "Output current", "输出电流", divided(word(140), 32, 2), Quantity.CURRENT)
    yield _row(
        "output_voltage_l1",
        "Output voltage",
        "输出电压",
        divided(word(142), 64, 1),
        Quantity.VOLTAGE,
        shown=True,
    )
    yield _row(
        "output_frequency",
        "Output frequency",
        "输出频率",
        divided(word(144), 128, 2),
        Quantity.FREQUENCY,
        shown=True,
    )
    energy = divided(double_word(145), 1000, 3)
    yield _row(
        "output_energy",
        "Output energy",
        "输出电量",
        energy,
        Quantity.ENERGY,
        counter=True,
        optional=True,
        shown=True,
    )
    # Below zero it is a reason why there is no figure, and the nearest to zero would round to it.
    efficiency = divided(convert(word(154, signed=True), lambda raw: raw if raw > 0 else None), 128, 1)
    yield _row("efficiency", "Efficiency", "效率", efficiency, Quantity.PERCENT)


def _input(facts: Facts) -> Iterator[Signal]:
    if facts.get("three_phase_input"):
        for phase, volts in enumerate(INPUT_VOLTAGES, 1):
            en, zh = f"Input voltage L{phase}", f"输入电压 L{phase}"
            yield _row(f"input_voltage_l{phase}", en, zh, volts, Quantity.VOLTAGE, shown=True)
    else:
        yield _row(
            "input_voltage_l1",
            "Input voltage",
            "输入电压",
            INPUT_VOLTAGES[0],
            Quantity.VOLTAGE,
            shown=True,
            variant="single",
        )
    if is_double_conversion(facts):
        yield _row(
            "bypass_voltage_l1", "Bypass voltage", "旁路电压", divided(word(148), 64, 1), Quantity.VOLTAGE
        )
        yield _row(
            "bypass_frequency", "Bypass frequency", "旁路频率", divided(word(149), 128, 2), Quantity.FREQUENCY
        )
