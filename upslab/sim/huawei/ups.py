"""The UPS5000's monitoring module: its addressing, its firmware variants and its writes."""

from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, Literal

from ..measurements import measure
from ..modbus_ups import ModbusUps, RefusalError
from ..plant import Plant
from ..ups import Framing
from . import alarms, analog, settings
from .ibox import Ibox
from .states import state_registers, supply_code

type Base = Literal["offset", "literal"]
type GridService = Literal["ffr", "peak_shaving"]

_OFFSET = 40001
_STATES_AND_ALARMS = range(40120, 40320)
_NO_PERMISSION = 0x80
#: The setting that allows each service, and the one that holds the charge at which it ends.
_SERVICES: dict[GridService, tuple[int, int]] = {
    "ffr": (settings.FFR_ENABLED, settings.FFR_EXIT_CHARGE),
    "peak_shaving": (settings.SHAVING_ENABLED, settings.SHAVING_EXIT_CHARGE),
}


class HuaweiUps5000(ModbusUps):
    """A three-phase modular UPS with a split battery of 2 x 120 cells."""

    framings: ClassVar[tuple[Framing, ...]] = ("rtu", "tcp")
    addresses = range(1, 255)
    max_sockets = 2
    distinct_settings: ClassVar[Mapping[str, bool]] = {"windows_set": True}

    def __init__(
        self,
        *,
        address: int = 1,
        phases: tuple[int, int] = (3, 3),
        rating: float = 200.0,
        modules: int = 4,
        racks: int = 1,
        base: Base = "offset",
        high_base: Base | None = None,
        strict: bool = True,
        ffr: bool = True,
        peak_shaving: bool = True,
        busbars: bool = True,
        energy: bool = True,
        certificates: bool = True,
        lithium: bool = False,
        three_wire: bool = False,
        mid_point: bool = True,
        missing_as_invalid: bool = False,
        breakers_reported: bool = True,
        windows_set: bool = False,
        ignored_functions: Collection[int] = (),
        reply_delay: float = 0.0,
        unauthorized: bool = False,
        invalid: Collection[int] = (),
        max_read: int = 125,
        iboxes: int = 0,
        ibox_address: int = 50,
        ibox_cells: Sequence[int] = (40, 40),
    ) -> None:
        """`base` places the 4xxxx registers: "offset" sends 40001 as 0. `high_base` places 5xxxx.

        `unauthorized` answers everything with exception 0x80, `invalid` names the registers that hold
        an invalid marker, and `ibox_cells` has the length of each string of a box.

        A `three_wire` unit has no phase voltages, and one without a `mid_point` no battery halves. They
        read 0, unless `missing_as_invalid`. Without `breakers_reported`, only an alarm shows the maintenance
        bypass. With `windows_set`, the peak-shaving times have been filled in.
        """
        high_base = high_base or base
        ibox_units = range(ibox_address, ibox_address + iboxes)
        if tuple(phases) != (3, 3):
            raise ValueError("a UPS5000 has three phases in and out")
        if not {base, high_base} <= {"offset", "literal"}:
            raise ValueError('an address base is "offset" or "literal"')
        if not (1 <= modules <= 24 and 1 <= racks <= 6 and 0 <= iboxes <= 4):
            raise ValueError("a UPS5000 has 1 to 24 modules, 1 to 6 racks and at most 4 iBOX units")
        if any(unit == address or unit not in self.addresses for unit in ibox_units):
            raise ValueError("iBOX addresses must be from 1 to 254 and differ from the UPS's")
        super().__init__(Plant(rating=rating, cells=120), address, strict=strict)
        self.modules = set(range(1, modules + 1))
        self.racks = racks
        self.base = base
        self.high_base = high_base
        self.lithium = lithium
        self.ignored_functions = ignored_functions
        self.reply_delay = reply_delay
        self.unauthorized = unauthorized
        self.invalid = set(invalid)
        self.three_wire = three_wire
        self.mid_point = mid_point
        self.missing_as_invalid = missing_as_invalid
        self.breakers_reported = breakers_reported
        self.max_read = max_read
        self.iboxes = [Ibox(index, unit, ibox_cells) for index, unit in enumerate(ibox_units)]
        self.settings = settings.default_settings(windows_set=windows_set)
        optional = (
            (ffr, settings.FFR),
            (peak_shaving, settings.PEAK_SHAVING),
            (busbars, analog.BUSBARS),
            (energy, analog.ENERGY),
            (certificates, alarms.CERTIFICATES),
            (lithium, [analog.LITHIUM_HEALTH]),
            (not lithium, [settings.SHAVING_LEAD_ACID_VOLTAGE]),
        )
        #: Documented registers that this unit lacks.
        self.absent = {register for fitted, block in optional if not fitted for register in block}
        self._service: GridService | None = None
        self._joint = False

    def start_grid_support(self, service: GridService, *, joint: bool = False) -> None:
        """Enable a service and let the battery carry the load, or half of it if `joint`.

        It ends when its setting is switched off or the charge falls to its exit level.
        """
        enabled, _ = _SERVICES[service]
        if enabled in self.absent:
            raise ValueError(f"this unit has no {service}")
        self.settings[enabled] = 1
        self._service, self._joint = service, joint
        self.plant.grid_support = True

    def stop_grid_support(self) -> None:
        self._service, self._joint = None, False
        self.plant.grid_support = False

    def unit_ids(self) -> Collection[int]:
        return (self.address, *(box.unit for box in self.iboxes if not box.silent))

    def register_at(self, unit: int, wire_address: int) -> int:
        if unit != self.address or 10_000 <= wire_address < 12_000:
            return wire_address
        # An address in the form this unit does not use lands where no register is.
        high = 12_000 <= wire_address < 20_000 or wire_address >= 50_000
        return wire_address + (_OFFSET if (self.high_base if high else self.base) == "offset" else 0)

    def check_function(self, function: int) -> None:
        if self.unauthorized:
            raise RefusalError(_NO_PERMISSION)
        super().check_function(function)

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        self._end_spent_service()
        plant = self.plant
        serving = plant.grid_support and plant.mains and plant.discharging and not plant.test
        battery_share = 0.5 if serving and self._joint else 1.0
        if unit != self.address:
            now = measure(plant)
            return next(box for box in self.iboxes if box.unit == unit).registers(
                span,
                cell_volts=now.battery_voltage[0] / plant.cells,
                amperes=analog.battery_currents(plant, now, battery_share)[2],
                charge=plant.shown.charge,
            )
        if self.strict and not self.absent.isdisjoint(span):
            raise RefusalError(self.no_such_register)
        return self._own_registers(span, battery_share, in_ffr=serving and self._service == "ffr")

    def write(self, unit: int, function: int, wire_address: int, values: Sequence[int]) -> None:
        """Take a write whole or not at all, because a timestamp spans two registers."""
        written = dict(enumerate(values, self.register_at(unit, wire_address)))
        self.writes.extend(written.items())
        self.check_refusals(written)
        if unit != self.address or not written.keys() <= self.settings.keys() - self.absent:
            code = self.no_such_register
        elif not all(settings.in_range(register, self.settings | written) for register in written):
            code = self.bad_value
        else:
            self.settings.update(written)
            self._end_spent_service()
            return
        self.undocumented.append(f"function {function}, unit {unit}, write of {written}")
        raise RefusalError(code)

    def _end_spent_service(self) -> None:
        if self._service:
            enabled, exit_charge = (self.settings[register] for register in _SERVICES[self._service])
            if not enabled or self.plant.charge <= exit_charge:
                self.stop_grid_support()

    def _own_registers(self, span: range, battery_share: float, *, in_ffr: bool) -> dict[int, int]:
        plant = self.plant
        supply = supply_code(plant, joint=battery_share < 1)
        table: dict[int, int] = {}
        # Most requests are for states and alarms, and measuring takes longer than all of those.
        if not (span.start in _STATES_AND_ALARMS and span[-1] in _STATES_AND_ALARMS):
            table = analog.analog_registers(
                plant, measure(plant), racks=self.racks, battery_share=battery_share
            )
        table |= state_registers(
            plant,
            supply,
            modules=self.modules,
            racks=self.racks,
            lithium=self.lithium,
            breakers_reported=self.breakers_reported,
        )
        for register, word in alarms.alarm_registers(plant, supply).items():
            table[register] = table.get(register, 0) | word
        table[alarms.IBOX_LOST] = sum((not box.connected) << box.index for box in self.iboxes)
        # The summaries also follow alarms that a test has forced.
        table |= alarms.summary_registers(
            {r: self.bend(r, table[r]) or 0 for r in alarms.SEVERITIES}, plant.unlisted_alarm
        )
        table |= self.settings
        table[settings.FFR_STATUS] = settings.ffr_status(plant, self.settings, running=in_ffr)
        if in_ffr:
            # FFR answers a dip in the grid's frequency.
            table[40010] = self.settings[settings.FFR_TRIGGER] - 5
            table[40033] = table[40010] + 1
        missing = analog.invalid_markers(
            analog.PHASE_VOLTAGES * self.three_wire + analog.BATTERY_HALVES * (not self.mid_point)
        )
        table |= missing if self.missing_as_invalid else dict.fromkeys(missing, 0)
        return table | analog.invalid_markers(self.invalid) | dict.fromkeys(self.absent, 0)
