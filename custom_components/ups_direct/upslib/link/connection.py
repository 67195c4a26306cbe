"""When a wire is opened, given up and opened again."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from .endpoint import Endpoint
from .memory import WireMemory
from .stream import Stream

# A gateway that lost power leaves its socket open at our end. Any sooner, and a late reply is thrown away.
_REOPEN_AFTER_SILENCE = 6.0
# Some gateways lose what is sent in a connection's first second, and would do so on each new one.
_WARM_UP = 1.2
# A gateway with one slot frees it only a moment after a close.
_SLOT_RELEASE = 0.5


class Connection:
    """Opens its endpoint when needed, and again once it seems dead."""

    def __init__(self, endpoint: Endpoint, memory: WireMemory, statistics: Counter[str]) -> None:
        self._endpoint, self._memory, self._statistics = endpoint, memory, statistics
        self._loop = asyncio.get_running_loop()
        self._stream: Stream | None = None
        self._keepers = 0
        self._silent_since: float | None = None
        self._last_unanswered = 0.0

    @contextmanager
    def kept(self) -> Iterator[None]:
        self._keepers += 1
        try:
            yield
        finally:
            self._keepers -= 1

    async def open(self) -> Stream:
        if self._stream and self._seems_dead(self._stream):
            await self.close()
        if self._stream is None:
            if (wait := self._memory.closed_at + _SLOT_RELEASE - self._loop.time()) > 0:
                await asyncio.sleep(wait)
            self._stream = await Stream.open(self._endpoint)
            self._statistics["connections"] += 1
        return self._stream

    async def close(self) -> None:
        stream, self._stream, self._silent_since = self._stream, None, None
        if stream:
            if stream.is_open and self._endpoint.is_remote:
                self._memory.closed_at = self._loop.time()
            await stream.close()

    def answered(self) -> None:
        self._silent_since = None

    def unanswered(self, sent_at: float) -> None:
        self._last_unanswered = sent_at
        if self._silent_since is None:
            self._silent_since = sent_at

    def _seems_dead(self, stream: Stream) -> bool:
        if not stream.is_open:
            return True
        if self._silent_since is None or self._keepers:
            return False
        if self._endpoint.is_remote and self._last_unanswered - stream.opened_at < _WARM_UP:
            return False
        return not stream.bytes_received or self._loop.time() - self._silent_since >= _REOPEN_AFTER_SILENCE
