"""The register map's outline. Measurements are read with function 03, states with 04."""

from typing import NamedTuple

from ...link.modbus import READ_HOLDING, READ_INPUT
from ...model.sources import Cell, Source, Space, bit, coded, integer, scaled, within

MODULES = range(1, 31)
LISTED_MODULES = range(1, 11)
"""These also have registers of their own from 121 on: the only form that some firmware may have."""
LISTED_SIZE = 12
SELECTOR = 400
PAGE_STARTS = {READ_HOLDING: 2000, READ_INPUT: 3000}
"""A page's first register holds the number of the module that it shows."""

_SYSTEM = {READ_HOLDING: (range(81),), READ_INPUT: (range(81, 241), range(3071, 3191))}
_PAGES = {READ_HOLDING: range(2000, 2153), READ_INPUT: range(3000, 3071)}


def is_documented(cell: Cell) -> bool:
    if cell.space.page is not None:
        return cell.address in _PAGES[cell.space.code]
    return any(cell.address in stretch for stretch in _SYSTEM[cell.space.code])


class Analog(NamedTuple):
    """The measurements of the system, or of one module."""

    module: int | None = None

    def word(self, register: int) -> Source[int]:
        return integer(Space(READ_HOLDING, page=self.module), register)

    def number(self, register: int, scale: float) -> Source[float]:
        return scaled(integer(Space(READ_HOLDING, page=self.module), register, invalid=(0xFFFF,)), scale)

    def signed(self, register: int, scale: float) -> Source[float]:
        space = Space(READ_HOLDING, page=self.module)
        return scaled(integer(space, register, signed=True, invalid=(0x7FFF,)), scale)

    def phases(self, register: int, count: int, scale: float) -> list[Source[float]]:
        return [self.number(register + phase, scale) for phase in range(count)]

    def temperature(self, register: int) -> Source[float]:
        """A sensor that is not fitted reads zero."""
        return within(self.number(register, 0.1), 0.1, 250)


SYSTEM = Analog()


def state_word(register: int, module: int | None = None) -> Source[int]:
    return integer(Space(READ_INPUT, page=module), register)


def on_off(raw: Source[int], *, inverted: bool = False) -> Source[bool]:
    return coded(raw, {0: inverted, 1: not inverted})


def module_online(module: int) -> Source[bool]:
    return bit(state_word(120 if module <= 16 else 119), (module - 1) % 16)


def listed_word(module: int, offset: int) -> Source[int]:
    return state_word(121 + LISTED_SIZE * (module - 1) + offset)


def module_inserted(module: int) -> Source[bool]:
    return on_off(listed_word(module, 0))


def packed_word(module: int, offset: int) -> Source[int]:
    return state_word(3071 + 4 * (module - 1) + offset)
