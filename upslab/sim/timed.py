"""State that follows the running loop's clock without ticking."""

from typing import Protocol, cast


class Clockwork(Protocol):
    def advance(self) -> None:
        """Catch up with the clock."""

    def settle(self) -> None:
        """Draw the consequences of the present state."""


class Timed[T]:
    """An attribute whose owner is brought up to date before it is read or written."""

    def __init__(self, default: T) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = f"_{name}"
        setattr(owner, self._name, self._default)

    def __get__(self, machine: Clockwork, owner: type) -> T:
        machine.advance()
        return cast(T, getattr(machine, self._name))

    def __set__(self, machine: Clockwork, value: T) -> None:
        machine.advance()
        setattr(machine, self._name, value)
        machine.settle()
