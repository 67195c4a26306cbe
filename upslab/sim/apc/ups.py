"""The Smart-UPS's ports, settings and commands."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from ..modbus_ups import ModbusUps, RefusalError
from ..plant import POWER_FACTOR, Plant, TestKind
from . import states
from .outlets import MAIN, Outlets
from .units import BLOCKS, CONSTANTS, INSIDE_A_FIELD, LONG_FIELDS, UNITS, Series, factory_settings, nameplate

type Port = Literal["serial", "smartconnect", "card"]

_COMMANDS = (1536, 1538, 1540, 1541, 1542, 1543)
_TEST_RESULTS: dict[TestKind, int] = {"quick": 23, "maintenance": 24}
_RUNNING, _PASSED, _FAILED, _REFUSED, _ABORTED, _REMOTE, _PANEL, _WRONG_STATE = 2, 4, 8, 16, 32, 64, 128, 512
# 1538: each action with the options that it allows.
_CANCEL, _ON, _OFF, _SHUT_DOWN, _REBOOT = 0x01, 0x02, 0x04, 0x08, 0x10
_OUTLET_OPTIONS = {_CANCEL: 0, _ON: 0x60, _OFF: 0x80, _SHUT_DOWN: 0xC0, _REBOOT: 0xE0}
_LEAST_BETWEEN_SETTINGS = 0.2
_RESTART_SECONDS = 1.5
_DEVICE_FAILURE = 0x04


class ApcSmartUps(ModbusUps):
    """A Smart-UPS whose Modbus has been turned on; `silent` is one as it leaves the factory.

    `port` is the serial jack (also behind a gateway), the SmartConnect socket or a management card.
    `commands` lists each obeyed command as its register and value.
    """

    framings = ("rtu", "tcp")
    functions = (3, 16)

    def __init__(
        self,
        *,
        address: int = 1,
        series: Series = "srt",
        port: Port = "serial",
        serial_number: str = "AS2041123456",
        read_only: bool = False,
        has_energy: bool = True,
        has_constants: bool = True,
        takes_outlet_commands: bool = True,
        one_request_per_connection: bool = False,
    ) -> None:
        if series not in UNITS or port not in ("serial", "smartconnect", "card"):
            raise ValueError("series is smt, smx or srt, and port is serial, smartconnect or card")
        self.unit = unit = UNITS[series]
        super().__init__(Plant((1, 1), rating=unit.watts / POWER_FACTOR / 1000, cells=unit.cells), address)
        self.series, self.port, self.serial_number = series, port, serial_number
        self.read_only, self.has_energy, self.has_constants = read_only, has_energy, has_constants
        self.takes_outlet_commands = takes_outlet_commands
        self.one_request_per_connection = one_request_per_connection
        self.least_silence = 0.035 if port == "serial" else 0.0
        self.tcp_reply_delay = 0.0 if port == "serial" else 0.35
        self.reconnect_pause = 2.0 if port == "smartconnect" and not one_request_per_connection else 0.0
        self.bad_value = 0x03 if port == "card" else _DEVICE_FAILURE
        self.plant.test_seconds["quick"] = 20.0
        self.muted = False
        #: How often settings that came too close together restarted the controller.
        self.restarts = 0
        self._groups = [group for group in range(4) if unit.groups >> group & 1]
        self._settings: dict[int, int] = {}
        self._outlets = Outlets(self.plant, self._groups, self._settings)
        self._results = {23: 0, 24: 0}
        self._test: tuple[TestKind, float, int] | None = None
        self._last_test_began = self._setting_written_at = -math.inf

    @property
    def settings(self) -> dict[int, int]:
        """By register. They are made on first use, when the plant's grid is known."""
        if not self._settings:
            grid = self.plant.grid_voltage, self.plant.grid_frequency
            self._settings |= factory_settings(self.series, self._groups, *grid)
        return self._settings

    @property
    def outlets(self) -> Outlets:
        assert self.settings
        return self._outlets

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        block = next((block for block in BLOCKS if span.start in block), range(0))
        defined = self._defined(block.start) if block else {}
        on_card = self.port == "card"
        if span.start in INSIDE_A_FIELD or span.stop in INSIDE_A_FIELD:
            self.undocumented.append(f"{len(span)} registers from {span.start} split a field")
            raise RefusalError(self.no_such_register)
        if span.start not in defined and span.start not in self.overrides:
            self.undocumented.append(f"{len(span)} registers from {span.start}")
            if on_card or (self.series == "srt" and self.port == "serial"):
                raise RefusalError(self.no_such_register)
        elif block and span.stop > block.stop:
            self.undocumented.append(f"{len(span)} registers from {span.start}")
        absent = 0 if on_card or block is BLOCKS[0] else 0xFFFF
        return {register: absent if (value := defined.get(register)) is None else value for register in span}

    def _defined(self, block: int) -> Mapping[int, int | None]:
        plant, double_conversion = self.plant, self.series == "srt"
        if block == 0:
            self._follow_test()
            panel = 1 << 2 if self.muted else 1 << 1 if plant.on_battery else 0
            return (
                states.status(plant, self.outlets, double_conversion=double_conversion)
                | self._results
                | {26: panel}
            )
        if block == 128:
            table = states.measurements(plant, self.unit, self.outlets, double_conversion=double_conversion)
            return table if self.has_energy else table | {145: 0xFFFF, 146: 0xFFFF}
        if block == 2048:
            return CONSTANTS if self.has_constants else dict.fromkeys(CONSTANTS)
        if block == 1536:
            return dict.fromkeys(range(1536, 1544), 0)
        # Where a unit lacks them, bit fields and texts read 0 on any port.
        lacking: dict[int, int | None] = dict.fromkeys(
            (*range(1029, 1049), *range(1064, 1067), *range(1068, 1071), 1072, 1073)
        )
        lacking |= dict.fromkeys((593, 1028, *range(604, 636), *range(1054, 1062)), 0)
        return lacking | nameplate(self.unit, self.serial_number, plant.grid_voltage) | self.settings

    def write(self, unit: int, function: int, wire_address: int, values: Sequence[int]) -> None:
        """One whole field at a time."""
        self.writes += enumerate(values, wire_address)
        self.check_refusals(range(wire_address, wire_address + len(values)))
        if wire_address in INSIDE_A_FIELD or len(values) != LONG_FIELDS.get(wire_address, 1):
            self.undocumented.append(f"{len(values)} registers written from {wire_address}")
            raise RefusalError(self.no_such_register)
        if wire_address not in self.settings and wire_address not in _COMMANDS:
            self.undocumented.append(f"write to register {wire_address}")
            raise RefusalError(self.no_such_register)
        self._refuse_unless(not self.read_only)
        value = int.from_bytes(b"".join(word.to_bytes(2) for word in values))
        if wire_address in _COMMANDS:
            self._obey(wire_address, value)
            self.commands.append((wire_address, value))
        else:
            self._set(wire_address, value, values)

    def _refuse_unless(self, acceptable: bool) -> None:
        if not acceptable:
            raise RefusalError(self.bad_value)

    def _set(self, register: int, value: int, values: Sequence[int]) -> None:
        self._refuse_unless(self._accepts(register, value))
        self.settings.update(enumerate(values, register))
        if register == 593 and value > 1:
            self.plant.grid_frequency = 50.0 if value < 16 else 60.0
        if self.plant.age - self._setting_written_at < _LEAST_BETWEEN_SETTINGS:
            self.restarts += 1
            self.refuse(seconds=_RESTART_SECONDS, code=_DEVICE_FAILURE)
        self._setting_written_at = self.plant.age

    def _accepts(self, register: int, value: int) -> bool:
        nominal = self.plant.grid_voltage
        choices = {593: (1, 2, 8, 16, 64), 1024: (1, 2, 16, 32), 1028: (1, 2, 4)}
        if register in choices:
            return value in choices[register]
        if register in (1026, 1027):
            # The real limits are not published.
            low, high = (1.05, 1.2) if register == 1026 else (0.8, 0.92)
            return low * nominal <= value <= high * nominal
        if register in (1031, 1036, 1041, 1046):
            return 4 <= value <= 300
        if register >= 1054:
            return self.series != "smt"
        return register < 1024 or value <= 32767

    def _obey(self, register: int, value: int) -> None:
        outlets = self.outlets
        match register, value:
            case 1540, 1:
                if not (outlets.counting_down or self.plant.will_return):
                    outlets.switch_off(self._groups, delayed=True, returns=True)
            case 1540, 2:
                outlets.switch_off(self._groups, delayed=False, returns=False)
            case 1540, 4:
                outlets.switch_on(self._groups, delayed=True)
            case 1541 | 1542, 1:
                self._start_test("quick" if register == 1541 else "maintenance")
            case 1541 | 1542, 2:
                if self.plant.test == ("quick" if register == 1541 else "maintenance"):
                    self.plant.stop_test()
            case 1543, 4 | 8:
                self.muted = value == 4
            case (1543, 1 | 2 | 32 | 64) | (1536, 0x200):
                pass
            case 1536, 0x10 | 0x20 if self.series == "srt":
                self.plant.inverter_on = value == 0x20
            case 1538, _:
                self._obey_outlet_command(value)
            case _:
                self.undocumented.append(f"{value} to register {register}")
                raise RefusalError(self.bad_value)

    def _obey_outlet_command(self, value: int) -> None:
        action, options, sources = value & 0x1F, value & 0xE0, value >> 12
        groups = [group for group in range(4) if value >> 8 + group & 1]
        self._refuse_unless(self.takes_outlet_commands and groups not in ([], [MAIN]))
        self._refuse_unless(set(groups) <= set(self._groups) and sources.bit_count() <= 1 and sources < 0x80)
        self._refuse_unless(action in _OUTLET_OPTIONS and not options & ~_OUTLET_OPTIONS[action])
        if action == _CANCEL:
            self.outlets.cancel(groups)
        elif action == _ON:
            self.outlets.switch_on(groups, delayed=bool(options & 0x40))
        else:
            self.outlets.switch_off(groups, delayed=bool(options & 0x80), returns=action != _OFF)

    def _start_test(self, kind: TestKind) -> None:
        """The write is accepted either way; only the result register tells of a refusal."""
        self._follow_test()
        if self.plant.test is None and self.plant.start_test(kind):
            self._last_test_began = self.plant.last("test_started")
            self._test = kind, self._last_test_began, _REMOTE
        else:
            self._results[_TEST_RESULTS[kind]] = _REFUSED | _REMOTE | _WRONG_STATE

    def _follow_test(self) -> None:
        plant = self.plant
        began = plant.last("test_started")
        if began > self._last_test_began:
            # One that began and ended between two reads has a result too.
            self._last_test_began, self._test = began, (plant.test or "quick", began, _PANEL)
        if self._test is None:
            return
        kind, began, source = self._test
        if plant.test:
            outcome = _RUNNING
        else:
            finished = plant.last("test_ended") - began >= plant.test_seconds[kind] - 1e-6
            outcome = _ABORTED if not finished else _FAILED if plant.test_failed else _PASSED
            self._test = None
        self._results[_TEST_RESULTS[kind]] = outcome | source
