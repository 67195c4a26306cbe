"""Records what keeps a process's event loop from answering. It only watches, and changes nothing.

Home Assistant runs this file before it starts, so it imports nothing from this project.
"""

import atexit
import gc
import json
import selectors
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

#: In Home Assistant's configuration directory: a line for each process that has ended.
FILE = "stalls.jsonl"
_SHORTEST = 0.001
# A selector rounds its time-out up to this.
_TIMER_RESOLUTION = 0.001


class Collection(NamedTuple):
    """A garbage collection, on any thread: it stops them all."""

    start: float
    end: float


class Turn(NamedTuple):
    """A stretch in which the loop had work to do. The three parts are seconds, and leave collections out."""

    start: float
    end: float
    own: float
    """CPU time of the loop's thread."""
    other_threads: float
    """CPU time of the threads with which it shares the interpreter's lock."""
    not_running: float
    """The rest: the machine ran something else, or a call blocked."""


class Stalls(NamedTuple):
    collections: list[Collection]
    turns: list[Turn]


class Recorder:
    """Create it on the loop's thread, and feed it the start and end of each wait and collection."""

    def __init__(self) -> None:
        # Plain tuples of numbers, which the collector stops tracking: the record must not lengthen its work.
        self.collections: list[tuple[float, float]] = []
        self.turns: list[tuple[float, float, float, float, float]] = []
        self._thread = threading.get_ident()
        self._collection_began = (0.0, 0.0)
        self._collecting = self._own_collecting = self._others_collecting = 0.0
        self._turn_began = self._wait_began = self._clocks()

    def on_collection(self, phase: str, info: object) -> None:
        now, cpu = time.time(), time.thread_time()
        if phase == "start":
            self._collection_began = now, cpu
            return
        began, cpu_before = self._collection_began
        if now - began < _SHORTEST:
            return
        self.collections.append((began, now))
        self._collecting += now - began
        if threading.get_ident() == self._thread:
            self._own_collecting += cpu - cpu_before
        else:
            self._others_collecting += cpu - cpu_before

    def before_wait(self) -> None:
        self._wait_began = end, own, others, collecting = self._clocks()
        start, own_before, others_before, collecting_before = self._turn_began
        if end - start >= _SHORTEST:
            rest = max(0, end - start - (collecting - collecting_before))
            own = min(rest, max(0, own - own_before))
            others = min(rest - own, max(0, others - others_before))
            self.turns.append((start, end, own, others, rest - own - others))

    def after_wait(self, timeout: float | None) -> None:
        now, own, others, collecting = self._clocks()
        began, _, others_before, collecting_before = self._wait_began
        # A wait that outlasts its time-out was held up, so the turn counts from when it should have begun.
        late = 0 if timeout is None else max(0, now - began - timeout - (_TIMER_RESOLUTION if timeout else 0))
        others -= min(late, others - others_before)
        collecting -= min(late, collecting - collecting_before)
        self._turn_began = now - late, own, others, collecting

    def stalls(self) -> Stalls:
        return Stalls(list(map(Collection._make, self.collections)), list(map(Turn._make, self.turns)))

    def save(self, directory: Path) -> None:
        with (directory / FILE).open("a") as file:
            print(json.dumps([self.collections, self.turns]), file=file)

    def _clocks(self) -> tuple[float, float, float, float]:
        own = time.thread_time()
        others = time.process_time() - own
        return time.time(), own - self._own_collecting, others - self._others_collecting, self._collecting


def record() -> Recorder:
    """Watch this thread's event loop, and every collection, for as long as the process lives."""
    recorder, thread, select = Recorder(), threading.get_ident(), selectors.DefaultSelector.select

    # No timer is used, since its ticks would count in the rows on CPU.
    def timed_select(selector: Any, timeout: float | None = None) -> Any:
        if threading.get_ident() != thread:
            return select(selector, timeout)
        recorder.before_wait()
        try:
            return select(selector, timeout)
        finally:
            recorder.after_wait(timeout)

    selectors.DefaultSelector.select = timed_select  # type: ignore[method-assign,assignment]
    gc.callbacks.append(recorder.on_collection)
    return recorder


def count_records(directory: Path) -> int:
    path = directory / FILE
    return path.read_text().count("\n") if path.exists() else 0


def load(directory: Path) -> Stalls:
    """What the processes that ran in this directory have recorded."""
    stalls = Stalls([], [])
    for line in (directory / FILE).read_text().splitlines():
        collections, turns = json.loads(line)
        stalls.collections.extend(map(Collection._make, collections))
        stalls.turns.extend(map(Turn._make, turns))
    return stalls


if __name__ == "__main__":
    atexit.register(record().save, Path.cwd())
