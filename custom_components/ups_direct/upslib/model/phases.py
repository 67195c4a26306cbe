"""Rows that come once for each phase."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .signals import Measurement, Quantity, Text
from .sources import Source


def per_phase(
    key: str, name: Text, sources: Sequence[Source[float]], quantity: Quantity, **more: Any
) -> list[Measurement]:
    """Rows `key_l1` to `key_l3`, one for each source. A lone phase is named without its phase.

    The Chinese name holds `{}` where the phase goes (A相, B相, C相).
    """
    plain = Measurement(f"{key}_l1", Text(name.en, name.zh.format("")), sources[0], quantity, **more)
    if len(sources) == 1:
        return [replace(plain, variant="single")]
    return [
        replace(
            plain,
            key=f"{key}_l{phase}",
            name=Text(f"{name.en} L{phase}", name.zh.format(f"{letter}相")),
            source=source,
        )
        for phase, letter, source in zip((1, 2, 3), "ABC", sources, strict=False)
    ]


def between_phases(key: str, name: Text, sources: Sequence[Source[float]], **more: Any) -> list[Measurement]:
    """Voltages `key_l1_l2`, `key_l2_l3` and `key_l3_l1`; `{}` in the Chinese name takes AB, BC, CA."""
    pairs = (("L1", "L2", "AB"), ("L2", "L3", "BC"), ("L3", "L1", "CA"))
    return [
        Measurement(
            f"{key}_{first}_{second}".lower(),
            Text(f"{name.en} {first}-{second}", name.zh.format(letters)),
            source,
            Quantity.VOLTAGE,
            **more,
        )
        for (first, second, letters), source in zip(pairs, sources, strict=False)
    ]
