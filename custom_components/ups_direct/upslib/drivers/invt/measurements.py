"""The system's measurements (registers 1 to 57), and the groups that a module's page repeats."""

from collections.abc import Iterator
from typing import Any

from ...model.phases import per_phase
from ...model.signals import Lane, Measurement, Quantity, Text
from ...model.sources import Source, bit, gather, highest, total, within
from .power_step import in_proven_steps
from .registers import SYSTEM, Analog, state_word
from .series import POWER_STEP, Build

_Q = Quantity
type PhaseRow = tuple[int, str, str, str, Quantity]
"""First register, key, English name, Chinese name with `{}` for the phase, quantity."""

_INPUT: tuple[PhaseRow, ...] = (
    (16, "input_current", "Input current", "{}交流输入电流", _Q.CURRENT),
    (22, "input_power_factor", "Input power factor", "{}交流输入功率因数", _Q.POWER_FACTOR),
)
_OUTPUT: tuple[PhaseRow, ...] = (
    (1, "bypass_voltage", "Bypass voltage", "{}交流旁路电压", _Q.VOLTAGE),
    (4, "bypass_current", "Bypass current", "{}交流旁路电流", _Q.CURRENT),
    (10, "bypass_power_factor", "Bypass power factor", "{}交流旁路功率因数", _Q.POWER_FACTOR),
    (28, "output_current", "Output current", "{}交流输出电流", _Q.CURRENT),
    (34, "output_power_factor", "Output power factor", "{}交流输出功率因数", _Q.POWER_FACTOR),
    (37, "output_apparent_power", "Output apparent power", "{}输出视在功率", _Q.APPARENT_POWER),
    (43, "output_reactive_power", "Output reactive power", "{}输出无功功率", _Q.REACTIVE_POWER),
)
INPUT_VOLTAGE = ("input_voltage", "Input voltage", "{}交流输入电压", _Q.VOLTAGE)
INPUT_FREQUENCY = ("input_frequency", "Input frequency", "{}交流输入频率", _Q.FREQUENCY)
OUTPUT_VOLTAGE = ("output_voltage", "Output voltage", "{}交流输出电压", _Q.VOLTAGE)
OUTPUT_FREQUENCY = ("output_frequency", "Output frequency", "{}交流输出频率", _Q.FREQUENCY)
OUTPUT_POWER = ("output_power", "Output power", "{}输出有功功率", _Q.POWER)
LOAD = ("load", "Load", "{}负载百分数", _Q.PERCENT)
_BYPASS_FREQUENCY = ("bypass_frequency", "Bypass frequency", "{}交流旁路频率", _Q.FREQUENCY)
_POWERS = (_Q.POWER, _Q.APPARENT_POWER, _Q.REACTIVE_POWER)
_HUNDREDTHS = (_Q.FREQUENCY, _Q.POWER_FACTOR)


class Phases:
    """Makes the rows of one side of the system, or of a module."""

    def __init__(self, at: Analog, count: int, build: Build) -> None:
        self._at, self._count, self._power_scale = at, count, build.power_scale

    def each(self, row: PhaseRow, **more: Any) -> list[Measurement]:
        """One row for each phase."""
        _, key, en, zh, quantity = row
        icon = "mdi:gauge" if quantity is _Q.PERCENT else None
        return per_phase(key, Text(en, zh), self._sources(row), quantity, icon=icon, **more)

    def overall(self, row: PhaseRow, **more: Any) -> Iterator[Measurement]:
        """One row for the whole (total power, highest load, L1's frequency), then its phases if several."""
        _, key, en, zh, quantity = row
        sources = self._sources(row)
        source = sources[0]
        if self._count > 1 and quantity is not _Q.FREQUENCY:
            source = total(*sources) if quantity is _Q.POWER else highest(*sources)
        icon = "mdi:gauge" if quantity is _Q.PERCENT else None
        yield Measurement(key, Text(en, zh.format("")), source, quantity, icon=icon, **more)
        if self._count > 1:
            yield from self.each(row)

    def _sources(self, row: PhaseRow) -> list[Source[float]]:
        register, *_, quantity = row
        if quantity is _Q.TEMPERATURE:
            return [self._at.temperature(register + phase) for phase in range(self._count)]
        if quantity not in _POWERS:
            return self._at.phases(register, self._count, 0.01 if quantity in _HUNDREDTHS else 0.1)
        return [self._power_of_phase_a(register), *self._at.phases(register + 1, self._count - 1, POWER_STEP)]

    def _power_of_phase_a(self, register: int) -> Source[float]:
        if self._power_scale and (self._at.module is None or self._power_scale == POWER_STEP):
            return self._at.number(register, self._power_scale)
        return in_proven_steps(self._at, register)


