"""Finds the optional blocks, modules and racks of one unit. What has been found is never taken away."""

from typing import Any

from ...config import Facts
from ...model.sources import Block, Source, Words
from ..look import Look
from .busbars import POSSIBLE
from .measurements import ENERGY, LITHIUM_HEALTH, POSITIVE_VOLTAGE, TOTAL_VOLTAGE
from .registers import BASES, HIGH_ALARM_BITS, INVALID, at_base, word
from .settings import FFR, PEAK_SHAVING
from .states import MAX_MODULES, MAX_RACKS, MODULES_1_TO_16, MODULES_17_TO_24, RACKS

_PROOFS: dict[str, Source[Any]] = {
    FFR.key: FFR.proof,
    PEAK_SHAVING.key: PEAK_SHAVING.proof,
    "energy": ENERGY,
    "lithium": LITHIUM_HEALTH,
}
# The UPS, its switch cabinet and its switches, each of which may be refused as a whole.
_BUSBAR_RUNS = ((52020, 18), (52038, 15), (52053, 3))

UNSURVEYED: Facts = {"high_base": None, "busbars": False, **dict.fromkeys(_PROOFS, False)}
"""What to forget when the base changes, since that is other firmware or another unit."""


async def find_modules(look: Look, facts: Facts) -> Facts:
    online, low, high, racks = await look.try_read(word(40126), MODULES_1_TO_16, MODULES_17_TO_24, RACKS)
    # A full word of modules is the marker for "invalid" unless the count bears it out.
    if low is None or (low in INVALID and (online or 0) < low.bit_count()):
        low = 0
    present = {"modules": (low | (high or 0) << 16, MAX_MODULES), "racks": (racks or 0, MAX_RACKS)}
    return {
        key: sorted({*facts.get(key, ()), *(n + 1 for n in range(most) if mask >> n & 1)})
        for key, (mask, most) in present.items()
    }


async def find_blocks(look: Look, facts: Facts) -> Facts:
    found: dict[str, Any] = {}
    for key, proof in _PROOFS.items():
        if not facts.get(key):
            (value,) = await look.try_read(proof)
            found[key] = bool(value)
    if not facts.get("battery_total"):
        whole, half = await look.try_read(TOTAL_VOLTAGE, POSITIVE_VOLTAGE)
        if whole or half:
            found["battery_total"] = bool(whole)
    return {**found, **await _find_high_registers(look, facts)}


async def _find_high_registers(look: Look, facts: Facts) -> Facts:
    """The 5xxxx base is proved by temperatures, or by one base answering where the other refuses."""
    if facts.get("busbars"):
        return {}
    known = facts.get("high_base")
    bases = [known] if known else sorted(BASES, key=lambda base: base != facts["base"])
    for base in bases:
        spans = tuple(Block(at_base(base), *run) for run in _BUSBAR_RUNS)
        if await look.try_read(Source(spans, _are_temperatures)) == [True]:
            return {"high_base": base, "busbars": True}
    if known:
        return {}
    answering = [base for base in bases if await _has_alarm_words(look, base)]
    return {"high_base": answering[0]} if len(answering) == 1 and not look.incomplete else {}


def _are_temperatures(words: Words) -> bool:
    tenths = [raw - (raw >> 15 << 16) for raw in words if raw and raw not in INVALID]
    return bool(tenths) and all(POSSIBLE[0] <= value / 10 <= POSSIBLE[1] for value in tenths)


async def _has_alarm_words(look: Look, base: str) -> bool:
    words = await look.try_read(*(word(register, at_base(base)) for register in HIGH_ALARM_BITS))
    pairs = zip(words, HIGH_ALARM_BITS.values(), strict=True)
    return any(raw is not None and not raw >> width for raw, width in pairs)
