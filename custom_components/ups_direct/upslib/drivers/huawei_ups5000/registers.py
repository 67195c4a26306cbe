"""The registers that the document lists, and how their numbers reach the wire."""

from functools import reduce
from operator import or_

from ...config import Facts
from ...link.modbus import READ_HOLDING
from ...model.sources import Block, Source, Space, gather, integer

UPS = Space(READ_HOLDING)

BASES = {"offset": 40001, "literal": 0}
"""What firmware subtracts from a documented number to get its wire address, the commoner way first."""

INVALID = (0x7FFF, 0xFFFF)
# In a signed register, all ones is -1.
INVALID_SIGNED = (0x7FFF,)
_INVALID_WIDE_SIGNED = (0x7FFFFFFF, 0x7FFF7FFF)
_INVALID_WIDE = (*_INVALID_WIDE_SIGNED, 0xFFFFFFFF)
_FIRST_LOW, _FIRST_HIGH = 40001, 50000

DOCUMENTED = frozenset(
    register
    for first, last in (
        *((10046, 10047), (10167, 10169), (10661, 10665), (10667, 10678)),
        *((40001, 40015), (40027, 40033), (40040, 40044), (40046, 40073), (40075, 40091), (40093, 40119)),
        *((40126, 40131), (40137, 40139), (40141, 40141), (40144, 40158), (40161, 40161), (40163, 40163)),
        *((40165, 40179), (40181, 40184), (40186, 40187), (40300, 40310), (40312, 40313), (40315, 40315)),
        *((40319, 40319), (40835, 40835), (40983, 40984), (41008, 41008), (41018, 41024)),
        *((52011, 52012), (52020, 52055), (52076, 52076), (52769, 52769)),
    )
    for register in range(first, last + 1)
)

HIGH_ALARM_BITS = {52011: 5, 52012: 4, 52769: 4}
"""The alarm words among the 5xxxx registers, and how many bits each uses."""


def at_base(base: str) -> Space:
    """The UPS's registers as addressed from one base, whatever the facts say."""
    return Space(READ_HOLDING, page=BASES[base])


def wire_address(block: Block, facts: Facts) -> int:
    """1xxxx and iBOX registers are literal; 4xxxx and 5xxxx each have a base."""
    if block.space.unit is not None or block.start < _FIRST_LOW:
        return block.start
    if block.space.page is not None:
        return block.start - block.space.page
    return block.start - BASES[facts["high_base" if block.start >= _FIRST_HIGH else "base"]]


def word(register: int, space: Space = UPS) -> Source[int]:
    """An unsigned number or a word of bits. A marker for "invalid" would otherwise raise every alarm."""
    return integer(space, register, invalid=INVALID)


def signed(register: int, space: Space = UPS) -> Source[int]:
    return integer(space, register, signed=True, invalid=INVALID_SIGNED)


def wide(register: int, *, is_signed: bool = True) -> Source[int]:
    """A 32-bit number, high word first."""
    invalid = _INVALID_WIDE_SIGNED if is_signed else _INVALID_WIDE
    return integer(UPS, register, size=2, signed=is_signed, invalid=invalid)


def alarm_word(register: int, facts: Facts) -> Source[int]:
    """A word of alarm bits.

    Firmware that reads zero at unknown addresses may leave the 5xxxx base unproved, since no alarm is
    zero too. Such a word is read from both bases, so that an alarm on either is seen.
    """
    if register < _FIRST_HIGH or facts.get("high_base"):
        return word(register)

    def either(words: list[int | None]) -> int | None:
        fitting = [raw for raw in words if raw is not None and not raw >> HIGH_ALARM_BITS[register]]
        return reduce(or_, fitting) if fitting else None

    return gather(either, *(word(register, at_base(base)) for base in BASES))
