"""What is known of a wire from one link to the next."""

from dataclasses import dataclass, field

from .ledger import Ledger
from .second_master import ForeignReplies


@dataclass(slots=True)
class WireMemory:
    """It outlives a link: a reply from before a reload can arrive after it."""

    ledger: Ledger = field(default_factory=Ledger)
    foreign: ForeignReplies = field(default_factory=ForeignReplies)
    closed_at: float = float("-inf")
    """When we last closed a network connection."""
