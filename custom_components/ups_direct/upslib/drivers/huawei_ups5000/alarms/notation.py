"""The shorthand of the alarm tables: one row for each named alarm, with the bits of its causes."""

from collections.abc import Iterator
from typing import NamedTuple

from ....config import Facts
from ....model.signals import Alarm, AlarmKind, Cause, Meaning, Severity, Text, alarm_group
from ....model.sources import bit
from ..registers import alarm_word

# Which unit reports a cause, where several report one of the same name.
BY_RECTIFIER = Text("rectifier", "整流")
BY_INVERTER = Text("inverter", "逆变")
BY_BYPASS = Text("bypass unit", "旁路")
BY_ECM = Text("ECM", "ECM")
BY_MONITOR = Text("monitor", "监控")


class Bits(NamedTuple):
    """Neighbouring bits, one for each cause number. With no number, it is one bit."""

    severity: Severity
    register: int
    first: int
    numbers: tuple[int, ...]
    by: Text | None


def info(register: int, first: int, *numbers: int, by: Text | None = None) -> Bits:
    """The document's 提示."""
    return Bits(Severity.INFORMATION, register, first, numbers, by)


def minor(register: int, first: int, *numbers: int, by: Text | None = None) -> Bits:
    """The document's 次要."""
    return Bits(Severity.WARNING, register, first, numbers, by)


def critical(register: int, first: int, *numbers: int, by: Text | None = None) -> Bits:
    """The document's 紧急."""
    return Bits(Severity.CRITICAL, register, first, numbers, by)


class Named:
    """One alarm. A cause's number goes at the end of the name, or where the Chinese one has `{}`."""

    def __init__(
        self,
        key: str,
        en: str,
        zh: str,
        kind: AlarmKind,
        *bits: Bits,
        meaning: Meaning | None = None,
        optional: bool = False,
    ) -> None:
        self.key, self._en, self._zh = key, en, zh if "{}" in zh else zh + "{}"
        self._kind, self._bits, self._meaning, self._optional = kind, bits, meaning, optional

    def row(self, facts: Facts) -> Alarm:
        name, causes = Text(self._en, self._zh.format("")), self._causes(facts)
        return alarm_group(self.key, name, self._kind, causes, meaning=self._meaning, optional=self._optional)

    def _causes(self, facts: Facts) -> Iterator[Cause]:
        for run in self._bits:
            source = alarm_word(run.register, facts)
            for position, number in enumerate(map(str, run.numbers or ("",)), run.first):
                en, zh = f"{self._en} {number}".rstrip(), self._zh.format(number)
                name = Text(f"{en} ({run.by.en})", f"{zh}（{run.by.zh}）") if run.by else Text(en, zh)
                yield Cause(name, run.severity, bit(source, position))