def measurement_rows(build: Build) -> Iterator[Measurement]:
    inputs, outputs = Phases(SYSTEM, build.input_phases, build), Phases(SYSTEM, build.output_phases, build)
    yield from inputs.each((13, *INPUT_VOLTAGE), shown=True)
    yield from inputs.overall((19, *INPUT_FREQUENCY), shown=True)
    for row in _INPUT:
        yield from inputs.each(row)
    yield from outputs.each((25, *OUTPUT_VOLTAGE), shown=True)
    yield from outputs.overall((31, *OUTPUT_FREQUENCY), shown=True)
    yield from outputs.overall((40, *OUTPUT_POWER), shown=True, lane=Lane.VITALS)
    yield from outputs.overall((46, *LOAD), shown=True, lane=Lane.VITALS)
    yield from outputs.overall((7, *_BYPASS_FREQUENCY))
    for row in _OUTPUT:
        yield from outputs.each(row)
    yield from _battery(build)
    name = Text("Ambient temperature", "环境温度")
    yield Measurement("ambient_temperature", name, _if_fitted(49, 1), _Q.TEMPERATURE, optional=True)
    # Firmware without this counter leaves it at zero.
    name, hours = Text("Bypass fan running time", "旁路风扇运行时间"), within(SYSTEM.number(57, 1), 1, 0xFFFE)
    yield Measurement(
        "bypass_fan_running_time", name, hours, _Q.HOURS, lane=Lane.SLOW, counter=True, optional=True
    )


def _battery(build: Build) -> Iterator[Measurement]:
    name, charge = Text("Battery charge", "电池容量"), SYSTEM.number(56, 0.1)
    yield Measurement("battery_charge", name, charge, _Q.CHARGE, lane=Lane.VITALS, shown=True)
    name, minutes = Text("Battery runtime", "电池剩余时间"), SYSTEM.number(55, 0.1)
    yield Measurement("battery_runtime", name, minutes, _Q.MINUTES, lane=Lane.VITALS, shown=True)
    name = Text("Battery voltage", "正电池组电压")
    yield Measurement("battery_voltage", name, SYSTEM.number(50, 0.1), _Q.VOLTAGE, shown=True)
    name = Text("Battery current", "正电池组电流")
    yield Measurement("battery_current", name, SYSTEM.signed(52, 0.1), _Q.CURRENT)
    if build.split_battery:
        name = Text("Negative battery voltage", "负电池组电压")
        yield Measurement("negative_battery_voltage", name, SYSTEM.number(51, 0.1), _Q.VOLTAGE)
        name = Text("Negative battery current", "负电池组电流")
        yield Measurement("negative_battery_current", name, SYSTEM.signed(53, 0.1), _Q.CURRENT)
    name, degrees = Text("Battery temperature", "电池温度"), _if_fitted(54, 0)
    yield Measurement("battery_temperature", name, degrees, _Q.TEMPERATURE, shown=True, optional=True)


def _if_fitted(register: int, missing_bit: int) -> Source[float]:
    """Later firmware flags a missing sensor in register 116."""
    degrees, missing = SYSTEM.temperature(register), bit(state_word(116), missing_bit)
    note = f"{degrees.note}, unless {missing.note}"
    return gather(lambda values: None if values[1] else values[0], degrees, missing, note=note)
