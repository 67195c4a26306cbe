"""The ITA2's YDN23 reply frames: where each row sits, and how to tell the frames apart."""

from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import NamedTuple

from ...link.ydn23 import Info
from ...model.sources import Source, Space, integer

STATUS, ALARMS, PARAMETERS, VENDOR, FAULTS, EVENTS = 0x43, 0x44, 0x47, 0x51, 0x89, 0x8A

_COUNTED = (0xE0, 0xE1, 0xE2, 0xE3, 0xE4)
TOLD_BY_LENGTH = (0x42, 0xE0, 0xE1, 0xE2, 0xE3, FAULTS, EVENTS)
"""With a few rows more or fewer, each of these looks just like another."""
_STATUS_COUNT, _BATTERY_COUNT = 8, 0x0C
# An unused row should be raw spaces (None). Firmware may send the code of a space, or zero, instead.
_FILLS = frozenset((None, 0x20, 0x00))
_ALARM_CODES = _FILLS | {0xF0}
_PARAMETER_COUNTS = range(1, 16)
_UNSUPPORTED_LIMITS = 8


class Frame(NamedTuple):
    """One reply's INFO."""

    rows: tuple[int, ...]
    """The bytes in each row of the document's table."""
    resembles: Callable[[Info], bool]
    """Whether INFO could be this frame's. Extra and missing trailing rows do not count against it."""
    flag: int = 1
    """1 if DATAFLAG comes first."""

    @property
    def size(self) -> int:
        return self.flag + sum(self.rows)

    def offset(self, row: int) -> int:
        return list(accumulate(self.rows, initial=self.flag))[row - 1]


def _has_standard_gaps(info: Info) -> bool:
    """Rows 10, 12 and 13 of 42H are never supported. They tell a dead input from another frame's count."""
    gaps = info[19:21] + info[23:26]
    if gaps == [0] * 5:
        # E3H is as long, and can have zeros there too.
        return len(info) == FRAMES[0x42].size and info[2] != _BATTERY_COUNT
    return gaps in ([None] * 5, [0x20] * 5)


def _counted(documented: int, width: int = 2) -> Callable[[Info], bool]:
    """The vendor's own measurement frames start with the count of their values."""

    def resembles(info: Info) -> bool:
        if len(info) < 5 or info[1] != 0 or (count := info[2]) is None or _has_standard_gaps(info):
            return False
        return count == documented or (abs(count - documented) <= 3 and len(info) == 3 + count * width)

    return resembles


def _like_standard_measurements(info: Info) -> bool:
    return (
        len(info) >= 19
        and None not in (*info[1:3], *info[7:9])
        and not any(FRAMES[command].resembles(info) for command in _COUNTED)
    )


def _like_status(info: Info) -> bool:
    return (
        5 <= len(info) < 19
        and info[1] not in _ALARM_CODES
        and info[2] is not None
        and 2 <= info[2] <= 2 * _STATUS_COUNT
        and (info[3] or 0) >= 0xE0
    )


def _like_alarms(info: Info) -> bool:
    return len(info) > 40 and info[1] in _ALARM_CODES and not FRAMES[0xE0].resembles(info)


def _like_flags(info: Info) -> bool:
    """Faults and events differ only in length. One unknown code does not spoil the others."""
    return (
        10 <= len(info) <= 25
        and sum(flag not in _ALARM_CODES for flag in info[1:]) <= 1
        and not any(FRAMES[command].resembles(info) for command in (PARAMETERS, *_COUNTED))
    )


def _like_parameters(info: Info) -> bool:
    if not 11 <= len(info) < 40:
        return False
    unused, count = set(info[:_UNSUPPORTED_LIMITS]), info[_UNSUPPORTED_LIMITS]
    # Only the count tells rows of zeros from a frame of flags, none of them raised.
    return unused == {None} or (unused <= _FILLS and count in _PARAMETER_COUNTS)


def _like_vendor(info: Info) -> bool:
    """No other frame has this one's length, so there the name may be anything, or blank."""
    return len(info) == FRAMES[VENDOR].size or (
        len(info) >= 12
        and all(byte is None or 0x20 <= byte < 0x7F for byte in info[:10])
        and info[0] is not None
    )


FRAMES = {
    0x42: Frame((2,) * 11 + (1, 2, 1), _like_standard_measurements),
    0xE0: Frame((2,) * 19, _counted(0x12)),
    0xE1: Frame((2,) * 17, _counted(0x10)),
    0xE2: Frame((2,) * 11, _counted(0x0A)),
    0xE3: Frame((2,) * 13, _counted(_BATTERY_COUNT)),
    0xE4: Frame((2, 4, 4, 4, 4), _counted(0x04, width=4)),
    STATUS: Frame((1,) * 10, _like_status),
    ALARMS: Frame((1,) * 66, _like_alarms),
    PARAMETERS: Frame((2, 2, 2, 2, 1) + (2,) * 7, _like_parameters, flag=0),
    VENDOR: Frame((10, 2, 20), _like_vendor, flag=0),
    FAULTS: Frame((1,) * 15, _like_flags),
    EVENTS: Frame((1,) * 18, _like_flags),
}


def fits(command: int, lengths: Mapping[int, int], info: Info) -> bool:
    """Whether INFO is this frame's: it resembles it, and no other frame that is nearer in length.

    `lengths` are those that this unit is known to send; the document's stand in for the rest.
    """

    def distance(candidate: int) -> int:
        return abs(len(info) - lengths.get(candidate, FRAMES[candidate].size))

    own = distance(command)
    return FRAMES[command].resembles(info) and not (
        own and any(distance(other) < own and frame.resembles(info) for other, frame in FRAMES.items())
    )


def field(command: int, row: int, *, signed: bool = False) -> Source[int]:
    """One row of a frame, as an integer."""
    frame = FRAMES[command]
    size = frame.rows[row - 1]
    no_value = {2: (0xFFFF, 0x7FFF), 4: (0xFFFFFFFF,)}.get(size, ())
    return integer(Space(command), frame.offset(row), size=size, cell_bits=8, signed=signed, invalid=no_value)


def row_at(command: int, offset: int) -> int:
    """The number of the row that holds this byte."""
    frame = FRAMES[command]
    return sum(start <= offset for start in accumulate(frame.rows, initial=frame.flag))
