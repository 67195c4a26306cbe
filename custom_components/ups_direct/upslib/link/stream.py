"""One open connection, as a bounded buffer of received bytes."""

import asyncio
import fcntl
import socket
import struct
import termios
from contextlib import suppress

from .endpoint import Endpoint, open_endpoint
from .serial_port import SERIALX

# Room for an echo, the longest frame and a stray one. Under endless noise the oldest bytes go.
_MAX_BUFFER = 2048
_CLOSE_TIMEOUT = 2.0
_FIRST_BYTES = 32


def _all_acknowledged(descriptor: int) -> bool:
    """Whether the other end has all that was sent on a socket. False where the system does not say."""
    try:
        return fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4)) == bytes(4)
    except OSError:
        return False


class Stream(asyncio.Protocol):
    """Collects what arrives until it is taken or cleared."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._transport: asyncio.Transport
        self._waiter: asyncio.Future[None] | None = None
        self._closed: asyncio.Future[None] = self._loop.create_future()
        self.buffer = b""
        self.first_bytes = b""
        """How the other end began, which shows what kind of server it is."""
        self.bytes_received = 0
        self.opened_at = 0.0
        self.last_received = float("-inf")

    @classmethod
    async def open(cls, endpoint: Endpoint) -> Stream:
        stream = cls()
        stream._transport = await open_endpoint(endpoint, stream)
        stream.opened_at = stream._loop.time()
        return stream

    @property
    def is_open(self) -> bool:
        return not self._closed.done() and not self._transport.is_closing()

    def send(self, frame: bytes) -> None:
        """Send a frame. Whatever came before it cannot be its reply, and is dropped."""
        self.buffer = b""
        try:
            self._transport.write(frame)
        except (AttributeError, TypeError) as error:
            raise SERIALX.error() from error

    async def wait(self, deadline: float) -> bool:
        """Wait for more bytes; False at the deadline, or once closed."""
        if self._closed.done() or self._loop.time() >= deadline:
            return False
        before = self.bytes_received
        self._waiter = self._loop.create_future()
        timer = self._loop.call_at(deadline, self._wake)
        try:
            await self._waiter
        finally:
            timer.cancel()
            self._waiter = None
        return self.bytes_received != before

    def withdraw(self) -> None:
        """Keep what was sent from arriving later. The kernel would go on trying, even after a close.

        That takes a reset, which is not for every socket: it is sent only once, and a gateway that misses
        it keeps the slot taken.
        """
        if self.is_open and (connection := self._transport.get_extra_info("socket")):
            with suppress(OSError):
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            if self._transport.get_write_buffer_size() or not _all_acknowledged(connection.fileno()):
                self._transport.abort()

    async def close(self) -> None:
        """Close without flushing: a command still queued must not go out later."""
        self._transport.abort()
        await asyncio.wait([self._closed], timeout=_CLOSE_TIMEOUT)

    def data_received(self, data: bytes) -> None:
        self.buffer = (self.buffer + data)[-_MAX_BUFFER:]
        if self.bytes_received < _FIRST_BYTES:
            self.first_bytes = (self.first_bytes + data)[:_FIRST_BYTES]
        self.bytes_received += len(data)
        self.last_received = self._loop.time()
        self._wake()

    def connection_lost(self, exc: Exception | None) -> None:
        if not self._closed.done():
            self._closed.set_result(None)
        self._wake()

    def _wake(self) -> None:
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)
