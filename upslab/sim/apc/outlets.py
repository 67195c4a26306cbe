"""The outlet groups. Each has its own delays; the plant's output is off when the main group, or all, are."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ..plant import Plant

MAIN = 0
_OFF_DELAY, _ON_DELAY, _STAY_OFF = 1029, 1030, 1032


@dataclass(slots=True)
class _Order:
    """Times are the plant's age."""

    given_at: float
    off_at: float
    on_at: float = math.inf
    returns: bool = False
    #: The plant's output goes off with it, and the group comes back with that.
    joint: bool = False


class Outlets:
    """Group 0 is the main one, and 1 to 3 are the switched ones as the case numbers them."""

    def __init__(self, plant: Plant, present: list[int], settings: Mapping[int, int]) -> None:
        self.present = present
        self._plant, self._settings = plant, settings
        self._orders: dict[int, _Order] = {}

    def is_on(self, group: int) -> bool:
        order, age = self._orders.get(group), self._plant.age
        return self._plant.output_on and not (
            order and min(order.off_at, self._cut_at(order)) <= age < self._on_at(group, order)
        )

    def off_in(self, group: int) -> float | None:
        """Seconds left of a countdown."""
        if not self.is_on(group):
            return None
        order, age = self._orders.get(group), self._plant.age
        return (
            order.off_at - age
            if order and age < order.off_at < self._cut_at(order)
            else self._plant.shutdown_in
        )

    def on_in(self, group: int) -> float | None:
        order = self._orders.get(group)
        left = self._on_at(group, order) - self._plant.age if order else math.inf
        return left if not self.is_on(group) and 0 < left < math.inf else None

    @property
    def counting_down(self) -> bool:
        return any(self.off_in(group) is not None for group in self.present)

    def status(self, group: int) -> int:
        order = self._orders.get(group)
        if self.is_on(group):
            if self.off_in(group) is None:
                return 1 << 0
            return 1 << 0 | 1 << 9 | (1 << 3 if order and order.returns else 0)
        if self._plant.will_return:
            return 1 << 1 | 1 << 3 | (1 << 8 if self._plant.mains else 1 << 10)
        return 1 << 1 | (0 if self.on_in(group) is None else 1 << 8)

    def switch_off(self, groups: Collection[int], *, delayed: bool, returns: bool) -> None:
        plant = self._plant
        delays = {group: self._setting(_OFF_DELAY, group) if delayed else 0 for group in groups}
        joint = set(groups) == set(self.present) or MAIN in groups
        for group, delay in delays.items():
            off_at = plant.age + delay if self.is_on(group) or not plant.output_on else plant.age
            on_at = off_at + self._setting(_STAY_OFF, group) if returns and not joint else math.inf
            self._orders[group] = _Order(plant.age, off_at, on_at, returns, joint)
        if not joint:
            return
        delay = delays.get(MAIN, max(delays.values()))
        if returns:
            plant.shut_down_and_return(
                delay, off_for=max(self._setting(_STAY_OFF, group) for group in groups)
            )
        else:
            plant.shut_down(delay)

    def switch_on(self, groups: Collection[int], *, delayed: bool) -> None:
        age = self._plant.age
        for group in self.present:
            if not self.is_on(group):
                delay = self._setting(_ON_DELAY, group) if delayed else 0
                self._orders[group] = _Order(age, age, age + delay if group in groups else math.inf)
        if not self._plant.output_on:
            self._plant.start()

    def cancel(self, groups: Collection[int]) -> None:
        for group in groups:
            if self.is_on(group):
                self._orders.pop(group, None)
            elif (order := self._orders.get(group)) and self._plant.output_on:
                order.joint = False
        if set(groups) == set(self.present) or MAIN in groups:
            self._plant.cancel_shutdown()

    def _cut_at(self, order: _Order) -> float:
        """When the plant's output went off on this order, which a short main delay makes early."""
        cut_at = self._plant.last("shut_down")
        return cut_at if order.joint and cut_at >= order.given_at else math.inf

    def _on_at(self, group: int, order: _Order) -> float:
        started = self._plant.last("started")
        if order.joint and started >= self._cut_at(order):
            return started + self._setting(_ON_DELAY, group)
        return order.on_at

    def _setting(self, register: int, group: int) -> int:
        return self._settings[register + 5 * group]
