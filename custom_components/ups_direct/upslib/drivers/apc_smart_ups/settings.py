"""The settings that are safe to write. The output frequency (593) and the load shedding rules are not."""

from collections.abc import Iterator

from ...config import Facts
from ...model.rows import amount, choice
from ...model.signals import Option, Quantity, Signal, Text
from .registers import double_word, groups, is_double_conversion, word

OFF_DELAY = "off_delay"
_SECONDS = (0, 32767)
_TEST_INTERVALS = {
    1: Option("off", Text("Never", "从不")),
    2: Option("at_start", Text("At start only", "仅开机时")),
    4: Option("every_7_days", Text("Every 7 days", "每7天")),
    8: Option("every_14_days", Text("Every 14 days", "每14天")),
    16: Option("7_days_after_last", Text("7 days after the last", "上次自检后7天")),
    32: Option("14_days_after_last", Text("14 days after the last", "上次自检后14天")),
}
_SENSITIVITIES = {
    1: Option("normal", Text("Normal", "正常")),
    2: Option("reduced", Text("Reduced", "降低")),
    4: Option("low", Text("Low", "低")),
}


def setting_rows(facts: Facts) -> Iterator[Signal]:
    name = Text("Battery test interval", "电池自检间隔")
    yield choice(
        "battery_test_interval", name, word(1024), _TEST_INTERVALS, shown=True, icon="mdi:calendar-sync"
    )
    if not is_double_conversion(facts):
        yield choice(
            "sensitivity", Text("Sensitivity", "灵敏度"), word(1028), _SENSITIVITIES, icon="mdi:tune"
        )
    # Each model's limits are unpublished, so the UPS is the judge. One set past the mains drains the battery.
    for key, name, register in (
        ("upper_transfer_voltage", Text("Upper transfer voltage", "转换电压上限"), 1026),
        ("lower_transfer_voltage", Text("Lower transfer voltage", "转换电压下限"), 1027),
    ):
        yield amount(key, name, word(register), Quantity.VOLTAGE, (50, 330), guarded=True, admin_only=True)
    for group in groups(facts):
        first = 1029 + 5 * group.number
        for key, name, raw, limits in (
            (OFF_DELAY, group.name("off-delay", "关闭延时"), group.off_delay, _SECONDS),
            ("on_delay", group.name("on-delay", "开启延时"), word(first + 1), _SECONDS),
            ("stay_off_time", group.name("stay-off time", "重启关闭时长"), double_word(first + 2), (4, 300)),
            (
                "return_runtime",
                group.name("runtime needed to return", "恢复供电所需后备时间"),
                word(first + 4),
                _SECONDS,
            ),
        ):
            yield amount(group.key(key), name, raw, Quantity.SECONDS, limits)
