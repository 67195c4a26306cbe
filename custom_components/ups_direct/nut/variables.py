"""NUT's standard variables. One that is not known is left out."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..const import DOMAIN
from ..upslib.config import Tuning
from ..upslib.model.power import Status
from ..upslib.model.signals import Amount, Meaning, Measurement, Quantity, Signal
from ..upslib.model.snapshot import Identity, Snapshot
from .status import BATTERY_STATE


class Report(NamedTuple):
    """A snapshot, with what it takes to read it."""

    snapshot: Snapshot
    identity: Identity
    signals: Mapping[str, Signal]
    tuning: Tuning


class Variable(NamedTuple):
    """A value as it is sent; the description names its unit."""

    value: str
    description: str
    is_number: bool = False


class _Row(NamedTuple):
    name: str
    signal: str
    description: str
    phases: tuple[str, int] | None = None
    """Served only if this side has this many phases."""


def _phased(side: str, name: str, signal: str, description: str) -> Iterator[_Row]:
    for phase in (1, 2, 3):
        yield _Row(name.format(f"L{phase}"), f"{signal}_l{phase}", f"L{phase} {description}", (side, 3))


_ROWS = (
    _Row("ambient.humidity", "ambient_humidity", "Ambient humidity (%)"),
    _Row("ambient.temperature", "ambient_temperature", "Ambient temperature (degrees C)"),
    _Row("battery.capacity", "battery_capacity", "Battery capacity (Ah)"),
    _Row("battery.charge", "battery_charge", "Battery charge (%)"),
    _Row("battery.packs", "battery_blocks", "Number of battery blocks"),
    _Row("battery.runtime", "battery_runtime", "Battery runtime (s)"),
    _Row("battery.temperature", "battery_temperature", "Battery temperature (degrees C)"),
    _Row("battery.voltage", "battery_voltage", "Battery voltage (V)"),
    _Row("input.bypass.frequency", "bypass_frequency", "Bypass frequency (Hz)"),
    _Row("input.bypass.voltage", "bypass_voltage_l1", "Bypass voltage (V)"),
    _Row("input.current", "input_current_l1", "Input current (A)", ("input", 1)),
    _Row("input.frequency", "input_frequency", "Input frequency (Hz)"),
    _Row("input.transfer.high", "upper_transfer_voltage", "Upper transfer voltage (V)"),
    _Row("input.transfer.low", "lower_transfer_voltage", "Lower transfer voltage (V)"),
    # Most clients know no phases, so a three-phase UPS has the plain voltages too.
    _Row("input.voltage", "input_voltage_l1", "Input voltage (V)"),
    _Row("output.current", "output_current_l1", "Output current (A)", ("output", 1)),
    _Row("output.frequency", "output_frequency", "Output frequency (Hz)"),
    _Row("output.voltage", "output_voltage_l1", "Output voltage (V)"),
    _Row("ups.efficiency", "efficiency", "Efficiency (%)"),
    _Row("ups.load", "load", "Load on the busiest phase (%)"),
    _Row("ups.power", "output_apparent_power_l1", "Apparent power (VA)", ("output", 1)),
    _Row("ups.realpower", "output_power", "Real power (W)"),
    _Row("ups.temperature", "ups_temperature", "UPS temperature (degrees C)"),
    *_phased("input", "input.{}-N.voltage", "input_voltage", "input voltage (V)"),
    *_phased("input", "input.{}.current", "input_current", "input current (A)"),
    *_phased("output", "output.{}-N.voltage", "output_voltage", "output voltage (V)"),
    *_phased("output", "output.{}.current", "output_current", "output current (A)"),
    *_phased("output", "output.{}.power", "output_apparent_power", "apparent power (VA)"),
    *_phased("output", "output.{}.power.percent", "load", "load (%)"),
    *_phased("output", "output.{}.realpower", "output_power", "real power (W)"),
)
_TEXT_ROWS = (
    _Row("battery.date", "battery_fitted_date", "Date on which the battery was fitted"),
    _Row("battery.date.maintenance", "battery_due_date", "Date on which the battery is due for replacement"),
    _Row("ups.id", "ups_name", "Name stored in the UPS"),
    _Row("ups.mfr.date", "manufacture_date", "Date of manufacture"),
)
_TEST_RESULT = "self_test_result"
_TEST_OUTCOMES = {"passed": "Done and passed", "aborted": "Aborted"}

# By the last word of the name; the rest are whole. Telegraf types a value by its spelling, and InfluxDB
# refuses a field that changes type.
_DECIMALS = {"voltage": 1, "current": 1, "temperature": 1, "humidity": 1, "efficiency": 1, "frequency": 2}

SERVED_SIGNALS = frozenset((BATTERY_STATE, _TEST_RESULT, *(row.signal for row in _ROWS + _TEXT_ROWS)))


def variables(report: Report, tokens: list[str]) -> dict[str, Variable]:
    """By name, in order."""
    texts = {name: Variable(value, description) for name, value, description in _texts(report) if value}
    numbers = {
        name: Variable(_spelled(name, value), description, is_number=True)
        for name, value, description in _numbers(report)
        if value is not None
    }
    return dict(sorted({**texts, **numbers, **status_variable(tokens)}.items()))


def _spelled(name: str, value: float) -> str:
    return f"{value:z.{_DECIMALS.get(name.rpartition('.')[2], 0)}f}"


def status_variable(tokens: list[str]) -> dict[str, Variable]:
    return {"ups.status": Variable(" ".join(tokens), "UPS status")}


def _texts(report: Report) -> Iterator[tuple[str, str | None, str]]:
    identity, snapshot = report.identity, report.snapshot
    for group in ("device", "ups"):
        yield f"{group}.mfr", identity.manufacturer, "Manufacturer"
        yield f"{group}.model", identity.model, "Model"
        yield f"{group}.serial", identity.serial_number, "Serial number"
    yield "device.type", "ups", "Device type"
    yield "driver.name", DOMAIN, "Driver name"
    yield "ups.firmware", identity.firmware, "Firmware version"
    yield "ups.alarm", "; ".join(active.name.en for active in snapshot.problems), "Active alarms, worst first"
    yield "ups.test.result", _test_result(snapshot), "Battery test"
    for row in _TEXT_ROWS:
        yield row.name, snapshot.values.get(row.signal), row.description


def _test_result(snapshot: Snapshot) -> str:
    """Always there, since QNAP needs it. Not every UPS tells a test that passed from none."""
    if snapshot.power and snapshot.power.status is Status.BATTERY_TEST:
        return "In progress"
    if any(active.alarm.meaning is Meaning.BATTERY_TEST_FAILED for active in snapshot.alarms):
        return "Done and error"
    return _TEST_OUTCOMES.get(snapshot.values.get(_TEST_RESULT, ""), "No test in progress")


def _numbers(report: Report) -> Iterator[tuple[str, float | None, str]]:
    phases = {
        side: sum(f"{side}_voltage_l{phase}" in report.signals for phase in (1, 2, 3))
        for side in ("input", "output")
    }
    for side, count in phases.items():
        yield f"{side}.phases", count or None, f"Number of {side} phases"
    yield "ups.power.nominal", report.identity.rated_volt_amperes, "Rated apparent power (VA)"
    yield "ups.realpower.nominal", report.identity.rated_watts, "Rated real power (W)"
    # A threshold of 0 is switched off.
    yield "battery.charge.low", report.tuning.low_battery_charge or None, "Low battery charge (%)"
    yield "battery.runtime.low", report.tuning.low_battery_runtime * 60 or None, "Low battery runtime (s)"
    for row in _ROWS:
        signal, value = report.signals.get(row.signal), report.snapshot.values.get(row.signal)
        applies = row.phases is None or row.phases in phases.items()
        if applies and value is not None and isinstance(signal, Measurement | Amount):
            seconds = signal.quantity is Quantity.MINUTES
            yield row.name, round(value * 60) if seconds else value, row.description
