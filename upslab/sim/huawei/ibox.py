"""An iBOX battery monitor (section 8), which answers at its own unit id with literal addresses."""

from collections.abc import Callable, Sequence
from itertools import accumulate

_MAX_STRINGS = 4
_MAX_CELLS = 300
_CELL_ALARMS = 9100
_STRING_ALARMS = 0xA070
_NO_SIGNED, _NO_UNSIGNED = 0x7FFF, 0xFFFF


class Ibox:
    """Cells are numbered from 1 through all strings. Places beyond the last read as invalid."""

    def __init__(self, index: int, unit: int, cells: Sequence[int]) -> None:
        """`index` counts the UPS's boxes from 0, and `cells` has the length of each string."""
        if not (1 <= len(cells) <= _MAX_STRINGS and min(cells) >= 1 and sum(cells) <= _MAX_CELLS):
            raise ValueError(f"an iBOX has 1 to {_MAX_STRINGS} strings and at most {_MAX_CELLS} cells")
        self.index = index
        self.unit = unit
        self.strings = [
            range(last - length + 1, last + 1) for length, last in zip(cells, accumulate(cells), strict=True)
        ]
        #: When False, the UPS reports the box as lost and its measurements as invalid.
        self.connected = True
        self.silent = False

    def alarm_key(self, *, string: int | None = None, cell: int | None = None) -> tuple[int, int]:
        """Name the alarm word of a string, a cell or else the box itself, for `set_bit`."""
        if string is not None:
            return self.unit, _STRING_ALARMS + string - 1
        return self.unit, 2 if cell is None else _CELL_ALARMS + cell - 1

    def registers(self, span: range, *, cell_volts: float, amperes: float, charge: float) -> dict[int, int]:
        """`cell_volts` is that of one 2 V cell and `amperes` flows into the whole battery."""
        cells, strings, shift = self.strings[-1][-1], len(self.strings), self.index
        table = {2: 0, 0xC004: cells, 0xC020: strings}
        table.update(dict.fromkeys(range(0xB020, 0xB020 + 3 * _MAX_STRINGS), _NO_UNSIGNED))
        for number, string in enumerate(self.strings, 1):
            table.update(enumerate((number, string[0], string[-1]), 0xB020 + 3 * (number - 1)))

        def string_of(cell: int) -> int:
            return next(number for number, string in enumerate(self.strings, 1) if cell in string)

        def millivolts(cell: int) -> int:
            # Short strings are made of 12 V blocks, long ones of 2 V cells.
            block = 6 if len(self.strings[string_of(cell) - 1]) <= 60 else 1
            return round(cell_volts * block * 1000) - 100 + cell + 5 * shift

        def current(string: int) -> int:
            return round(amperes * 10 / strings) + string + 4 * shift

        def pack(first: int, size: int, used: int, missing: int, value: Callable[[int], int]) -> None:
            for register in range(max(first, span.start), min(first + size, span.stop)):
                number = register - first + 1
                table[register] = value(number) if number <= used and self.connected else missing

        percent = round(charge)
        pack(14100, 1000, cells, _NO_SIGNED, millivolts)
        pack(15100, 1000, cells, _NO_SIGNED, lambda cell: 500 + cell + 50 * shift)
        pack(16100, 1000, cells, _NO_SIGNED, lambda cell: 200 + cell + 5 * shift)
        pack(23100, 1000, cells, _NO_SIGNED, lambda cell: current(string_of(cell)))
        pack(20100, 1000, cells, _NO_UNSIGNED, lambda cell: max(percent - cell % 7, 0))
        pack(24100, 1000, cells, _NO_UNSIGNED, lambda _: 0)
        pack(_CELL_ALARMS, 1000, cells, 0, lambda _: 0)
        pack(
            0xA0E0, 16, strings, _NO_SIGNED, lambda n: round(sum(map(millivolts, self.strings[n - 1])) / 100)
        )
        pack(0xA0F0, 16, strings, _NO_SIGNED, current)
        pack(0xA040, 16, strings, _NO_UNSIGNED, lambda string: max(percent - string - 4 * shift, 0))
        pack(0xA120, 16, strings, _NO_UNSIGNED, lambda _: 0)
        pack(_STRING_ALARMS, 16, strings, 0, lambda _: 0)
        return table
