"""How the UPS2000's registers are laid out. Addresses are those of UPS number 1, as they go on the wire."""

from ...link.modbus import READ_HOLDING
from ...model.sources import Block, Source, Space, integer, scaled

SPACE = Space(READ_HOLDING)
# A read may span registers that are not defined, but what one that starts there gets is not known. So
# these are the stretches that real units have answered, and reads start only where a row does.
READABLE = frozenset(
    (
        *range(11000, 11029),
        11031,
        *range(11043, 11047),
        *range(12000, 12034),
        19006,
        19009,
        *range(41180, 41207),
    )
)
# Supply, flags and battery, each always asked for in the same way and with a length of its own. An owner's
# log shows late replies taken for the supply, and ruling that out costs repeats when lengths are equal.
WINDOWS = (Block(SPACE, 11024, 3), Block(SPACE, 11043, 2), Block(SPACE, 12000, 6))
# The guide gives the first to scaled registers and the second to the rest. Neither is a reading in any.
_INVALID = (0x7FFF, 0xFFFF)


def word(register: int) -> Source[int]:
    return integer(SPACE, register, invalid=_INVALID)


def tenths(register: int) -> Source[float]:
    return scaled(word(register), 0.1)
