"""Proves that a device is a UPS2000 of 1 to 3 kVA, and reads its nameplate."""

from ...config import Facts
from ...errors import Check, WrongDeviceError
from ...link.modbus_replies import READ_IDENTITY
from ...model.sources import Space, text
from ..checks import Checks, is_live
from ..look import Look
from .measurements import INPUT_FREQUENCY, INPUT_VOLTAGE, OUTPUT_FREQUENCY, OUTPUT_VOLTAGE, RATING
from .states import FEED, FLAGS

IDENTITY, DESCRIPTION_SIZE = Space(READ_IDENTITY), 240
"""The first UPS's description, as a frame of bytes."""

_DESCRIPTION = text(IDENTITY, 0, DESCRIPTION_SIZE, cell_bits=8)
_FIELDS = {"name": "1", "firmware": "2", "serial_number": "4"}
_SERIES = "UPS2000"
_LARGEST_VOLT_AMPERES = 3000


async def prove(look: Look, checks: Checks, facts: Facts) -> Facts:
    nameplate = await _read_nameplate(look)
    name = nameplate["name"]
    # Huawei's larger UPSes and its solar inverters answer the same request.
    if name and not name.upper().startswith(_SERIES):
        raise WrongDeviceError("it is another of Huawei's products", name=name, check=Check.REGISTERS)
    is_same = all(facts.get(key) == value for key, value in nameplate.items())
    if name:
        (rating,) = await look.read(RATING)
    else:
        rating = await look.require(RATING)
        await _check_readings(look, checks)
    rating = rating or (facts.get("volt_amperes") if is_same else None)
    # Both sizes go by the same name. Only the small ones have the flags.
    is_large = rating > _LARGEST_VOLT_AMPERES if rating else await look.read(FLAGS) == [None]
    if is_large:
        size = f"{rating / 1000:g}" if rating else "6–20"
        raise WrongDeviceError(
            "it is a UPS2000 of 6 to 20 kVA", name=f"Huawei {_SERIES} ({size} kVA)", check=Check.LOOK_ALIKE
        )
    if not name:
        checks.fail(Check.NAME, "it does not say what it is")
    return {**nameplate, "volt_amperes": rating, **checks.facts}


async def _read_nameplate(look: Look) -> dict[str, str | None]:
    """All None behind a gateway that refuses to pass the request on."""
    (description,) = await look.read(_DESCRIPTION)
    pairs = (pair.partition("=") for pair in (description or "").split(";"))
    fields = {key.strip(): value.strip() for key, _, value in pairs}
    # A unit that has no serial number says "/".
    return {fact: fields.get(key, "").strip("/") or None for fact, key in _FIELDS.items()}


async def _check_readings(look: Look, checks: Checks) -> None:
    """A UPS that answers has mains, or else its inverter runs."""
    await look.require(FEED)
    readings = await look.read(INPUT_VOLTAGE, INPUT_FREQUENCY, OUTPUT_VOLTAGE, OUTPUT_FREQUENCY)
    if not (is_live(*readings[:2]) or is_live(*readings[2:])):
        checks.fail(Check.MEASUREMENTS, "its measurements are not a UPS2000's")
