"""Finds out what a unit is, and what it has."""

from .config import Facts
from .drivers.base import SEEN, Driver
from .errors import UnknownCodeError, UnsupportedError, WrongDeviceError
from .link.ledger import Freshness
from .link.turns import Priority
from .reader import Reader, ReadSession

_RETRIES = 2


async def identify(driver: Driver, priority: Priority) -> Facts:
    """Prove that the device is the driver's UPS; returns facts to merge."""
    # A reader of its own: what some other device refuses says nothing about ours.
    look = ReadSession(Reader(driver), priority, Freshness.LATEST, retries=_RETRIES)
    try:
        return await driver.identify(look)
    except (UnsupportedError, UnknownCodeError) as error:
        raise WrongDeviceError(str(error)) from error


async def survey_equipment(reader: Reader) -> Facts:
    """Look for the parts and optional blocks that the unit has; returns facts to merge."""
    return await reader.driver.survey(background_look(reader))


async def survey_signals(reader: Reader) -> Facts:
    """Look for values in the optional signals that have had none; returns facts to merge."""
    seen = reader.driver.facts.get(SEEN, [])
    unseen = [row for row in reader.driver.rows() if row.optional and row.id not in seen]
    values = await background_look(reader).read(*(row.source for row in unseen))
    found = [row.id for row, value in zip(unseen, values, strict=True) if value is not None]
    return {SEEN: sorted([*seen, *found])} if found else {}


def background_look(reader: Reader, *, answered: bool = False) -> ReadSession:
    """Reads that yield to the status, and outlast a lost reply."""
    return ReadSession(reader, Priority.BACKGROUND, Freshness.RECENT, retries=_RETRIES, answered=answered)
