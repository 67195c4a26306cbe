"""A bare client for the simulators' own tests."""

import asyncio
import contextlib
import os
import socket

from upslab.sim import Line


class Wire:
    def __init__(self, line):
        if line.transport == "pty":
            self.fd = os.open(line.device, os.O_RDWR | os.O_NOCTTY)
        else:
            self.fd = socket.create_connection((line.host, line.port)).detach()
        os.set_blocking(self.fd, False)

    def __enter__(self):
        return self

    def __exit__(self, *_exception):
        os.close(self.fd)

    def send(self, data):
        os.write(self.fd, data)

    async def read(self, size, patience=5.0):
        """Return `size` bytes, or fewer if the far end closes or time runs out."""
        data = b""
        with contextlib.suppress(TimeoutError, ConnectionError):
            async with asyncio.timeout(patience):
                while len(data) < size:
                    await asyncio.sleep(0.001)
                    with contextlib.suppress(BlockingIOError):
                        if not (piece := os.read(self.fd, size - len(data))):
                            break
                        data += piece
        return data

    async def expect(self, request, reply):
        """Send a request and check the reply; an empty one means silence."""
        self.send(request)
        assert (await self.read(len(reply)) if reply else await self.read(1, 0.05)) == reply


@contextlib.asynccontextmanager
async def connected(units, transport="pty", **options):
    async with Line(units, transport, **options) as line:
        with Wire(line) as wire:
            yield line, wire
