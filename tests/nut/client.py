"""A bare NUT client, on loopback only."""

import asyncio
import socket
from contextlib import suppress

HOST = "127.0.0.1"
USERNAME, PASSWORD = "watcher", "Tr0ub4dor&3"


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


class Client:
    """Replies are decoded as ASCII, so that any other byte fails the test."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    async def line(self):
        async with asyncio.timeout(5):
            return (await self.reader.readuntil()).decode("ascii").removesuffix("\n")

    async def ask(self, request):
        self.writer.write(request if isinstance(request, bytes) else f"{request}\n".encode())
        return await self.line()

    async def list(self, what):
        assert await self.ask(f"LIST {what}") == f"BEGIN LIST {what}"
        rows = []
        while (row := await self.line()) != f"END LIST {what}":
            rows.append(row)
        return rows

    async def variables(self, name="ups"):
        rows = [row.split(" ", 3) for row in await self.list(f"VAR {name}")]
        assert all(row[:2] == ["VAR", name] for row in rows)
        return {key: value[1:-1] for _, _, key, value in rows}

    async def status(self, name="ups"):
        """The status, or the error."""
        reply = await self.ask(f"GET VAR {name} ups.status")
        return reply.removeprefix(f'VAR {name} ups.status "').removesuffix('"')

    async def sees(self, status, name="ups", timeout=30):
        """Poll until the status is this; returns those that came before it."""
        before = []
        async with asyncio.timeout(timeout):
            while (now := await self.status(name)) != status:
                before.append(now)
                await asyncio.sleep(0.1)
        return before

    async def log_in(self, name="ups", username=USERNAME, password=PASSWORD):
        assert await self.ask(f"USERNAME {username}") == "OK"
        assert await self.ask(f"PASSWORD {password}") == "OK"
        return await self.ask(f"LOGIN {name}")

    async def is_dropped(self, within=0.1):
        """Whether the server ends the connection in this time, with nothing more to say."""
        try:
            async with asyncio.timeout(within):
                return await self.reader.read(1) == b""
        except ConnectionError:
            return True
        except TimeoutError:
            return False

    async def close(self):
        self.writer.transport.abort()
        with suppress(ConnectionError):
            await self.writer.wait_closed()


class Clients:
    """Connects from any loopback address, and closes what it opened."""

    def __init__(self, port):
        self.port = port
        self._open = []

    async def __call__(self, source=HOST):
        client = Client(*await asyncio.open_connection(HOST, self.port, local_addr=(source, 0)))
        self._open.append(client)
        return client

    async def aclose(self):
        for client in self._open:
            await client.close()
