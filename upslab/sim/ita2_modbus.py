"""An ITA2 on its Modbus RTU port."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from .ita2 import DISTINCT_SETTINGS, Ita2, per_phase, scaled
from .modbus_ups import ModbusUps, RefusalError, text_words, words
from .ups import Framing

_ADDRESS = 5002
_SETTINGS = {
    5000: "restart_delay",
    5001: "shutdown_delay",
    5003: "test_interval",
    5004: "eco",
    5005: "auto_restart",
    5006: "redundant",
    5007: "start_delay",
}
_SUPPLY = {"off": 0b00, "bypass": 0b01, "inverter": 0b10, "battery": 0b10}
_SOURCE = {"none": 0b00, "mains": 0b01, "battery": 0b10}
_BATTERY = {
    "absent": 0b000,
    "float": 0b001,
    "boost": 0b010,
    "discharging": 0b011,
    "full": 0b100,
    "idle": 0b101,
    "test": 0b110,
}
_SYSTEM_SUPPLY = {"inverter": 0b00, "battery": 0b01, "bypass": 0b10, "off": 0b11}
_INPUT_VOLTAGE_ABNORMAL, _BYPASS_STATE = 4, 7


def _lay_out(rows: Mapping[int, Iterable[int]]) -> dict[int, int]:
    return {register: raw for first, values in rows.items() for register, raw in enumerate(values, first)}


def _bit_words(bits: set[int], count: int) -> list[int]:
    return [sum(1 << bit % 16 for bit in bits if bit // 16 == word) for word in range(count)]


class Ita2Modbus(ModbusUps):
    framings: ClassVar[tuple[Framing, ...]] = ("rtu", "tcp")
    distinct_settings = DISTINCT_SETTINGS
    max_read = 100
    no_such_register = 0x91
    bad_count = 0xA1

    def __init__(
        self,
        address: int = 1,
        *,
        strict: bool = True,
        absent: int = 0,
        battery_voltage_scale: float = 0.01,
        absent_string_state: int = 0b111,
        firmware: int = 0x0103,
        function_4: bool = False,
        **variant: Any,
    ) -> None:
        """Build one; `variant` goes to `Ita2`.

        `absent` is what a missing phase, string or sensor reads. Where it is 0, a missing temperature
        reads -100.0 °C. With `function_4`, that function reads the same registers as function 3.
        """
        self.machine = Ita2(**variant)
        super().__init__(self.machine.plant, address, strict=strict)
        self.absent = absent
        self.battery_voltage_scale = battery_voltage_scale
        self.absent_string_state = absent_string_state
        self.firmware = firmware
        self.functions = (3, 4, 6, 16) if function_4 else (3, 6, 16)

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        table: dict[int, int] = {}
        for first, last, block in (
            (1000, 1018, self._identity),
            (1030, 1044, self._alarms),
            (1080, 1080, self._status),
            (1100, 1203, self._measurements),
            (5000, 5007, self._settings),
        ):
            if span.start <= last and first < span.stop:
                table |= dict.fromkeys(range(first, last + 1), 0) | block()
        return table

    def store(self, unit: int, register: int, value: int) -> None:
        if register == _ADDRESS:
            if value not in self.addresses:
                raise RefusalError(self.bad_value)
            self.address = value
        elif register not in _SETTINGS:
            raise RefusalError(self.no_such_register)
        elif not self.machine.change(_SETTINGS[register], value):
            raise RefusalError(self.bad_value)

    def _identity(self) -> dict[int, int]:
        name, vendor = text_words(self.machine.name or "", 5), text_words(self.machine.vendor, 10)
        return _lay_out({1000: name, 1005: [self.firmware], 1006: vendor, 1016: text_words("", 3)})

    def _alarms(self) -> dict[int, int]:
        alarms = self.machine.alarms()
        if self.machine.outage_shown:
            alarms |= {_INPUT_VOLTAGE_ABNORMAL, _BYPASS_STATE}
        events = {row - 1 for row in self.machine.events()}
        table = _lay_out({1030: _bit_words(alarms, 4), 1035: [0], 1040: _bit_words(events, 2)})
        # Bit 0 sums up the others, forced ones included.
        table[1030] |= any(self.bend(register, table[register]) for register in range(1030, 1034))
        table[1035] |= bool(self.bend(1035, 0))
        if grade := self.plant.unlisted_alarm:
            table[1035 if grade == "critical" else 1030] |= 1
        return table

    def _status(self) -> dict[int, int]:
        machine, supply = self.machine, self.plant.supply
        battery = _BATTERY[machine.battery_state]
        fields = {
            0: _SUPPLY[supply],
            2: _SOURCE[machine.source],
            4: battery,
            7: battery if machine.split_battery else self.absent_string_state,
            10: machine.source != "mains",
            11: _SYSTEM_SUPPLY[machine.system_supply],
            13: machine.network_connected,
            14: supply != "off" if machine.outlets else 0b10,
        }
        return {1080: sum(value << bit for bit, value in fields.items())}

    def _measurements(self) -> dict[int, int]:
        machine, plant, absent = self.machine, self.plant, self.absent
        now = machine.measure()
        system_power_factor, system_power, system_apparent_power = machine.system_output(now)
        input_energy, output_energy, battery_seconds, discharge_seconds = machine.counters
        positive, negative = (
            [
                scaled(now.battery_voltage[string], round(1 / self.battery_voltage_scale)),
                scaled(now.charge_current[string], 100),
                scaled(now.discharge_current[string], 100),
            ]
            for string in (0, 1)
        )
        return _lay_out(
            {
                1100: per_phase(now.input_voltage, 10, absent),
                1103: per_phase(now.output_voltage, 10, absent),
                1106: per_phase(now.output_current, 10, absent),
                1110: [scaled(now.output_frequency, 100)],
                1114: [plant.phases[0]],
                1115: per_phase(now.input_line_voltage, 10, absent),
                1118: per_phase(now.input_current, 10, absent),
                1121: [scaled(now.input_frequency, 100)],
                1122: per_phase(now.input_power_factor, 100, absent),
                1125: per_phase(now.bypass_voltage, 10, absent),
                1128: per_phase(now.bypass_line_voltage, 10, absent),
                1131: [scaled(now.bypass_frequency, 100)],
                1140: [plant.phases[1]],
                1141: per_phase(now.output_power_factor, 100, absent),
                1144: per_phase(now.output_crest_factor, 100, absent),
                1147: per_phase(now.output_power, 100, absent),
                1150: per_phase(now.output_apparent_power, 100, absent),
                1153: per_phase(now.load, 10, absent),
                1160: per_phase(system_power_factor, 100, absent),
                1163: per_phase(system_power, 100, absent),
                1166: per_phase(system_apparent_power, 100, absent),
                1169: [machine.parallel],
                1176: [machine.running_days],
                1177: positive,
                1180: negative if machine.split_battery else [absent] * 3,
                1183: [scaled(plant.shown.runtime, 10)],
                1184: [
                    scaled(now.battery_temperature, 10) if machine.battery_temperature else absent or -1000
                ],
                1185: [scaled(now.ambient_temperature, 10)],
                1186: [round(plant.shown.charge)],
                1187: [plant.discharges],
                1196: words(input_energy, low_first=True),
                1198: words(output_energy, low_first=True),
                1200: words(battery_seconds, low_first=True),
                1202: words(discharge_seconds, low_first=True),
            }
        )

    def _settings(self) -> dict[int, int]:
        stored = {register: self.machine.setting(name) for register, name in _SETTINGS.items()}
        return stored | {_ADDRESS: self.address}
