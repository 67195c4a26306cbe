"""A UPS's summary flags, which also rise for alarms that its document does not list."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .signals import Alarm, AlarmKind, Cause, Lane, Severity, Text, alarm_group
from .sources import Source

_NAMES = {
    Severity.INFORMATION: Text("Unlisted notice", "未列出的提示告警"),
    Severity.WARNING: Text("Unlisted warning", "未列出的次要告警"),
    Severity.MAJOR: Text("Unlisted major alarm", "未列出的重要告警"),
    Severity.CRITICAL: Text("Unlisted critical alarm", "未列出的紧急告警"),
}
# Seconds by which a flag may lead or trail the alarm that it stands for.
_SETTLING_TIME = 4.0

type ActiveCauses = Iterable[tuple[Alarm, Iterable[Cause]]]


class SummaryFlag(NamedTuple):
    """Says that some alarm of a severity is active."""

    severity: Severity
    source: Source[bool]
    modes: Collection[str] = ()
    """Keys of the alarms that raise it although they are only information to us."""
    raised_from: Severity | None = None
    """The mildest alarm that raises it, if that is milder than the flag."""

    def is_explained(self, active: ActiveCauses) -> bool:
        mildest = self.raised_from or self.severity
        return any(
            alarm.key in self.modes or cause.severity >= mildest
            for alarm, causes in active
            for cause in causes
        )


@dataclass(frozen=True, slots=True, eq=False)
class UnlistedAlarm(Alarm):
    """Its source gives every flag that is raised; `Unexplained` keeps those that are news."""

    flags: Mapping[Cause, SummaryFlag]


def unlisted_alarm(*flags: SummaryFlag) -> UnlistedAlarm:
    """The row for a UPS's flags, one for each severity at most."""
    causes = {Cause(_NAMES[flag.severity], flag.severity, flag.source): flag for flag in flags}
    name = Text("Unlisted alarm (see the UPS's panel)", "未列出的告警（请查看UPS面板）")
    row = alarm_group("alarm_unlisted", name, AlarmKind.INTERNAL, causes)
    return UnlistedAlarm(row.key, name, row.source, row.kind, row.causes, causes, lane=Lane.ALARMS)


class Unexplained:
    """Follows one UPS's summary flags.

    Flags and alarms come in different replies, so a flag counts only when all the alarms have been
    read again since it rose, and still none accounts for it. It then counts until it falls.
    """

    def __init__(self) -> None:
        self._since: dict[Severity, float] = {}
        self._standing: set[Severity] | None = None

    def judge(
        self,
        row: UnlistedAlarm,
        raised: tuple[Cause, ...] | None,
        active: ActiveCauses,
        alarms_read_at: float,
        now: float,
    ) -> tuple[Cause, ...] | None:
        """The row's value. `alarms_read_at` is when the least fresh of the UPS's own alarms was read."""
        listed = [(alarm, causes) for alarm, causes in active if alarm is not row]
        standing = self._standing or set()
        self._since = {
            cause.severity: self._since.get(cause.severity, now)
            for cause in raised or ()
            if cause.severity in standing or not row.flags[cause].is_explained(listed)
        }
        settled = min(alarms_read_at, now - _SETTLING_TIME)
        standing = {level for level, since in self._since.items() if level in standing or since <= settled}
        # After a start, "none" would announce the end of an alarm that may still stand.
        if raised is None or (self._standing is None and self._since and not standing):
            self._standing = None
            return None
        self._standing = standing
        return tuple(cause for cause in raised if cause.severity in standing)
