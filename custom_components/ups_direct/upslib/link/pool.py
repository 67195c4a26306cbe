"""Gives all UPSes on one port or gateway the same link."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ..errors import LinkError, LinkFailure
from .endpoint import Endpoint, SerialEndpoint
from .link import Link
from .memory import WireMemory


class LinkPool:
    """Keeps a link for as long as somebody uses it."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}
        self._closing: dict[str, asyncio.Task[None]] = {}
        self._memories: defaultdict[str, WireMemory] = defaultdict(WireMemory)

    def in_use(self, endpoint: Endpoint) -> Endpoint | None:
        """The settings that this wire is open with, if it is."""
        link = self._links.get(endpoint.key)
        return link.endpoint if link else None

    @asynccontextmanager
    async def use(self, endpoint: Endpoint) -> AsyncIterator[Link]:
        key = endpoint.key
        if closing := self._closing.get(key):
            await asyncio.wait([closing])
        if key not in self._links:
            self._links[key] = Link(endpoint, self._memories[key])
        link = self._links[key]
        if isinstance(endpoint, SerialEndpoint) and isinstance(link.endpoint, SerialEndpoint):
            theirs = link.endpoint.baudrate, link.endpoint.character_format
            if theirs != (endpoint.baudrate, endpoint.character_format):
                raise LinkError(LinkFailure.LINE_CONFLICT)
        link.users += 1
        try:
            yield link
        finally:
            link.users -= 1
            if not link.users:
                del self._links[key]
                # Its own task, so that the port is released even if the last user is cancelled.
                self._closing[key] = asyncio.create_task(link.close())
                await asyncio.shield(self._closing[key])
