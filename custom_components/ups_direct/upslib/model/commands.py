"""What a UPS can be told to do."""

from enum import StrEnum, auto

MAX_DELAY = 999
"""Seconds."""
SAFE_DELAY = 60
"""Seconds that leave time to cancel, for a shutdown that names no delay."""


class Command(StrEnum):
    """One frame that acts on the UPS. The delayed ones carry a delay, or use one stored in it."""

    START = auto()
    START_DELAYED = auto()
    STOP_INVERTER = auto()
    STOP_OUTPUT = auto()
    STOP_OUTPUT_DELAYED = auto()
    STOP_AND_RETURN = auto()
    """The output goes off after a delay, and comes back with mains."""
    CANCEL_SHUTDOWN = auto()
    START_QUICK_TEST = auto()
    STOP_QUICK_TEST = auto()
    START_MAINTENANCE_TEST = auto()
    STOP_MAINTENANCE_TEST = auto()
    MUTE_BEEPER = auto()
    UNMUTE_BEEPER = auto()
    TEST_BEEPER = auto()


DELAY_SETTINGS = {Command.START_DELAYED: "start_delay", Command.STOP_OUTPUT_DELAYED: "shutdown_delay"}
"""The key of the setting that holds each delayed command's delay."""
