"""The search's hold on a port or socket."""

from contextlib import AsyncExitStack

from ..config import UpsConfig
from ..link.endpoint import Endpoint, Framing, NetworkEndpoint
from ..link.link import Link
from ..link.pool import LinkPool


class Wire:
    """Keeps one connection for as long as it can: each new one costs a cheap gateway a second or more."""

    def __init__(self, pool: LinkPool) -> None:
        self._pool = pool
        self._held = AsyncExitStack()
        self._link: Link | None = None
        self._last: UpsConfig | None = None
        self.has_let_go = False
        """Whether an earlier connection of this search may still be taking up the gateway's slot."""

    async def link_for(self, config: UpsConfig) -> Link:
        if self._last and _needs_new_connection(self._last, config):
            await self.close()
            self.has_let_go = True
        if self._link is None:
            self._link = await self._held.enter_async_context(self._pool.use(config.endpoint))
            self._held.enter_context(self._link.keeping_connection())
        self._last = config
        return self._link

    async def close(self) -> None:
        self._link = None
        await self._held.aclose()


def is_remote(endpoint: Endpoint) -> bool:
    return isinstance(endpoint, NetworkEndpoint) or "://" in endpoint.device


def _needs_new_connection(last: UpsConfig, config: UpsConfig) -> bool:
    # A Modbus TCP server takes another framing for a header, and waits for the rest of that frame.
    out_of_step = config.framing is Framing.TCP and last.framing is not Framing.TCP
    return out_of_step or config.endpoint != last.endpoint
