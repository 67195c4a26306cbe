"""Finds out what is on a port or host, with documented reads only."""

from .evidence import Evidence
from .finder import detect
from .terms import AddressError, Found, FramingError, Search

__all__ = ["AddressError", "Evidence", "Found", "FramingError", "Search", "detect"]
