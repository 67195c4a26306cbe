"""Keeps one UPS's snapshot fresh. `poller.py` shows how the parts fit together."""

from .poller import Poller

__all__ = ["Poller"]
