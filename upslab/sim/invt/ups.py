"""An INVT UPS's monitor: its editions, its module slots and the selector that pages through them."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import ClassVar, Literal

from ..measurements import measure
from ..modbus_ups import ModbusUps, RefusalError
from ..ups import Framing
from . import analog, states
from .machine import SERIES, InvtPlant

type Sensor = Literal["battery", "ambient"]

_SELECTOR = 400
_SLOTS = range(1, 31)
_PHASE_CODES = {(3, 3): 1, (3, 1): 2, (1, 1): 3}
#: The temperature register of each sensor, and its bit in register 116.
_SENSORS: dict[Sensor, tuple[int, int]] = {"battery": (54, 0), "ambient": (49, 1)}
# The document does not say what register 118 sums up, so this division is the simulator's own.
_WARNINGS = (84, 86, 88, 89, 90, 92, 94, 95, 107, 110, 112, 113, 115)
_FAULTS = (85, 91, 93, 96, 97, 108, 111, 114)


class InvtUps(ModbusUps):
    """Keys are `(function, register)`, or `(function, register, module)` for one module's page."""

    framings: ClassVar[tuple[Framing, ...]] = ("ascii", "rtu", "tcp")
    addresses = range(1, 256)
    functions = (3, 4, 6)
    # The document has no exception codes beyond 1 and 2.
    bad_count = bad_value = 0x02

    plant: InvtPlant

    def __init__(
        self,
        *,
        address: int = 1,
        series: int | None = None,
        phases: tuple[int, int] | None = None,
        modules: int | Iterable[int] | None = None,
        extended: bool = False,
        missing_sensors: Collection[Sensor] = (),
        strict: bool = True,
        selector_delay: float = 0.0,
        max_read: int = 125,
    ) -> None:
        """`series` defaults to the first with these `phases`. `modules` is a count or the slots in use.

        An `extended` edition fills registers 57, 79, 116 and 118. The pages follow a write to the
        selector `selector_delay` seconds late.
        """
        fitting = [n for n, row in SERIES.items() if series in (None, n) and phases in (None, row.phases)]
        if not fitting:
            raise ValueError("the series is 1 to 5 with phases (3, 3), 6 with (3, 1), or 7 or 8 with (1, 1)")
        self.series = fitting[0]
        row = SERIES[self.series]
        modules = row.default_modules if modules is None else modules
        slots = set(range(1, modules + 1) if isinstance(modules, int) else modules)
        super().__init__(InvtPlant(row, max(len(slots), 1)), address, strict=strict)
        self.extended = extended
        self.missing_sensors = set(missing_sensors)
        self.selector_delay = selector_delay
        self.max_read = max_read
        self._modules: dict[int, set[str]] = {}
        for slot in slots:
            self.plug(slot)
        self.reboot()

    @property
    def modules(self) -> list[int]:
        """The slots in use."""
        return sorted(self._modules)

    @property
    def shown_module(self) -> int:
        """The module whose data the pages hold now."""
        return self._selected if self.plant.age >= self._selection_due else self._previous

    def plug(self, module: int) -> None:
        if not 1 <= module <= (last := self.plant.series.max_modules):
            raise ValueError(f"series {self.series} has no module {module}; its last is {last}")
        self._modules.setdefault(module, set())

    def pull(self, module: int) -> None:
        del self._modules[module]

    def set_module_alarm(self, module: int, name: str, on: bool = True) -> None:
        """Raise or clear one of `states.MODULE_ALARMS` in every register that shows it."""
        if name not in states.MODULE_ALARMS:
            raise ValueError(f"unknown alarm {name!r}; choose from {', '.join(states.MODULE_ALARMS)}")
        if on:
            self._modules[module].add(name)
        else:
            self._modules[module].discard(name)

    def reboot(self) -> None:
        self._previous = self._selected = 1
        self._selection_due = 0.0

    def key(self, unit: int, function: int, register: int) -> Hashable:
        return function, register

    def store(self, unit: int, register: int, value: int) -> None:
        if register != _SELECTOR:
            raise RefusalError(self.no_such_register)
        if value not in _SLOTS:
            raise RefusalError(self.bad_value)
        if value != self._selected:
            self._previous, self._selected = self.shown_module, value
            self._selection_due = self.plant.age + self.selector_delay

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        table = self._measurements() if function == 3 else self._states()
        if span.stop > analog.PAGE.start:
            module = self.shown_module
            page = self._measurement_page(module) if function == 3 else self._state_page(module)
            for register, raw in page.items():
                table[register] = self.bend((function, register, module), raw) or 0
        return table

    def _measurements(self) -> dict[int, int]:
        table = analog.system_measurements(self.plant, measure(self.plant, strings=self.plant.series.strings))
        table[78] = self.series
        table.update((_SENSORS[sensor][0], 0) for sensor in self.missing_sensors)
        if self.extended:
            table[57] = 12_345  # bypass fan hours
            table[79] = _PHASE_CODES[self.plant.phases]
        return table

    def _states(self) -> dict[int, int]:
        alarms = {module: self._alarms_of(module) for module in self._modules}
        table = states.system_states(self.plant) | states.module_summaries(alarms)
        if self.extended:
            table[116] = sum(1 << _SENSORS[sensor][1] for sensor in self.missing_sensors)
            warning, fault = (any(self.bend((4, r), table[r]) for r in kind) for kind in (_WARNINGS, _FAULTS))
            in_module = any(active - {"sleeping"} for active in alarms.values())
            unlisted = self.plant.unlisted_alarm
            table[118] = (warning or in_module or unlisted == "warning") | (
                fault or unlisted == "critical"
            ) << 1
        return table

    def _alarms_of(self, module: int) -> set[str]:
        overloaded = self.plant.load > 100 and self.plant.supply in ("inverter", "battery")
        return self._modules[module] | ({"overload"} if overloaded else set())

    def _measurement_page(self, module: int) -> dict[int, int]:
        if module not in self._modules:
            return dict.fromkeys(analog.PAGE, 0) | {2000: module}
        now = measure(self.plant, strings=self.plant.series.strings)
        return analog.module_measurements(self.plant, now, module, len(self._modules))

    def _state_page(self, module: int) -> dict[int, int]:
        if module not in self._modules:
            return states.empty_slot_states(module)
        return states.module_states(self.plant, module, self._alarms_of(module))
