"""How what a UPS reports strays from what is so. None of this has been measured on a real unit."""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

_LONGEST_LAG = 120.0


@dataclass(frozen=True, slots=True)
class Untidiness:
    """Times are in seconds. With all at their defaults, a UPS reports the truth at once."""

    #: Charge and runtime follow a sudden change of charge or load this late.
    estimate_lag: float = 0.0
    #: The share by which each estimate reads low when a discharge begins, as the battery's voltage sags.
    runtime_dip: float = 0.0
    charge_dip: float = 0.0
    #: A dip is at its deepest for two thirds of this time, and gone at its end.
    dip_seconds: float = 6.0
    #: If set, the runtime reads 0 on mains and for this long into a discharge.
    zero_runtime: float | None = None
    #: The flag that says whether mains is good follows it this late, both ways.
    mains_flag_lag: float = 0.0
    #: So do the other alarms that an outage raises.
    alarm_lag: float = 0.0
    #: A test's flag rises this long after its discharge begins, where the two are separate words.
    test_flag_lag: float = 0.0
    #: A test's discharge goes on for this long after its flag clears.
    test_tail: float = 0.0

    def but(self, **changes: float | None) -> Untidiness:
        return replace(self, **changes)  # type: ignore[arg-type]

    def dip_depth(self, discharging_for: float) -> float:
        """From 1 at its deepest to 0 when it is over."""
        if discharging_for >= self.dip_seconds:
            return 0.0
        return min(3 * (1 - discharging_for / self.dip_seconds), 1.0)


TIDY = Untidiness()
UNTIDY = Untidiness(
    estimate_lag=1.0, runtime_dip=0.3, charge_dip=0.03, alarm_lag=0.7, test_flag_lag=0.3, test_tail=1.5
)


class Indications(NamedTuple):
    """What a UPS's controller believes. Simulators fill their registers from this."""

    charge: float
    #: Minutes.
    runtime: float
    #: The flag by which the UPS says that mains is bad.
    mains_flag: bool
    #: The other alarms of an outage.
    outage_alarms: bool
    #: Whether a test that is running has raised its flag yet.
    test_flag: bool


class _Step(NamedTuple):
    age: float
    charge: float
    runtime: float


class Controller:
    """Remembers the plant's recent past, from which its late indications follow."""

    def __init__(self) -> None:
        self._steps: deque[_Step] = deque()
        self._input_changes: deque[float] = deque()
        self._input_live = True
        self._discharge_began: float | None = None

    def note_step(self, age: float, charge: float, runtime: float) -> None:
        """Charge and runtime jumped by these amounts. How a plant was set up at age 0 is no jump."""
        if age and (charge or runtime):
            self._steps.append(_Step(age, charge, runtime))
            while self._steps[0].age < age - _LONGEST_LAG:
                self._steps.popleft()

    def note_state(self, age: float, *, input_live: bool, discharging: bool) -> None:
        if input_live != self._input_live and age:
            self._input_changes.append(age)
            while self._input_changes[0] < age - _LONGEST_LAG:
                self._input_changes.popleft()
        self._input_live = input_live
        if not discharging:
            self._discharge_began = None
        elif self._discharge_began is None:
            self._discharge_began = age or -math.inf

    def indicate(
        self, habits: Untidiness, age: float, *, charge: float, runtime: float, testing_for: float | None
    ) -> Indications:
        for step in self._steps:
            if age - step.age < habits.estimate_lag:
                charge, runtime = charge - step.charge, runtime - step.runtime
        discharging_for = None if self._discharge_began is None else age - self._discharge_began
        depth = 0.0 if discharging_for is None else habits.dip_depth(discharging_for)
        if habits.zero_runtime is not None and (
            discharging_for is None or discharging_for < habits.zero_runtime
        ):
            runtime = 0.0
        return Indications(
            charge=min(max(charge * (1 - habits.charge_dip * depth), 0.0), 100.0),
            runtime=max(runtime * (1 - habits.runtime_dip * depth), 0.0),
            mains_flag=not self._input_was_live(age - habits.mains_flag_lag),
            outage_alarms=not self._input_was_live(age - habits.alarm_lag),
            test_flag=testing_for is not None and testing_for >= habits.test_flag_lag,
        )

    def _input_was_live(self, age: float) -> bool:
        changes_since = sum(changed > age for changed in self._input_changes)
        return self._input_live ^ bool(changes_since % 2)
