"""Talks to UPSes. Imports nothing from Home Assistant.

`detect` turns a `Search` into a `UpsConfig`. A `Ups` polls that over a link from a `LinkPool`, and hands
out a `Snapshot` for each change. The kinds of signal are in `model.signals`, and the errors in `errors`.
"""

from .config import Tuning, UpsConfig
from .detection import Found, Search, detect
from .drivers import DRIVERS
from .errors import UpsError
from .link.endpoint import Framing, NetworkEndpoint, SerialEndpoint
from .link.pool import LinkPool
from .model.commands import Command
from .model.power import Power, Status
from .model.signals import Signal
from .model.snapshot import ActiveAlarm, Identity, Snapshot
from .ups import Ups

__all__ = [
    "DRIVERS",
    "ActiveAlarm",
    "Command",
    "Found",
    "Framing",
    "Identity",
    "LinkPool",
    "NetworkEndpoint",
    "Power",
    "Search",
    "SerialEndpoint",
    "Signal",
    "Snapshot",
    "Status",
    "Tuning",
    "Ups",
    "UpsConfig",
    "UpsError",
    "detect",
]
