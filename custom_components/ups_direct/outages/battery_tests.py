"""Follows battery tests, whoever starts them, and judges each from the UPS's alarms and results."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

from homeassistant.util import dt as dt_util

from ..upslib.model.power import Status
from ..upslib.model.signals import Alarm, Meaning, Signal
from ..upslib.model.snapshot import Snapshot
from .memory import BatteryTest, Change, Memory, News, OpenTest, Result

# The alarm of a failed test trails the status.
_VERDICT_AFTER = 15.0
_NO_VERDICT_AFTER = 60.0
# Unseen for longer, a test may have been ended by an outage that has passed.
_LONGEST_GAP = 60.0
_NORMAL = (Status.ONLINE, Status.ECO, Status.GRID_SUPPORT)

RESULT_SIGNALS = ("self_test_result", "calibration_result")
"""A UPS that has these keeps one for each kind of test, and the one that was "running" tells how it ended."""
_REPORTED = {"passed": Result.PASSED, "failed": Result.FAILED, "aborted": Result.INTERRUPTED}


class BatteryTestTracker:
    """Times are the loop's."""

    def __init__(self, memory: Memory, saved_at: float) -> None:
        self._memory = memory
        self._last_seen = saved_at
        self._waiting_since: float | None = None
        self._stops = 0
        self._result_signal: str | None = None

    def observe(
        self, snapshot: Snapshot, signals: Mapping[str, Signal], stops: int, now: float
    ) -> Iterator[News]:
        """`stops` counts the times that the UPS was told to stop a test."""
        if snapshot.power is None:
            self._waiting_since = None
            return
        memory, status = self._memory, snapshot.power.status
        was_stopped, self._stops = stops != self._stops, stops
        gap, self._last_seen = now - self._last_seen, now
        testing = status is Status.BATTERY_TEST
        if memory.open_test is None and not testing:
            return
        failures = _failures(snapshot, signals)
        if (test := memory.open_test) and test.end is None:
            if was_stopped or not (testing or status in _NORMAL):
                test.unless_failed = Result.INTERRUPTED
            elif gap > _LONGEST_GAP and not testing:
                test.unless_failed = Result.UNKNOWN
            if not testing:
                test.end = _timestamp()
        if test and test.end and (result := self._verdict(test, failures, now, overtaken=testing)):
            result = self._as_reported(test, result, snapshot, signals)
            memory.open_test, memory.last_test = None, BatteryTest(test.start, test.end, result)
            self._waiting_since = self._result_signal = None
            yield News(Change.BATTERY_TEST_FINISHED, asdict(memory.last_test))
        if testing:
            running = (key for key in RESULT_SIGNALS if snapshot.values.get(key) == "running")
            self._result_signal = next(running, self._result_signal)
            test = memory.open_test = memory.open_test or OpenTest(_timestamp())
            if failures is not None:
                old = failures if test.old_failures is None else failures.intersection(test.old_failures)
                test.old_failures = sorted(old)

    def _as_reported(
        self, test: OpenTest, by_alarms: str, snapshot: Snapshot, signals: Mapping[str, Signal]
    ) -> str:
        """A test that the UPS broke off raises no alarm, and has not passed."""
        if not any(key in signals for key in RESULT_SIGNALS):
            return by_alarms
        reported = _REPORTED.get(snapshot.values.get(self._result_signal or "", ""))
        if reported is None:
            return Result.UNKNOWN.value if by_alarms == Result.PASSED else by_alarms
        return str(test.unless_failed) if reported is Result.PASSED else reported.value

    def _verdict(
        self, test: OpenTest, failures: set[str] | None, now: float, *, overtaken: bool
    ) -> str | None:
        """None while it is too early to say. A test is `overtaken` when the next has begun."""
        if failures and failures.difference(test.old_failures or ()):
            return Result.FAILED.value
        if self._waiting_since is None:
            self._waiting_since = now
        patience = _NO_VERDICT_AFTER if failures is None else _VERDICT_AFTER
        if not overtaken and now - self._waiting_since < patience:
            return None
        # A failure that has stood all along may be this test's, or an earlier one's.
        is_clear = failures == set() and not overtaken
        return str(test.unless_failed if is_clear or test.unless_failed != Result.PASSED else Result.UNKNOWN)


def _failures(snapshot: Snapshot, signals: Mapping[str, Signal]) -> set[str] | None:
    """The active causes of the alarms that tell of a failed test; None if that is not known."""
    readings = {
        key: snapshot.values.get(key)
        for key, signal in signals.items()
        if isinstance(signal, Alarm) and signal.meaning is Meaning.BATTERY_TEST_FAILED
    }
    found = {f"{key}: {cause.name.en}" for key, causes in readings.items() for cause in causes or ()}
    return found if found or (readings and None not in readings.values()) else None


def _timestamp() -> str:
    return dt_util.utcnow().isoformat(timespec="milliseconds")
