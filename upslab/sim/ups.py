"""What every simulated UPS has, whichever protocol it speaks."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal

from .plant import Plant

type Framing = Literal["rtu", "ascii", "tcp", "ydn23"]


@dataclass(slots=True)
class _Refusal:
    keys: frozenset[Hashable]
    code: int | None
    until: float
    requests_left: float


class SimulatedUps:
    """A plant, plus the handles that tests use to bend and watch its answers."""

    #: The framings that this UPS can be set to. The first is the factory setting.
    framings: ClassVar[tuple[Framing, ...]]
    addresses: ClassVar[range] = range(1, 248)
    #: A serial request that comes sooner than this after the last reply on its line is missed.
    least_silence = 0.0

    def __init__(self, plant: Plant, address: int = 1) -> None:
        if address not in self.addresses:
            raise ValueError(f"the address must be from {self.addresses[0]} to {self.addresses[-1]}")
        self.plant = plant
        self.address = address
        self.silent = False
        #: Seconds that the UPS takes over each reply, paced or not.
        self.reply_delay = 0.0
        self.overrides: dict[Hashable, int | None] = {}
        self.refused: set[Hashable] = set()
        self.commands: list[tuple[int, int]] = []
        self.writes: list[tuple[int, int]] = []
        self.undocumented: list[str] = []
        #: How many requests came too soon for it.
        self.missed = 0
        self._forced_bits: dict[Hashable, dict[int, bool]] = {}
        self._refusals: list[_Refusal] = []

    def refuse(
        self, *keys: Hashable, seconds: float = math.inf, count: float = math.inf, code: int | None = None
    ) -> None:
        """Refuse requests that touch one of `keys`, or all if none is given, for `seconds` or `count` times.

        `code` is the exception or return code; by default the one for something that the UPS lacks.
        """
        self._refusals.append(_Refusal(frozenset(keys), code, self.plant.age + seconds, count))

    def refusal_code(self, keys: Iterable[Hashable], default: int) -> int | None:
        """Return the code with which a request for `keys` is refused now, if it is."""
        asked = set(keys)
        if not self.refused.isdisjoint(asked):
            return default
        self._refusals = [r for r in self._refusals if r.requests_left and self.plant.age < r.until]
        for refusal in self._refusals:
            if not refusal.keys or refusal.keys & asked:
                refusal.requests_left -= 1
                return default if refusal.code is None else refusal.code
        return None

    def set_bit(self, key: Hashable, bit: int, on: bool = True) -> None:
        """Force one bit of a raw value. The other bits still follow the plant."""
        self._forced_bits.setdefault(key, {})[bit] = on

    def release_bit(self, key: Hashable, bit: int) -> None:
        """Let a forced bit follow the plant again."""
        self._forced_bits.get(key, {}).pop(bit, None)

    def reboot(self) -> None:
        """Forget what a restarting controller would. The load is not affected."""

    def hear_malformed(self, data: bytes) -> None:
        """Bytes reached its serial port that are no frame of the line's, or came at another speed."""

    def bend(self, key: Hashable, raw: int | None) -> int | None:
        """Apply overrides and forced bits to what the plant gives."""
        raw = self.overrides.get(key, raw)
        for bit, on in self._forced_bits.get(key, {}).items():
            raw = (raw or 0) | 1 << bit if on else (raw or 0) & ~(1 << bit)
        return raw
