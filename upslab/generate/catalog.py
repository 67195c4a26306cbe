"""Every row that a driver can have."""

from collections.abc import Iterator

from custom_components.ups_direct.upslib.drivers.base import Driver
from custom_components.ups_direct.upslib.model import signals
from custom_components.ups_direct.upslib.model.signals import Signal

_PLATFORMS: tuple[tuple[type[Signal], str], ...] = (
    (signals.Alarm, "binary_sensor"),
    (signals.Flag, "binary_sensor"),
    (signals.Choice, "select"),
    (signals.Toggle, "switch"),
    (signals.Amount, "number"),
    (signals.TimeOfDay, "time"),
    (Signal, "sensor"),
)


def all_rows(driver: type[Driver]) -> Iterator[Signal]:
    """The rows of each of its catalog's units, so most come several times."""
    for facts in driver.catalog_facts:
        yield from driver.table(facts)


def platform_of(row: Signal) -> str:
    return next(platform for kind, platform in _PLATFORMS if isinstance(row, kind))
