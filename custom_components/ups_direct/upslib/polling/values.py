"""Turns words into the values of signals, and lets go of those that are no longer fresh."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..model.signals import Alarm, Cause, Lane, Signal
from ..model.snapshot import ActiveAlarm
from ..model.sources import Block, Cell
from ..model.summary import Unexplained, UnlistedAlarm
from ..reader import Reader
from .low_battery import is_warning
from .schedule import Schedule

_FOREVER = float("inf")
# Low battery is unknown without it, and a bad wire can keep one block from being read for 15 s.
_SHORTEST_WARNING_LIFETIME = 22.0


class Values:
    """The fresh values of the signals that somebody wants."""

    def __init__(self, reader: Reader, schedule: Schedule) -> None:
        self.current: dict[str, Any] = {}
        self.changed: set[str] = set()
        self.sampled: set[str] = set()
        self.alarms_changed = False
        self._reader = reader
        self._schedule = schedule
        self._wanted: dict[str, Signal] = {}
        self._by_cell: dict[Cell, list[Signal]] = {}
        self._by_block: dict[Block, list[Signal]] = {}
        self._summary: dict[str, Alarm] = {}
        self._warnings: list[Alarm] = []
        self._unexplained: dict[str, Unexplained] = {}
        self._expires: dict[str, float] = {}
        self._next_expiry = _FOREVER

    def follow(self, signals: Iterable[Signal], now: float) -> None:
        """Keep these signals from now on, and no others."""
        self.refresh()
        self._wanted = wanted = {signal.id: signal for signal in signals}
        by_cell = defaultdict(list)
        for signal in wanted.values():
            for cell in set(signal.source.cells):
                by_cell[cell].append(signal)
        self._by_cell, self._by_block = dict(by_cell), {}
        self._summary = {
            key: signal for key, signal in wanted.items() if isinstance(signal, Alarm) and in_summary(signal)
        }
        self._warnings = [alarm for alarm in self._summary.values() if is_warning(alarm)]
        self.alarms_changed = True
        for key in self.current.keys() - wanted.keys():
            self._drop(key)
        for key, signal in wanted.items():
            expires = self._reader.read_at(signal.source.cells) + self._lifetime(signal)
            if key in self.current or expires > now:
                self._update(signal, max(expires, self._expires.get(key, expires)), decode=True)

    def refresh(self) -> None:
        """Take in the blocks that have been read since the last call."""
        for block, words_changed in self._reader.take_updates().items():
            self._take(block, words_changed)

    def shorten_lives(self, now: float) -> None:
        """Periods have changed: no value outlives one that is read now."""
        for key, expires in self._expires.items():
            self._expires[key] = min(expires, now + self._lifetime(self._wanted[key]))
        self._next_expiry = min(self._expires.values(), default=_FOREVER)

    def extend_lives(self, seconds: float) -> None:
        """Nothing could be read for this long, through no fault of the UPS."""
        self._expires = {key: expires + seconds for key, expires in self._expires.items()}
        self._next_expiry += seconds

    def expire(self, now: float) -> None:
        if now >= self._next_expiry:
            for key in [key for key, expires in self._expires.items() if expires <= now]:
                self._drop(key)
            self._next_expiry = min(self._expires.values(), default=_FOREVER)

    def clear(self) -> None:
        self.expire(_FOREVER)

    def published(self) -> None:
        self.changed.clear()
        self.sampled.clear()
        self.alarms_changed = False

    @property
    def lacks_warning(self) -> bool:
        """Whether the UPS refuses every low battery warning that it should have."""
        return bool(self._wanted) and all(map(self._is_missing, self._warnings))

    def warning(self) -> bool | None:
        """The UPS's own low battery warning. It does not wait for the other alarms."""
        offered = [alarm.id for alarm in self._warnings if not self._is_missing(alarm)]
        if any(self.current.get(key) for key in offered):
            return True
        return False if offered and all(key in self.current for key in offered) else None

    def alarms(self) -> tuple[tuple[ActiveAlarm, ...], bool]:
        """The active alarms, worst first, and whether all the UPS's own are accounted for."""
        active = [
            ActiveAlarm(alarm, self.current[key])
            for key, alarm in self._summary.items()
            if self.current.get(key)
        ]
        own = [alarm for alarm in self._summary.values() if alarm.part is None]
        unread = [alarm for alarm in own if alarm.id not in self.current]
        # Firmware may lack some alarms. One that refuses most of them has not said that all is well.
        complete = 2 * len(unread) < len(own) and all(map(self._is_missing, unread))
        return tuple(sorted(active, key=lambda alarm: -alarm.severity)), complete

    def _lifetime(self, signal: Signal) -> float:
        lifetime = self._schedule.lifetime(signal.lane)
        is_clear_warning = is_warning(signal) and not self.current.get(signal.id)
        return max(lifetime, _SHORTEST_WARNING_LIFETIME) if is_clear_warning else lifetime

    def _take(self, block: Block, words_changed: bool) -> None:
        if block not in self._by_block:
            touched = (signal for cell in block.cells for signal in self._by_cell.get(cell, ()))
            self._by_block[block] = list(dict.fromkeys(touched))
        now = self._reader.now()
        for signal in self._by_block[block]:
            expires = self._reader.read_at(signal.source.cells) + self._lifetime(signal)
            if expires > now:
                self._update(signal, expires, decode=words_changed)
                if signal.lane is not Lane.STATUS:
                    self.sampled.add(signal.id)
            elif words_changed and signal.id in self.current:
                # Its other block is old. That one may come back unchanged, and the change would be lost.
                self._update(signal, self._expires[signal.id], decode=True)

    def _update(self, signal: Signal, expires: float, *, decode: bool) -> None:
        key = signal.id
        if self._is_missing(signal):
            self._drop(key)
            return
        self._expires[key] = expires
        self._next_expiry = min(self._next_expiry, expires)
        if decode or key not in self.current or isinstance(signal, UnlistedAlarm):
            value = self._reader.decode(signal.source)
            if isinstance(signal, UnlistedAlarm):
                value = self._unlisted(signal, value)
            if key not in self.current or self.current[key] != value:
                self.current[key] = value
                self._note_change(key)

    def _unlisted(self, row: UnlistedAlarm, raised: tuple[Cause, ...] | None) -> tuple[Cause, ...] | None:
        if row.id not in self.current:
            self._unexplained[row.id] = Unexplained()
        summary = self._summary.values() if raised else ()
        active = [(alarm, self.current[alarm.id]) for alarm in summary if self.current.get(alarm.id)]
        own = (cell for alarm in summary if alarm.part is None for cell in alarm.source.cells)
        return self._unexplained[row.id].judge(
            row, raised, active, self._reader.read_at(own), self._reader.now()
        )

    def _is_missing(self, signal: Signal) -> bool:
        return bool(self._reader.holes) and self._reader.holes.issuperset(signal.source.cells)

    def _drop(self, key: str) -> None:
        self._expires.pop(key, None)
        self.alarms_changed |= key in self._summary
        if key in self.current:
            del self.current[key]
            self._note_change(key)

    def _note_change(self, key: str) -> None:
        self.changed.add(key)
        self.alarms_changed |= key in self._summary


def in_summary(signal: Signal) -> bool:
    """Whether this is an alarm that is always read."""
    return isinstance(signal, Alarm) and signal.lane is Lane.ALARMS
