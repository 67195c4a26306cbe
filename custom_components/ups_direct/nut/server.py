"""The sockets, and the bounds on what a client can take."""

import asyncio
import errno
import logging
import socket
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Protocol

from .access import FIXED_LOGINS, Refusal, is_allowed, is_among
from .roster import SLOWEST_POLL
from .served import ServedUps
from .session import Session

_LOGGER = logging.getLogger(__name__)

DEFAULT_PORT = 3493

_LONGEST_LINE = 512
# The kernel would otherwise keep megabytes for each client that does not read.
_SEND_BUFFER = 32 * 1024
_MAX_CONNECTIONS = 256
_MAX_PER_ADDRESS = 32
_FIRST_REQUEST_WITHIN = 10.0
_IDLE_TIME = 60.0
# A login may idle for as long as the slowest poll, so the kernel finds a host that has vanished: in 60 s.
_KEEP_ALIVE = {"TCP_KEEPIDLE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}
# Requests that are already buffered would otherwise be answered without ever yielding the loop.
_PAUSE_BETWEEN_REQUESTS = 0.005
_MAX_WARNINGS = 100

_REASONS = {
    errno.EADDRINUSE: "nut_port_in_use",
    errno.EADDRNOTAVAIL: "nut_address_not_here",
    errno.EAFNOSUPPORT: "nut_address_not_here",
    errno.EACCES: "nut_no_permission",
    errno.EPERM: "nut_no_permission",
}


class ListenError(Exception):
    """The address cannot be listened on; `reason` is a translation key."""

    def __init__(self, error: OSError) -> None:
        super().__init__(error)
        self.reason = _REASONS.get(error.errno or 0, "nut_cannot_listen")


def open_listener(host: str, port: int) -> socket.socket:
    """`host` is an IP address. asyncio's own binding would hide why it failed."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise ListenError(error) from error


def _keep_alive(connection: socket.socket) -> None:
    # The client may have hung up already.
    with suppress(OSError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEP_ALIVE.items():
            if hasattr(socket, name):
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


class Directory(Protocol):
    """What is served, and to whom. Asked at each request, so that a change drops no client."""

    def upses(self) -> Iterable[ServedUps]: ...

    def find(self, name: str) -> ServedUps | None: ...

    def networks(self) -> Iterable[str]: ...

    def logins(self) -> Iterable[tuple[str, str]]: ...


class NutServer:
    """Logs nothing that a client sent, since any word of it may be a password."""

    def __init__(
        self,
        directory: Directory,
        host: str,
        port: int,
        *,
        on_logins_changed: Callable[[], None] = lambda: None,
        on_login: Callable[[str], None] = lambda address: None,
        on_refusal: Callable[[str, Refusal], None] = lambda address, why: None,
    ) -> None:
        self.upses, self.find = directory.upses, directory.find
        self._on_logins_changed, self._on_login, self._on_refusal = on_logins_changed, on_login, on_refusal
        self.refusals: Counter[str] = Counter()
        self._directory = directory
        self._address = host, port
        self._listener: asyncio.Server | None = None
        self._sessions: dict[Session, asyncio.Task[None]] = {}
        self._warned: set[tuple[str, str]] = set()

    @property
    def connections(self) -> int:
        return len(self._sessions)

    @property
    def clients(self) -> list[Session]:
        """Those that are logged in."""
        return [session for session in self._sessions if session.logged_in]

    def clients_of(self, ups: ServedUps) -> list[str]:
        return [session.address for session in self.clients if session.ups is ups]

    def accepts(self, address: str, username: str, password: str) -> bool:
        accepted = is_among((username, password), self._directory.logins())
        if not accepted:
            is_nas = is_among((username, password), FIXED_LOGINS)
            self.refused(address, Refusal.NAS_LOGIN if is_nas else Refusal.LOGIN)
        return accepted

    def refused(self, address: str, why: Refusal) -> None:
        self._note_refusal(address, why.value)
        self._on_refusal(address, why)

    async def listen(self) -> None:
        listener = open_listener(*self._address)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        self._listener = await asyncio.start_server(self._admit, sock=listener, limit=_LONGEST_LINE)

    def stop_listening(self) -> None:
        """Frees the port. Those who are connected stay."""
        if self._listener:
            self._listener.close()
            self._listener = None

    async def close(self) -> None:
        # Clients that we cut off have not shut down, and nobody may be told that they have gone.
        self._on_logins_changed = lambda: None
        self.stop_listening()
        tasks = list(self._sessions.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _admit(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        peer = writer.get_extra_info("peername")
        if peer is None or self._listener is None or not self._has_room_for(peer[0]):
            writer.transport.abort()
            return
        _keep_alive(writer.get_extra_info("socket"))
        session = Session(self, peer[0])
        task = self._sessions[session] = asyncio.create_task(self._serve(session, reader, writer))
        # Not in a `finally`, which a task that is cancelled before it starts never reaches.
        task.add_done_callback(lambda task: self._drop(session, writer))

    def _has_room_for(self, address: str) -> bool:
        if not is_allowed(address, self._directory.networks()):
            self.refused(address, Refusal.NETWORK)
        elif sum(session.address == address for session in self._sessions) >= _MAX_PER_ADDRESS:
            self._note_refusal(address, "too many connections from it")
        elif self.connections >= _MAX_CONNECTIONS:
            self._note_refusal(address, "too many connections in all")
        else:
            return True
        return False

    async def _serve(
        self, session: Session, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        patience = _FIRST_REQUEST_WITHIN
        try:
            while not session.finished:
                # One deadline for both, so that neither a trickle nor an unread reply holds a place.
                async with asyncio.timeout(patience):
                    writer.write(self._answer(session, await reader.readuntil()))
                    await writer.drain()
                patience = SLOWEST_POLL if session.logged_in else _IDLE_TIME
                await asyncio.sleep(_PAUSE_BETWEEN_REQUESTS)
        except asyncio.LimitOverrunError:
            self._note_refusal(session.address, "line too long")
            writer.write(b"ERR TOO-LONG\n")
        except (OSError, asyncio.IncompleteReadError) as error:
            _LOGGER.debug("NUT client %s is gone (%s)", session.address, type(error).__name__)
        except Exception:
            _LOGGER.exception("Unexpected error while serving NUT client %s", session.address)

    def _answer(self, session: Session, line: bytes) -> bytes:
        before = session.logged_in, session.ups
        reply = session.answer(line)
        if session.logged_in and not before[0]:
            self._on_login(session.address)
        if (session.logged_in, session.ups) != before:
            self._on_logins_changed()
        return reply

    def _drop(self, session: Session, writer: asyncio.StreamWriter) -> None:
        # Closing would wait for ever on a client that does not read.
        writer.transport.abort()
        del self._sessions[session]
        session.end()
        if session.logged_in:
            self._on_logins_changed()

    def _note_refusal(self, address: str, why: str) -> None:
        self.refusals[why] += 1
        if (address, why) not in self._warned and len(self._warned) < _MAX_WARNINGS:
            self._warned.add((address, why))
            _LOGGER.warning("Refused NUT client %s: %s", address, why)
