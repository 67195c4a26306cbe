"""Proves that a device is a Smart-UPS with this register map, and reads its nameplate."""

from typing import Any

from ...config import Facts
from ...errors import Check, WrongDeviceError
from ...model.sources import Block, Source, Words, convert, text
from ..checks import Checks
from ..look import Look
from .registers import SPACE, nonzero, word

# Text, a long number and a negative one, which between them also prove the order of bytes and words.
CONSTANTS: Source[Words] = Source((Block(SPACE, 2050, 8),), tuple)
_EXPECTED = (0x3132, 0x3334, 0x3536, 0x3738, 0x1234, 0x5678, 0xFFFF, 0xFFFB)
_MISSING = {None, 0, 0xFFFF}
SERIAL_NUMBER = text(SPACE, 564, 8)
_LONGEST_TEXT = 16
_MODEL = text(SPACE, 532, 16)
_NAMEPLATE: dict[str, Source[str] | Source[int]] = {
    "firmware": text(SPACE, 516, 8),
    "name": _MODEL,
    "sku": text(SPACE, 548, 16),
    "serial_number": SERIAL_NUMBER,
    "volt_amperes": nonzero(word(588)),
    "watts": nonzero(word(589)),
    # No unit is known to have the fifth group, which has no registers either.
    "groups": convert(word(590), lambda raw: raw & 0b1111),
}
# The SMC is not in the map, and the SURTD has other phases and takes no commands.
_OTHER_SERIES = ("SMC", "SURT")


async def is_same_unit(look: Look, facts: Facts) -> bool:
    """In one request."""
    if serial_number := facts.get("serial_number"):
        return await look.read(SERIAL_NUMBER) == [serial_number]
    return await look.read(CONSTANTS) == [_EXPECTED] or _names_itself(*await look.read(_MODEL))


def _names_itself(model: str | None) -> bool:
    return "smart-ups" in (model or "").lower()


async def prove(look: Look, checks: Checks, facts: Facts, read_limit: int | None) -> Facts:
    """`read_limit` is the most registers that a gateway may pass."""
    same = bool(facts.get("serial_number")) and await is_same_unit(look, facts)
    if not same:
        await _check_constants(look)
    narrow = read_limit is not None and read_limit < _LONGEST_TEXT
    found: dict[str, Any] = {} if same else {**dict.fromkeys(_NAMEPLATE), "three_phase_input": False}
    # A field is read whole, so these may be out of reach.
    doubtful = [key for key in _NAMEPLATE if narrow and len(_NAMEPLATE[key].cells) == _LONGEST_TEXT]
    sure = [key for key in _NAMEPLATE if key not in doubtful]
    read = dict(zip(sure, await look.read(*(_NAMEPLATE[key] for key in sure)), strict=True))
    if doubtful and not same:
        read |= zip(doubtful, await look.try_read(*(_NAMEPLATE[key] for key in doubtful)), strict=True)
    # A controller that is restarting refuses what it has.
    found |= {key: value for key, value in read.items() if value is not None}
    if (sku := found.get("sku")) and sku.upper().startswith(_OTHER_SERIES):
        checks.fail(Check.MAKER, "it is no SMT, SMX or SRT", sku)
    return {**found, **checks.facts}


async def _check_constants(look: Look) -> None:
    (constants,) = await look.read(CONSTANTS)
    if constants == _EXPECTED:
        return
    if not (set(constants) <= _MISSING and _names_itself(await look.require(_MODEL))):
        raise WrongDeviceError("it has neither a Smart-UPS's test constants nor its name")
