"""The UPS5000's alarms, by subject."""

from collections.abc import Iterator

from ....config import Facts
from ....model.signals import Alarm
from . import battery, converters, monitor, parallel, supply


def alarm_rows(facts: Facts) -> Iterator[Alarm]:
    for subject in (supply, converters, battery, parallel, monitor):
        for named in subject.ALARMS:
            yield named.row(facts)
