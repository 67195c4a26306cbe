"""An APC Smart-UPS (SMT, SMX or SRT), after register map 990-9840B and owners' reports of real units."""

from .ups import ApcSmartUps

__all__ = ["ApcSmartUps"]
