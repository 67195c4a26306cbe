"""The extent of the register map, and how its fields spell "absent"."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ...config import Facts
from ...link.modbus import READ_HOLDING
from ...model.signals import Text
from ...model.sources import Source, Space, convert, integer

SPACE = Space(READ_HOLDING)
DOCUMENTED = frozenset(
    (*range(27), *range(128, 172), *range(516, 646), *range(1024, 1074), *range(2048, 2062))
)
# A read may pass over these, and is refused if it starts on one.
RESERVED = frozenset(
    (
        5,
        8,
        11,
        *range(14, 18),
        134,
        *range(524, 532),
        594,
        *range(636, 644),
        1025,
        *range(1049, 1054),
        1062,
        1063,
        1067,
        1071,
    )
)
_LONG_FIELDS = (
    *((first, 2) for first in (0, 3, 6, 9, 12, 20, 128, 145, 644, 2048, 2054, 2056)),
    *((first, 2) for first in (*range(157, 170, 4), *range(1031, 1047, 5), *range(1054, 1061, 2))),
    *((first, 8) for first in (516, 564, 572, 580, *range(596, 629, 8))),
    (532, 16),
    (548, 16),
    (2050, 4),
)
INSIDE_A_FIELD = frozenset(first + offset for first, size in _LONG_FIELDS for offset in range(1, size))
"""A read may neither begin at one of these, nor end just before it."""

_EPOCH = date(2000, 1, 1)


def word(register: int, *, signed: bool = False) -> Source[int]:
    return integer(SPACE, register, signed=signed, invalid=(0xFFFF,))


def double_word(register: int) -> Source[int]:
    return integer(SPACE, register, size=2, invalid=(0xFFFF_FFFF,))


def nonzero(source: Source[int]) -> Source[int]:
    """A management card gives 0 for what the UPS lacks."""
    return convert(source, lambda raw: raw or None)


def divided(source: Source[int], divisor: int, digits: int) -> Source[float]:
    return convert(source, lambda raw: round(raw / divisor, digits), f"÷ {divisor}")


def day(register: int) -> Source[str]:
    return convert(nonzero(word(register)), lambda days: str(_EPOCH + timedelta(days)), "days from 2000")


class Group(NamedTuple):
    """An outlet group: 0 is the main one, and the switched ones count from 1, as on the case."""

    number: int

    def key(self, subject: str = "") -> str:
        group = f"outlet_group_{self.number}" if self.number else "main_outlets"
        return f"{group}_{subject}" if subject else group

    def name(self, en: str = "", zh: str = "") -> Text:
        if self.number:
            return Text(f"Outlet group {self.number} {en}".strip(), f"插座组{self.number}{zh}")
        return Text(f"Main outlets {en}".strip(), f"主插座组{zh}")

    @property
    def status(self) -> Source[int]:
        return double_word(3 + 3 * self.number)

    @property
    def seconds_until_off(self) -> Source[int]:
        return word(155 + 4 * self.number, signed=True)

    @property
    def off_delay(self) -> Source[int]:
        return word(1029 + 5 * self.number)

    @property
    def target(self) -> int:
        """Its bit in an outlet command."""
        return 0x100 << self.number


def groups(facts: Facts) -> Iterator[Group]:
    """By register 590 alone: through a card, an absent group's registers read like a real one's zeros."""
    return (Group(number) for number in range(4) if (facts.get("groups") or 0) >> number & 1)


def is_double_conversion(facts: Facts) -> bool:
    """An SRT, which has a bypass. The SMT and SMX are line-interactive."""
    if sku := facts.get("sku"):
        return bool(sku.upper().startswith(("SRT", "SRC", "SURT")))
    return "SRT" in (facts.get("name") or "")
