"""All that a driver sees of the reader."""

from typing import Any, Protocol

from ..model.sources import Source


class Look(Protocol):
    """The reads of one job, such as one status. It never gives a word that is older than was asked for."""

    incomplete: bool
    """Whether `try_read` has failed."""
    unanswered: bool
    """Whether it has failed for want of a reply, which may yet come."""

    async def require[T](self, source: Source[T]) -> T:
        """A value that the UPS must have. A refusal is raised; no valid value is an `UnknownCodeError`."""

    async def read(self, *sources: Source[Any], max_age: float = 0) -> list[Any]:
        """The values, None for any that the UPS lacks. Those younger than `max_age` are not read again."""

    async def try_read(self, *sources: Source[Any], max_age: float = 0) -> list[Any]:
        """Like `read`, but a failure gives None for all, and sets `incomplete`."""
