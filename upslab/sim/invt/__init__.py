"""A simulated INVT UPS of any series, with its power modules."""

from .ups import InvtUps

__all__ = ["InvtUps"]
