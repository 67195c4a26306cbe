"""What becomes of an outage that was going on when Home Assistant stopped."""

from ..upslib.polling.outage import LONGEST_GAP, ResumedOutage
from .memory import Change, Memory

# Home Assistant is often off for the rest of an outage, and hosts wait for its `power_restored`.
# After this long, whatever was to be done about that outage has been done by somebody else.
_FORGOTTEN_AFTER = 7 * 24 * 3600


def close_forgotten_outage(memory: Memory) -> None:
    if memory.age > _FORGOTTEN_AFTER:
        close_outage_quietly(memory)


def close_outage_quietly(memory: Memory) -> None:
    """Log it for as long as it was seen, and announce nothing of it."""
    alarms = (Change.ALARM_RAISED, Change.ALARM_CLEARED)
    memory.held = [news for news in memory.held if news.change in alarms]
    if memory.outage:
        memory.outage.partly_unobserved = True
        memory.end_outage()


def resumed_outage(memory: Memory) -> ResumedOutage | None:
    """The outage, if it was seen so lately that it can be taken to go on."""
    if memory.outage is None or memory.age > LONGEST_GAP:
        return None
    # With the link lost, there is no telling how long before the last save the battery was seen low.
    return ResumedOutage(
        memory.outage.duration + memory.age, memory.outage.battery_low and not memory.link_lost
    )
