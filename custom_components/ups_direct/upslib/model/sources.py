"""Where a value sits in a UPS, and how its raw words become that value."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from ..errors import UnknownCodeError

# A word is None where the UPS refuses it or marks it as unsupported.
type Words = Sequence[int | None]


class Space(NamedTuple):
    """An address space that one request can read from."""

    code: int
    """The Modbus function, or the YDN23 command."""
    unit: int | None = None
    """The bus address of an attached box; None for the UPS itself."""
    page: int | None = None
    """The page that must be selected first, such as a module number."""


class Cell(NamedTuple):
    """One register, or one byte of a frame."""

    space: Space
    address: int


class Block(NamedTuple):
    """Neighbouring cells that come in one reply."""

    space: Space
    start: int
    size: int

    @property
    def addresses(self) -> range:
        return range(self.start, self.start + self.size)

    @property
    def cells(self) -> list[Cell]:
        return list(_cells_of(self))


@lru_cache(maxsize=2048)
def _cells_of(block: Block) -> tuple[Cell, ...]:
    # Every reading asks for its cells. Shared ones leave the garbage collector less to count and to walk.
    return tuple(Cell(block.space, address) for address in block.addresses)


@dataclass(frozen=True, slots=True, eq=False)
class Source[T]:
    """Cells and their decoder, which gives None when they hold no valid value."""

    spans: tuple[Block, ...]
    """Each is read in one piece, so that the halves of a number belong together."""
    decode: Callable[[Words], T | None]
    note: str = ""
    """Scale or bits, for the signal reference."""
    limits: tuple[float, float] | None = None
    """The range that its values are known to keep."""
    cells: tuple[Cell, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", tuple(cell for span in self.spans for cell in span.cells))


def integer(
    space: Space,
    address: int,
    *,
    size: int = 1,
    cell_bits: int = 16,
    signed: bool = False,
    low_first: bool = False,
    invalid: Collection[int] = (),
) -> Source[int]:
    """An integer over `size` cells; `invalid` lists raw values that mean "no value"."""
    width = size * cell_bits

    def decode(words: Words) -> int | None:
        raw = 0
        for word in reversed(words) if low_first else words:
            if word is None:
                return None
            raw = raw << cell_bits | word
        if raw in invalid:
            return None
        return raw - (1 << width) if signed and raw >> (width - 1) else raw

    return Source((Block(space, address, size),), decode, "signed" if signed else "")


def convert[T, U](source: Source[T], function: Callable[[T], U | None], note: str = "") -> Source[U]:
    """The source's value, passed through `function` when there is one."""

    def decode(words: Words) -> U | None:
        value = source.decode(words)
        return None if value is None else function(value)

    return Source(source.spans, decode, ", ".join(filter(None, (source.note, note))))


def scaled(source: Source[int], scale: float) -> Source[float]:
    """An integer times its scale, without binary floating-point dust."""
    return convert(source, lambda raw: round(raw * scale, 6), "" if scale == 1 else f"× {scale:g}")


def within(source: Source[float], low: float, high: float) -> Source[float]:
    """A number that is no reading when it is outside what is physically possible."""
    if source.limits and low <= source.limits[0] and source.limits[1] <= high:
        return source
    decode = source.decode

    def checked(words: Words) -> float | None:
        value = decode(words)
        return value if value is not None and low <= value <= high else None

    return Source(source.spans, checked, source.note, (low, high))


def bits(source: Source[int], lowest: int, count: int) -> Source[int]:
    """A field of `count` bits."""
    mask = (1 << count) - 1
    return convert(source, lambda raw: raw >> lowest & mask, f"bits {lowest}–{lowest + count - 1}")


def bit(source: Source[int], position: int, *, inverted: bool = False) -> Source[bool]:
    """One bit."""
    note = f"bit {position}" + (" inverted" if inverted else "")
    return convert(source, lambda raw: bool(raw >> position & 1) != inverted, note)


def coded[T](source: Source[int], codes: Mapping[int, T | None]) -> Source[T]:
    """A code looked up in its table. Map a code to None where it means "no value"."""

    def look_up(raw: int) -> T | None:
        if raw not in codes:
            raise UnknownCodeError(f"unknown code 0x{raw:X}")
        return codes[raw]

    return convert(source, look_up)


def lenient[T](source: Source[T]) -> Source[T]:
    """No value instead of an unknown code, for a field that must not spoil those gathered with it."""

    def decode(words: Words) -> T | None:
        try:
            return source.decode(words)
        except UnknownCodeError:
            return None

    return Source(source.spans, decode, source.note)


def gather[T](function: Callable[[list[Any]], T | None], *sources: Source[Any], note: str = "") -> Source[T]:
    """One value from several; `function` sees None for each that is missing."""

    def decode(words: Words) -> T | None:
        values = []
        start = 0
        for source in sources:
            end = start + len(source.cells)
            values.append(source.decode(words[start:end]))
            start = end
        return function(values)

    return Source(tuple(span for source in sources for span in source.spans), decode, note)


def combine[T](function: Callable[[list[Any]], T | None], *sources: Source[Any], note: str = "") -> Source[T]:
    """One value from several, and none if any is missing: two phases of three are no total."""
    return gather(lambda values: None if None in values else function(values), *sources, note=note)


def total(*sources: Source[float]) -> Source[float]:
    """The sum of the sources."""
    return combine(lambda values: round(sum(values), 6), *sources, note="sum")


def highest(*sources: Source[float]) -> Source[float]:
    """The highest of the sources."""
    return combine(max, *sources, note="highest")


def text(space: Space, address: int, size: int, *, cell_bits: int = 16) -> Source[str]:
    """Padded ASCII, reduced to its printable characters."""

    def decode(words: Words) -> str | None:
        raw = b"".join(b" " if word is None else word.to_bytes(cell_bits // 8) for word in words)
        return "".join(chr(byte) for byte in raw if 0x20 <= byte < 0x7F).strip() or None

    return Source((Block(space, address, size),), decode, "text")
