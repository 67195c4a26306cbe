"""What a search is asked, and what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..config import Tuning, UpsConfig
from ..errors import InvalidValueError
from ..link.endpoint import Endpoint, Framing
from ..model.power import Power
from ..model.snapshot import Identity


@dataclass(frozen=True, slots=True)
class Search:
    """Where to look. What is None is searched for."""

    endpoint: Endpoint
    model: str | None = None
    address: int | None = None
    framing: Framing | None = None
    baudrate: int | None = None
    character_format: str | None = None
    local_echo: bool = False
    tuning: Tuning = field(default_factory=Tuning)
    """The pace to start from. The search only ever slows it."""

    @property
    def first_address(self) -> int:
        return 1 if self.address is None else self.address


class Found(NamedTuple):
    """A UPS, with a few live readings by which its owner can recognise it."""

    config: UpsConfig
    identity: Identity
    power: Power | None
    readings: Mapping[str, Any]
    tuning: Tuning = Tuning()
    """The search's tuning, with the pace that this line turned out to need."""


class AddressError(InvalidValueError):
    """No UPS of the kind searched for can have this address."""

    reason = "address_out_of_range"


class FramingError(InvalidValueError):
    """No UPS of the kind searched for speaks this framing."""

    reason = "framing_not_supported"
