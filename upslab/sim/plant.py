"""The machine behind every simulated UPS: mains, battery, inverter and load.

Nothing ticks. Each access first catches up with the running loop's clock, so the plant works on a
virtual clock too. It starts on mains at 100 % charge and 40 % load, with 30 minutes of autonomy.
Its attributes are the truth; `shown` is what its controller makes of that, and
`upslab.sim.measurements` turns its state into volts and amperes.
"""

import asyncio
import math
from collections.abc import Callable
from typing import Literal

from .timed import Timed
from .untidiness import TIDY, Controller, Indications

type Supply = Literal["off", "bypass", "inverter", "battery"]
type AlarmGrade = Literal["warning", "critical"]
type TestKind = Literal["quick", "maintenance"]
type Happening = Literal[
    "started", "shut_down", "battery_empty", "bypass_lost", "test_started", "test_ended", "mains_returned"
]

EFFICIENCY = 0.95
POWER_FACTOR = 0.9


class Plant:
    """A vendor-neutral online UPS."""

    mains = Timed(True)
    charge = Timed(100.0)
    load = Timed(40.0)
    output_on = Timed(True)
    inverter_on = Timed(True)
    eco = Timed(False)
    #: The battery feeds the load by choice (peak shaving, frequency response) while mains is healthy.
    grid_support = Timed(False)
    #: The unit is switched out for service, input and all. Raw mains feeds the load.
    maintenance_bypass = Timed(False)
    #: The unit is switched out of its parallel system, input and all. The others feed the load.
    isolated = Timed(False)
    battery_fitted = Timed(True)
    auto_restart = Timed(True)
    test_failed = Timed(False)
    # The counters start above 65535, so that a swapped word order shows.
    input_energy = Timed(70_000.0)
    output_energy = Timed(66_500.0)
    battery_seconds = Timed(9_000_000.0)
    discharge_seconds = Timed(80_000.0)
    discharges = Timed(7)

    _mains: bool
    _charge: float
    _load: float
    _output_on: bool
    _inverter_on: bool
    _eco: bool
    _grid_support: bool
    _maintenance_bypass: bool
    _isolated: bool
    _battery_fitted: bool
    _auto_restart: bool
    _input_energy: float
    _output_energy: float
    _battery_seconds: float
    _discharge_seconds: float
    _discharges: int

    def __init__(
        self, phases: tuple[int, int] = (3, 3), *, rating: float = 20.0, cells: int = 96, seed: int = 0
    ) -> None:
        """`phases` is (input, output), `rating` is in kVA, and `cells` counts one string's 2 V cells."""
        self.phases = phases
        self.rating = rating
        self.cells = cells
        self.seed = seed
        self.jitter = False
        self.untidiness = TIDY
        #: Nominal volts from phase to neutral, and hertz.
        self.grid_voltage = 230.0
        self.grid_frequency = 50.0
        #: The UPS asks for a new battery, if its protocol can.
        self.battery_worn = False
        #: An alarm that only the UPS's summary flags show, if it has any.
        self.unlisted_alarm: AlarmGrade | None = None
        self.low_charge = 10.0
        self.recharge_seconds = 3600.0
        self.auto_restart_delay = 0.0
        self.test_seconds: dict[TestKind, float] = {"quick": 30.0, "maintenance": 300.0}
        self.test_fails = False
        self.test_survives_outage = False
        self._capacity = 1800.0 * 40.0  # seconds times per cent of load
        self._test: TestKind | None = None
        self._age = 0.0
        self._clock: float | None = None
        self._timers: dict[Callable[[], None], float] = {}
        self._happened: dict[Happening, float] = {}
        self._was_discharging = False
        self._had_mains = True
        self._waits_for_mains = False
        self._told_to_return = False
        self._off_for: float | None = None
        self._controller = Controller()
        self._last_estimates = self._estimates()
        self.advance()

    @property
    def age(self) -> float:
        """Seconds since the plant first saw a running loop."""
        self.advance()
        return self._age

    @property
    def autonomy(self) -> float:
        """Seconds from full to empty at the current load."""
        return self._capacity / max(self._load, 1.0)

    @autonomy.setter
    def autonomy(self, seconds: float) -> None:
        if seconds <= 0:
            raise ValueError("autonomy must be more than 0 seconds")
        self.advance()
        self._capacity = seconds * max(self._load, 1.0)
        self.settle()

    @property
    def runtime(self) -> float:
        """Minutes left on battery."""
        self.advance()
        return self._estimates()[1]

    @property
    def shown(self) -> Indications:
        """What the UPS reports, which is as late and as wrong as its `untidiness` says."""
        testing_for = self._age - self._happened["test_started"] if self.test else None
        charge, runtime = self._estimates()
        return self._controller.indicate(
            self.untidiness, self._age, charge=charge, runtime=runtime, testing_for=testing_for
        )

    @property
    def input_live(self) -> bool:
        """Mains reaches this unit."""
        return self.mains and not self._switched_out()

    @property
    def load_fed(self) -> bool:
        """The load has power, through this unit or around it."""
        return self.system_supply != "off"

    @property
    def on_battery(self) -> bool:
        """The load hangs on this unit's battery because mains is gone."""
        return self.discharging and not self._mains

    def truly_low(self, *, charge: float = 0.0, runtime: float = 0.0) -> bool:
        """The load is on a battery at the UPS's own warning level, or under `charge` % or `runtime` min."""
        return self.on_battery and (self.battery_low or self._charge < charge or self.runtime < runtime)

    @property
    def system_supply(self) -> Supply:
        """What feeds the load, counting the maintenance bypass and the rest of a parallel system."""
        if self.maintenance_bypass:
            return "bypass" if self._mains else "off"
        if self._isolated:
            return "inverter" if self._mains else "battery"
        return self._supply()

    @property
    def supply(self) -> Supply:
        """What this unit feeds the load from: "bypass" in ECO mode, "battery" in a test or grid support."""
        self.advance()
        return self._supply()

    @property
    def discharging(self) -> bool:
        return self.supply == "battery"

    @property
    def charging(self) -> bool:
        return not self.discharging and self.input_live and self._battery_fitted and self._charge < 100

    @property
    def battery_low(self) -> bool:
        """The UPS's own warning."""
        return self.discharging and self._charge <= self.low_charge

    @property
    def test(self) -> TestKind | None:
        self.advance()
        return self._test

    @property
    def in_test_tail(self) -> bool:
        """A test's flag has cleared, and its discharge has not ended yet."""
        self.advance()
        return self._end_test_tail in self._timers

    @property
    def briefly_on_bypass(self) -> bool:
        self.advance()
        return self._return_to_inverter in self._timers

    @property
    def shutdown_pending(self) -> bool:
        self.advance()
        return self._switch_off in self._timers

    @property
    def shutdown_in(self) -> float | None:
        """Seconds until a pending shutdown switches the output off."""
        return self._timers[self._switch_off] - self._age if self.shutdown_pending else None

    @property
    def will_return(self) -> bool:
        """The output is off, and comes on without a further command."""
        if self.output_on:
            return False
        starting = self._switch_on in self._timers or self._return in self._timers
        return starting or (self._waits_for_mains and (self._auto_restart or self._told_to_return))

    def last(self, what: Happening) -> float:
        """The plant's age when something last took place; minus infinity if it never has."""
        self.advance()
        return self._happened.get(what, -math.inf)

    def happened(self, what: Happening, within: float) -> bool:
        """Say whether something took place in the last `within` seconds."""
        return self.age - self._happened.get(what, -math.inf) <= within

    def start_test(self, kind: TestKind = "quick") -> bool:
        """Start a battery test, or return False if the plant cannot run one now."""
        self.advance()
        if not (self._mains and self._can_discharge()):
            return False
        self._test = kind
        self._test_failed = False
        self._happened["test_started"] = self._age
        self._schedule(self._finish_test, self.test_seconds[kind])
        return True

    def stop_test(self) -> None:
        self.advance()
        self._end_test()
        self.settle()

    def visit_bypass(self, seconds: float) -> None:
        """Go to bypass and back. The load stays fed even without mains, as from a second source."""
        self.advance()
        if self._inverter_on or self.briefly_on_bypass:
            self._inverter_on = False
            self._schedule(self._return_to_inverter, seconds)

    def start(self, delay: float = 0) -> None:
        """Switch inverter and output on after `delay` seconds."""
        self._schedule(self._switch_on, delay)

    def shut_down(self, delay: float = 0) -> None:
        """Switch the output off after `delay` seconds."""
        self.advance()
        self._told_to_return = False
        self._timers.pop(self._return, None)
        self._schedule(self._switch_off, delay)

    def shut_down_and_return(self, delay: float = 0, *, off_for: float | None = None) -> None:
        """Switch the output off after `delay` seconds, and on `auto_restart_delay` after mains next returns.

        If there is mains when it goes off, it comes on after `off_for` seconds; with None it stays off.
        """
        self.advance()
        self._told_to_return, self._off_for = True, off_for
        self._schedule(self._switch_off, delay)

    def cancel_shutdown(self) -> None:
        self.advance()
        if self._timers.pop(self._switch_off, None) is not None:
            self._told_to_return = False

    def advance(self) -> None:
        """Catch up with the loop's clock, stopping at each moment where something changes."""
        try:
            now = asyncio.get_running_loop().time()
        except RuntimeError:
            return
        last, self._clock = self._clock, now
        if last is None or now <= last:
            return
        end = self._age + now - last
        while self._age < end:
            empty = math.inf
            if self._supply() == "battery":
                empty = self._age + self._charge / 100 * self.autonomy
            self._run_until(min(end, empty, *self._timers.values()))
            if self._age >= empty:
                self._charge = 0.0
            self._last_estimates = self._estimates()
            self.settle()

    def settle(self) -> None:
        """Draw the consequences of the present state."""
        self._charge = min(max(self._charge, 0.0), 100.0) if self._battery_fitted else 0.0
        (charge_before, runtime_before), (charge, runtime) = self._last_estimates, self._estimates()
        self._controller.note_step(self._age, charge - charge_before, runtime - runtime_before)
        self._last_estimates = charge, runtime
        if self._mains and not self._had_mains:
            self._mains_returned()
        self._had_mains = self._mains
        for action in [action for action, due in self._timers.items() if due <= self._age]:
            del self._timers[action]
            action()
        carries_on = self._can_discharge() or self._return_to_inverter in self._timers
        if not self._mains and self._supply() != "off" and not carries_on:
            self._output_on = False
            self._waits_for_mains = True
            self._happened["battery_empty" if self._inverter_on else "bypass_lost"] = self._age
        if not (self._can_discharge() and (self._mains or self.test_survives_outage)):
            self._end_test()
        if not (self._can_discharge() and self._mains):
            self._timers.pop(self._end_test_tail, None)
        discharging = self._supply() == "battery"
        self._discharges += discharging and not self._was_discharging
        self._was_discharging = discharging
        input_live = self._mains and not self._switched_out()
        self._controller.note_state(self._age, input_live=input_live, discharging=discharging)

    def _estimates(self) -> tuple[float, float]:
        return self._charge, self._charge / 100 * self.autonomy / 60

    def _switched_out(self) -> bool:
        return self._maintenance_bypass or self._isolated

    def _can_discharge(self) -> bool:
        return self._output_on and self._inverter_on and self._charge > 0 and not self._switched_out()

    def _supply(self) -> Supply:
        if not self._output_on or self._switched_out():
            return "off"
        if not self._inverter_on:
            return "bypass"
        testing = self._test or self._end_test_tail in self._timers
        if not self._mains or testing or (self._grid_support and self._charge > 0):
            return "battery"
        return "bypass" if self._eco else "inverter"

    def _run_until(self, age: float) -> None:
        seconds, self._age = age - self._age, age
        supply = self._supply()
        energy = 0.0 if supply == "off" else self.rating * POWER_FACTOR * self._load / 100 * seconds / 3600
        self._output_energy += energy
        self._battery_seconds += seconds
        if supply == "battery":
            self._charge -= 100 * seconds / self.autonomy
            self._discharge_seconds += seconds
        elif self._mains and not self._switched_out():
            if self._battery_fitted:
                self._charge = min(self._charge + 100 * seconds / self.recharge_seconds, 100.0)
            self._input_energy += energy / EFFICIENCY

    def _schedule(self, action: Callable[[], None], delay: float) -> None:
        self.advance()
        self._timers[action] = self._age + delay
        self.settle()

    def _mains_returned(self) -> None:
        if self._output_on:
            self._happened["mains_returned"] = self._age
        elif self._waits_for_mains and self._told_to_return:
            self._timers[self._return] = self._age + self.auto_restart_delay
        elif self._waits_for_mains and not self._inverter_on:
            self._output_on = True
        elif self._waits_for_mains and self._auto_restart:
            self._timers[self._switch_on] = self._age + self.auto_restart_delay

    def _switch_on(self) -> None:
        self._output_on = self._inverter_on = True
        self._waits_for_mains = False
        self._told_to_return = self._told_to_return and self._switch_off in self._timers
        self._happened["started"] = self._age

    def _switch_off(self) -> None:
        self._output_on, self._waits_for_mains = False, self._told_to_return
        self._happened["shut_down"] = self._age
        if self._told_to_return and self._mains and self._off_for is not None:
            self._timers[self._return] = self._age + self._off_for

    def _return(self) -> None:
        if self._mains and self._told_to_return and not self._output_on:
            self._switch_on()

    def _return_to_inverter(self) -> None:
        self._inverter_on = True

    def _end_test_tail(self) -> None:
        """The discharge lasts for as long as this is among the timers."""

    def _finish_test(self) -> None:
        self._test_failed = self.test_fails
        self._end_test()

    def _end_test(self) -> None:
        if self._test:
            self._test = None
            self._timers.pop(self._finish_test, None)
            self._happened["test_ended"] = self._age
            if self.untidiness.test_tail:
                self._timers[self._end_test_tail] = self._age + self.untidiness.test_tail
