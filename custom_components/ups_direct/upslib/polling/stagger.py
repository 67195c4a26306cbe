"""Keeps the status reads of many UPSes apart."""

import math
from collections import deque
from weakref import WeakKeyDictionary

# Seconds: about what one UPS's outage costs the loop and the recorder. Over 100 fit in the default interval.
_SLOT = 0.004
# A status read itself takes about this long, so the next cannot come sooner.
_SOONEST = 0.04
# This many changes of status within so many seconds are a blackout, which the other UPSes are about to show.
_CROWD, _CROWD_SECONDS = 10, 0.1


class Stagger:
    """Shared by the UPSes on one event loop.

    UPSes that start together, or wait out the same stall, would be read in one burst from then on. When they
    all lose mains, the last one's status would then wait for the work that all the others' outages cause.
    """

    def __init__(self) -> None:
        self._slots: WeakKeyDictionary[object, int] = WeakKeyDictionary()
        self._changes: deque[float] = deque(maxlen=_CROWD)

    def book(self, owner: object, now: float, interval: float) -> float:
        """When `owner` reads next: after `interval`, or sooner if another reads then. Never later."""
        self._slots.pop(owner, None)
        due = now + interval
        wanted, taken = math.floor(due / _SLOT), set(self._slots.values())
        choices = range(wanted, math.floor((now + _SOONEST) / _SLOT), -1)
        self._slots[owner] = slot = next((slot for slot in choices if slot not in taken), wanted)
        return due - (wanted - slot) * _SLOT

    def joins_a_crowd(self, now: float) -> bool:
        """Note a change of status, and tell whether many UPSes have just had one."""
        self._changes.append(now)
        return len(self._changes) == _CROWD and now - self._changes[0] < _CROWD_SECONDS
