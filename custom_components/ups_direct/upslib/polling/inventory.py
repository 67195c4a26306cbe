"""What this unit is known to have, and which of its signals are wanted."""

from collections.abc import Iterable

from ..config import Facts
from ..drivers.base import Driver
from ..model.signals import Signal
from .low_battery import ESTIMATES
from .publisher import Publisher
from .schedule import Schedule
from .values import Values, in_summary


class Inventory:
    """Keeps the schedule and the values in step with the facts, and with what listeners ask for."""

    def __init__(self, driver: Driver, schedule: Schedule, values: Values, publisher: Publisher) -> None:
        self.signals = driver.signals()
        self._driver, self._schedule, self._values, self._publisher = driver, schedule, values, publisher
        self._asked_for: frozenset[str] = frozenset()
        self._plan_is_stale = True

    def want(self, signal_ids: Iterable[str]) -> None:
        self._asked_for = frozenset(signal_ids)
        self._plan_is_stale = True

    def learn(self, facts: Facts, now: float) -> None:
        if self._driver.is_news(facts):
            self._driver.facts = {**self._driver.facts, **facts}
            self.signals = self._driver.signals()
            self._publisher.facts_changed()
            self._plan_is_stale = True
            self.replan_if_stale(now)

    def invalidate_plan(self) -> None:
        self._plan_is_stale = True

    def replan_if_stale(self, now: float) -> None:
        if self._plan_is_stale:
            self._plan_is_stale = False
            wanted = self._wanted()
            self._schedule.plan(wanted, now)
            self._values.follow(wanted, now)

    def _wanted(self) -> list[Signal]:
        ids = self._asked_for.union(ESTIMATES)
        return [signal for key, signal in self.signals.items() if key in ids or in_summary(signal)]
