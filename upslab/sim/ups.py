"""What every simulated UPS has, whichever protocol it speaks."""

from collections.abc import Hashable
from typing import ClassVar, Literal

from .plant import Plant

type Framing = Literal["rtu", "ascii", "tcp", "ydn23"]


class SimulatedUps:
    """A plant, plus the handles that tests use to bend and watch its answers."""

    #: The framings that this UPS can be set to. The first is the factory setting.
    framings: ClassVar[tuple[Framing, ...]]
    addresses: ClassVar[range] = range(1, 248)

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
        self._forced_bits: dict[Hashable, dict[int, bool]] = {}

    def set_bit(self, key: Hashable, bit: int, on: bool = True) -> None:
        """Force one bit of a raw value. The other bits still follow the plant."""
        self._forced_bits.setdefault(key, {})[bit] = on

    def release_bit(self, key: Hashable, bit: int) -> None:
        """Let a forced bit follow the plant again."""
        self._forced_bits.get(key, {}).pop(bit, None)

    def reboot(self) -> None:
        """Forget what a restarting controller would. The load is not affected."""

    def bend(self, key: Hashable, raw: int | None) -> int | None:
        """Apply overrides and forced bits to what the plant gives."""
        raw = self.overrides.get(key, raw)
        for bit, on in self._forced_bits.get(key, {}).items():
            raw = (raw or 0) | 1 << bit if on else (raw or 0) & ~(1 << bit)
        return raw
