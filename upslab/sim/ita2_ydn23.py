"""An ITA2 on its YDN23 port."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .ita2 import DISTINCT_SETTINGS, Ita2, per_phase, scaled
from .plant import TestKind
from .ydn23_ups import (
    BAD_DATA,
    BAD_FORMAT,
    OTHER_ERROR,
    UNKNOWN_COMMAND,
    ReturnCodeError,
    Row,
    Ydn23Ups,
    text_row,
)

#: By COMMAND TYPE of 49H, which is also their order in 47H.
_SETTINGS = {
    0xE1: "restart_delay",
    0xE2: "shutdown_delay",
    0xE3: "test_interval",
    0xE4: "eco",
    0xE5: "auto_restart",
    0xE6: "redundant",
    0xE7: "start_delay",
}
_SUPPLY = {"inverter": 0x01, "battery": 0x01, "bypass": 0x02, "off": 0xE0}
_SOURCE = {"mains": 0xE0, "battery": 0xE1, "none": 0xE3}
_BATTERY = {
    "idle": 0xE0,
    "float": 0xE1,
    "full": 0xE1,
    "boost": 0xE2,
    "discharging": 0xE3,
    "test": 0xE4,
    "absent": 0xE5,
}
_SYSTEM_SUPPLY = {"inverter": 0xE0, "battery": 0xE1, "bypass": 0xE2, "off": 0xE3}
#: The row that counts the rows after it.
_COUNT_ROW = {0x42: 14, 0x43: 2, 0x44: 8, 0x47: 5, 0xE0: 1, 0xE1: 1, 0xE2: 1, 0xE3: 1, 0xE4: 1}
#: The bit of DATAFLAG that says a reply has changed since it was last read.
_CHANGE_BIT = {0x44: 0, 0x89: 1, 0x43: 4}


def _words(*groups: Iterable[int | None]) -> list[Row]:
    return [(2, raw) for group in groups for raw in group]


def _flags(rows: range, raised: Iterable[int]) -> list[Row]:
    return [(1, 0xF0 if row in raised else 0x00) for row in rows]


class Ita2Ydn23(Ydn23Ups):
    distinct_settings = DISTINCT_SETTINGS

    def __init__(
        self,
        address: int = 1,
        *,
        version: int = 0x21,
        absent: int | None = None,
        fill: int | None = None,
        alarm_bytes: int = 62,
        trailing: int | Mapping[int, int] = 0,
        dataflag: int | None = None,
        firmware: int | None = None,
        **variant: Any,
    ) -> None:
        """Build one; `variant` goes to `Ita2`.

        `absent` is what a missing phase, string or sensor reads (None: spaces), and `fill` is each byte of
        the rows that no ITA2 uses. `alarm_bytes` is the length of 44H after DATAFLAG. `trailing` adds fields
        to the end of each table, or removes them if negative; a mapping does so by CID2. `dataflag` pins
        DATAFLAG.
        """
        self.machine = Ita2(**variant)
        super().__init__(self.machine.plant, address, version=version)
        self.absent = absent
        self.fill = fill
        self.alarm_bytes = alarm_bytes
        self.trailing = trailing
        self.dataflag = dataflag
        self.firmware = firmware
        self._last_read: dict[int, bytes] = {}
        self._tables: dict[int, Callable[[], list[Row]]] = {
            0x42: self._standard,
            0x43: self._status,
            0x44: self._alarms,
            0x47: self._settings,
            0x51: self._identity,
            0x89: lambda: _flags(range(1, 16), ()),
            0x8A: lambda: _flags(range(1, 19), self.machine.events()),
            0xE0: self._input,
            0xE1: self._output,
            0xE2: self._system,
            0xE3: self._battery,
            0xE4: lambda: [(2, 0x04), *((4, counter) for counter in self.machine.counters)],
        }

    def reboot(self) -> None:
        self._last_read.clear()

    def info(self, cid2: int, command: bytes) -> bytes:
        if cid2 not in (0x49, 0x8B, *self._tables):
            raise ReturnCodeError(UNKNOWN_COMMAND)
        if len(command) != {0x49: 3, 0x8B: 2}.get(cid2, 0):
            raise ReturnCodeError(BAD_FORMAT)
        if cid2 == 0x49:
            self._store(command[0], int.from_bytes(command[1:]))
            return b""
        if cid2 == 0x8B:
            self._obey(command[0], command[1])
            return b""
        table = self._table(cid2)
        if cid2 in (0x47, 0x51):
            return table
        if cid2 in _CHANGE_BIT:
            self._last_read[cid2] = table
        return b"%02X%b" % (self._changes() if self.dataflag is None else self.dataflag, table)

    def _changes(self) -> int:
        return sum(
            1 << _CHANGE_BIT[cid2] for cid2, seen in self._last_read.items() if seen != self._table(cid2)
        )

    def _table(self, cid2: int) -> bytes:
        rows = self._tables[cid2]()
        change = self.trailing if isinstance(self.trailing, int) else self.trailing.get(cid2, 0)
        if change and cid2 != 0x51:
            if cid2 in _COUNT_ROW:
                size, count = rows[_COUNT_ROW[cid2] - 1]
                rows[_COUNT_ROW[cid2] - 1] = size, max((count or 0) + change, 0)
            size = 2 if cid2 == 0x42 else rows[-1][0]
            rows = rows[:change] if change < 0 else rows + [(size, 0x00 if size == 1 else 0x0123)] * change
        return self.encode(cid2, rows)

    def _store(self, kind: int, value: int) -> None:
        self.writes.append((kind, value))
        if kind not in _SETTINGS or not self.machine.change(_SETTINGS[kind], value):
            raise ReturnCodeError(BAD_DATA)

    def _obey(self, kind: int, number: int) -> None:
        self.commands.append((kind, number))
        plant = self.plant
        test: TestKind = "quick" if kind == 0x10 else "maintenance"
        match kind, number:
            case 0x10 | 0x30, 0x01:
                if not plant.start_test(test):
                    raise ReturnCodeError(OTHER_ERROR)
            case 0x10 | 0x30, 0x02:
                if plant.test == test:
                    plant.stop_test()
            case 0x20, 0x01:
                plant.start()
            case 0x20, 0x02:
                plant.inverter_on = False
            case 0x20, 0x03:
                plant.shut_down()
            case 0x20, 0x04:
                plant.start(self.machine.start_delay)
            case 0x20, 0x05:
                plant.shut_down(self.machine.shutdown_delay)
            case 0x20, 0x06:
                plant.cancel_shutdown()
            case _:
                raise ReturnCodeError(BAD_DATA)

    def _unused(self, *sizes: int) -> list[Row]:
        fill = self.fill
        return [(size, None if fill is None else int.from_bytes([fill] * size)) for size in sizes]

    def _standard(self) -> list[Row]:
        now, absent = self.machine.measure(), self.absent
        readings = _words(
            per_phase(now.input_voltage, 10, absent),
            per_phase(now.output_voltage, 10, absent),
            per_phase(now.output_current, 10, absent),
        )
        return [
            *readings,
            *self._unused(2),
            (2, scaled(now.output_frequency, 100)),
            *self._unused(1, 2),
            (1, 0x00),
        ]

    def _input(self) -> list[Row]:
        now, absent = self.machine.measure(), self.absent
        return _words(
            [0x12, self.plant.phases[0]],
            per_phase(now.input_line_voltage, 10, absent),
            per_phase(now.input_current, 10, absent),
            [scaled(now.input_frequency, 100)],
            per_phase(now.input_power_factor, 100, absent),
            per_phase(now.bypass_voltage, 10, absent),
            per_phase(now.bypass_line_voltage, 10, absent),
            [scaled(now.bypass_frequency, 100)],
        )

    def _output(self) -> list[Row]:
        now, absent = self.machine.measure(), self.absent
        return _words(
            [0x10, self.plant.phases[1]],
            per_phase(now.output_power_factor, 100, absent),
            # The document does not allow spaces for the crest factor of a missing phase.
            per_phase(now.output_crest_factor, 100, absent or 0),
            per_phase(now.output_power, 100, absent),
            per_phase(now.output_apparent_power, 100, absent),
            per_phase(now.load, 10, absent),
        )

    def _system(self) -> list[Row]:
        readings = self.machine.system_output(self.machine.measure())
        return _words(
            [0x0A], *(per_phase(each, 100, self.absent) for each in readings), [self.machine.parallel]
        )

    def _battery(self) -> list[Row]:
        machine, plant, now = self.machine, self.plant, self.machine.measure()
        positive, negative = (
            [
                scaled(now.battery_voltage[string], 10),
                scaled(now.charge_current[string], 100),
                scaled(now.discharge_current[string], 100),
            ]
            for string in (0, 1)
        )
        return _words(
            [0x0C, machine.running_days],
            positive,
            negative if machine.split_battery else [self.absent] * 3,
            [scaled(plant.shown.runtime, 10)],
            [scaled(now.battery_temperature, 10) if machine.battery_temperature else self.absent],
            [scaled(now.ambient_temperature, 10), round(plant.shown.charge), plant.discharges],
        )

    def _status(self) -> list[Row]:
        machine, supply = self.machine, self.plant.supply
        battery = _BATTERY[machine.battery_state]
        codes = [
            _SUPPLY[supply],
            0x08,
            _SOURCE[machine.source],
            battery,
            battery if machine.split_battery else None,
            0xE0 if machine.source == "mains" else 0xE1,
            _SYSTEM_SUPPLY[machine.system_supply],
            0xE0 if machine.network_connected else 0xE1,
            0xE0 if machine.outlets and supply != "off" else 0xE1,
            0xE1 if machine.outlets > 1 else None,
        ]
        return [(1, code) for code in codes]

    def _alarms(self) -> list[Row]:
        unsupported = self._unused(*[1] * 7)
        return [*unsupported, (1, 0x36), *_flags(range(9, self.alarm_bytes + 1), self.machine.alarms())]

    def _settings(self) -> list[Row]:
        return [*self._unused(2, 2, 2, 2), (1, 0x07), *_words(map(self.machine.setting, _SETTINGS.values()))]

    def _identity(self) -> list[Row]:
        return [text_row(self.machine.name or "", 10), (2, self.firmware), text_row(self.machine.vendor, 20)]
