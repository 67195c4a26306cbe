"""The ITA2's YDN23 reply frames: where each row sits, and how to tell the frames apart."""

from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

from ...link.ydn23 import Info
from ...model.sources import Source, Space, integer

STATUS, ALARMS, PARAMETERS, VENDOR, FAULTS, EVENTS = 0x43, 0x44, 0x47, 0x51, 0x89, 0x8A

# The count of values that each of the vendor's own measurement frames starts with.
_COUNTS = {0xE0: 0x12, 0xE1: 0x10, 0xE2: 0x0A, 0xE3: 0x0C, 0xE4: 0x04}
_STATUS_COUNT = 8
_ALARM_CODES = frozenset((0x00, 0xF0, None))
_UNSUPPORTED_LIMITS = 8


class Frame(NamedTuple):
    """One reply's INFO."""

    rows: tuple[int, ...]
    """The bytes in each row of the document's table."""
    fits: Callable[[Info], bool]
    """Whether INFO could be this frame's. Extra and missing trailing rows do not count against it."""
    flag: int = 1
    """1 if DATAFLAG comes first."""

    @property
    def size(self) -> int:
        return self.flag + sum(self.rows)

    def offset(self, row: int) -> int:
        return list(accumulate(self.rows, initial=self.flag))[row - 1]


def _count(info: Info) -> int | None:
    return info[2] if len(info) >= 5 and info[1] == 0 else None


def _counted(command: int, width: int) -> Callable[[Info], bool]:
    def fits(info: Info) -> bool:
        count = _count(info)
        if count is None or count == _COUNTS[command]:
            return count is not None
        # Another edition may count more or fewer values, but not just as many as another frame.
        return (
            count not in _COUNTS.values()
            and abs(count - _COUNTS[command]) <= 3
            and len(info) == 3 + count * width
        )

    return fits


def _fits_standard_measurements(info: Info) -> bool:
    # Row 10 is always unsupported. Without it, a dead input can look like another frame's count.
    marked = info[19:21] == [None, None]
    return (
        len(info) >= 19
        and None not in (*info[1:3], *info[7:9])
        and (marked or _count(info) not in _COUNTS.values())
    )


def _fits_status(info: Info) -> bool:
    return (
        len(info) >= 5
        and info[1] not in _ALARM_CODES
        and info[2] is not None
        and 2 <= info[2] <= 2 * _STATUS_COUNT
        and (info[3] or 0) >= 0xE0
        and len(info) < 19
    )


def _fits_alarms(info: Info) -> bool:
    return len(info) > 40 and _count(info) not in _COUNTS.values()


def _fits_flags(own: int, other: int) -> Callable[[Info], bool]:
    """Faults and events differ only in length, so a reply goes to whichever it is nearer to."""

    def fits(info: Info) -> bool:
        flags = info[1:]
        nearer = abs(len(flags) - own) <= min(abs(len(flags) - other), 6)
        return (
            nearer
            and sum(flag not in _ALARM_CODES for flag in flags) <= 1
            and _count(info) not in _COUNTS.values()
        )

    return fits


def _fits_parameters(info: Info) -> bool:
    return 11 <= len(info) < 40 and info[:_UNSUPPORTED_LIMITS] == [None] * _UNSUPPORTED_LIMITS


def _fits_vendor(info: Info) -> bool:
    return (
        len(info) >= 12
        and all(byte is None or 0x20 <= byte < 0x7F for byte in info[:10])
        and info[0] is not None
    )


FRAMES = {
    0x42: Frame((2,) * 11 + (1, 2, 1), _fits_standard_measurements),
    0xE0: Frame((2,) * 19, _counted(0xE0, 2)),
    0xE1: Frame((2,) * 17, _counted(0xE1, 2)),
    0xE2: Frame((2,) * 11, _counted(0xE2, 2)),
    0xE3: Frame((2,) * 13, _counted(0xE3, 2)),
    0xE4: Frame((2, 4, 4, 4, 4), _counted(0xE4, 4)),
    STATUS: Frame((1,) * 10, _fits_status),
    ALARMS: Frame((1,) * 66, _fits_alarms),
    PARAMETERS: Frame((2, 2, 2, 2, 1) + (2,) * 7, _fits_parameters, flag=0),
    VENDOR: Frame((10, 2, 20), _fits_vendor, flag=0),
    FAULTS: Frame((1,) * 15, _fits_flags(15, 18)),
    EVENTS: Frame((1,) * 18, _fits_flags(18, 15)),
}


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
