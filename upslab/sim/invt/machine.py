"""The INVT series, and a plant that remembers how its battery tests ended."""

from dataclasses import dataclass
from typing import Literal, override

from ..plant import Plant, TestKind

type TestState = Literal["none", "passed", "failed", "running"]


@dataclass(frozen=True, slots=True)
class Series:
    """`module_rating` is in kVA, and `cells` counts the 2 V cells of one string."""

    phases: tuple[int, int]
    module_rating: float
    cells: int
    default_modules: int = 1
    max_modules: int = 1
    strings: int = 2
    #: Whether phase A's powers are in VA, W and var rather than tenths of kVA, kW and kvar.
    whole_watts: bool = False


SERIES = {
    1: Series((3, 3), 30, 120, default_modules=3, max_modules=30),  # RMX
    2: Series((3, 3), 20, 120, default_modules=3, max_modules=30),  # RM
    3: Series((3, 3), 40, 120, default_modules=2, max_modules=30),  # HT33, 40 to 200 kVA
    4: Series((3, 3), 20, 120, max_modules=2),  # HTX
    5: Series((3, 3), 20, 120),  # HT33, 10 to 30 kVA
    6: Series((3, 1), 20, 96, strings=1),  # HT31
    7: Series((1, 1), 10, 96, strings=1),  # HT11, 6 to 20 kVA
    8: Series((1, 1), 3, 48, strings=1, whole_watts=True),  # HT11, 1 to 3 kVA
}


class InvtPlant(Plant):
    """Keeps a result for each kind of test. A test that is cut short leaves none."""

    def __init__(self, series: Series, modules: int) -> None:
        self._results: dict[TestKind, TestState] = {}
        super().__init__(series.phases, rating=series.module_rating * modules, cells=series.cells)
        self.series = series

    @property
    def exhausted(self) -> bool:
        """End of discharge."""
        return not self.mains and self.battery_fitted and self.charge <= 0

    def test_state(self, kind: TestKind) -> TestState:
        return "running" if self.test == kind and self.shown.test_flag else self._results.get(kind, "none")

    @override
    def start_test(self, kind: TestKind = "quick") -> bool:
        started = super().start_test(kind)
        if started and self.test:
            self._results[kind] = "none"
        return started

    @override
    def _finish_test(self) -> None:
        if self._test:
            self._results[self._test] = "failed" if self.test_fails else "passed"
        super()._finish_test()
