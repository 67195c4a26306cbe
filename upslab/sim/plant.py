"""The machine behind every simulated UPS: mains, battery, inverter and load.

Nothing ticks. Each access first catches up with the running loop's clock, so the plant works on a
virtual clock too. It starts on mains at 100 % charge and 40 % load, with 30 minutes of autonomy.
`upslab.sim.measurements` turns its state into volts and amperes.
"""

import asyncio
import math
from collections.abc import Callable
from typing import Literal, cast

type Supply = Literal["off", "bypass", "inverter", "battery"]
type TestKind = Literal["quick", "maintenance"]
type Happening = Literal[
    "started", "shut_down", "battery_empty", "bypass_lost", "test_started", "test_ended", "mains_returned"
]

EFFICIENCY = 0.95
POWER_FACTOR = 0.9


class Timed[T]:
    """A plant attribute that is brought up to date before it is read or written."""

    def __init__(self, default: T) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = f"_{name}"
        setattr(owner, self._name, self._default)

    def __get__(self, plant: Plant, owner: type) -> T:
        plant.advance()
        return cast(T, getattr(plant, self._name))

    def __set__(self, plant: Plant, value: T) -> None:
        plant.advance()
        setattr(plant, self._name, value)
        plant.settle()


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

    @property
    def runtime(self) -> float:
        """Minutes left on battery."""
        return self.charge / 100 * self.autonomy / 60

    @property
    def supply(self) -> Supply:
        """What feeds the load. ECO mode gives "bypass"; a test or grid support gives "battery"."""
        self.advance()
        return self._supply()

    @property
    def discharging(self) -> bool:
        return self.supply == "battery"

    @property
    def charging(self) -> bool:
        return not self.discharging and self._mains and self._charge < 100

    @property
    def battery_low(self) -> bool:
        """The UPS's own warning."""
        return self.discharging and self._charge <= self.low_charge

    @property
    def test(self) -> TestKind | None:
        self.advance()
        return self._test

    @property
    def shutdown_pending(self) -> bool:
        self.advance()
        return self._switch_off in self._timers

    def happened(self, what: Happening, within: float) -> bool:
        """Say whether something took place in the last `within` seconds."""
        return self.age - self._happened.get(what, -math.inf) <= within

    def start_test(self, kind: TestKind = "quick") -> bool:
        """Start a battery test, or return False if the plant cannot run one now."""
        self.advance()
        if not (self._mains and self._output_on and self._inverter_on and self._charge > 0):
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

    def start(self, delay: float = 0) -> None:
        """Switch inverter and output on after `delay` seconds."""
        self._schedule(self._switch_on, delay)

    def shut_down(self, delay: float = 0) -> None:
        """Switch the output off after `delay` seconds."""
        self._schedule(self._switch_off, delay)

    def cancel_shutdown(self) -> None:
        self.advance()
        self._timers.pop(self._switch_off, None)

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
            self.settle()

    def settle(self) -> None:
        """Draw the consequences of the present state."""
        self._charge = min(max(self._charge, 0.0), 100.0)
        if self._mains and not self._had_mains:
            self._mains_returned()
        self._had_mains = self._mains
        for action in [action for action, due in self._timers.items() if due <= self._age]:
            del self._timers[action]
            action()
        if not self._mains and self._output_on and not (self._inverter_on and self._charge > 0):
            self._output_on = False
            self._waits_for_mains = True
            self._happened["battery_empty" if self._inverter_on else "bypass_lost"] = self._age
        can_test = self._output_on and self._inverter_on and self._charge > 0
        if not (can_test and (self._mains or self.test_survives_outage)):
            self._end_test()
        discharging = self._supply() == "battery"
        self._discharges += discharging and not self._was_discharging
        self._was_discharging = discharging

    def _supply(self) -> Supply:
        if not self._output_on:
            return "off"
        if not self._inverter_on:
            return "bypass"
        if not self._mains or self._test or (self._grid_support and self._charge > 0):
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
        elif self._mains:
            self._charge += 100 * seconds / self.recharge_seconds
            self._input_energy += energy / EFFICIENCY

    def _schedule(self, action: Callable[[], None], delay: float) -> None:
        self.advance()
        self._timers[action] = self._age + delay
        self.settle()

    def _mains_returned(self) -> None:
        if self._output_on:
            self._happened["mains_returned"] = self._age
        elif self._waits_for_mains and not self._inverter_on:
            self._output_on = True
        elif self._waits_for_mains and self._auto_restart:
            self._timers[self._switch_on] = self._age + self.auto_restart_delay

    def _switch_on(self) -> None:
        self._output_on = self._inverter_on = True
        self._waits_for_mains = False
        self._happened["started"] = self._age

    def _switch_off(self) -> None:
        self._output_on = self._waits_for_mains = False
        self._happened["shut_down"] = self._age

    def _finish_test(self) -> None:
        self._test_failed = self.test_fails
        self._end_test()

    def _end_test(self) -> None:
        if self._test:
            self._test = None
            self._timers.pop(self._finish_test, None)
            self._happened["test_ended"] = self._age
