"""The record of one frame sent."""

from typing import NamedTuple

from .request import Request


class Attempt(NamedTuple):
    """A request, and whatever came of it. Its reply has not yet been judged by the ledger."""

    request: Request
    sent_at: float
    """On the event loop's clock."""
    seconds: float
    """Until the reply was whole, or the wait ended."""
    received: bytes
    """As it came, stray bytes included and the adapter's echo left out."""
    payload: bytes | None
    """The reply that fitted, without its framing and checksum."""
    error: str | None
    """The reason of the `UpsError` that it ended in."""
