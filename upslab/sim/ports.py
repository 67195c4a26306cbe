"""The two ends a client can reach: a pty and a loopback TCP port.

Both work on plain descriptors, so that a fault can open and close them at once, with no task to wait for.
"""

import asyncio
import contextlib
import ctypes
import fcntl
import os
import socket
import struct
import sys
import tempfile
import termios
import tty
from collections.abc import Callable
from pathlib import Path

HOST = "127.0.0.1"
_TCGETS2 = 0x802C542A
_ATTACH_FILTER, _DETACH_FILTER = 26, 27
# A socket filter of one instruction: keep none of the packet.
_DROP_ALL = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))

type Receiver = Callable[[Client, bytes], None]


class Client:
    """The pty's far end, or one accepted socket."""

    def __init__(self, fd: int, port: Port) -> None:
        self._fd = fd
        self._port = port
        self._loop = asyncio.get_running_loop()
        self.buffer = bytearray()
        self.opened_at = self.last_heard = self._loop.time()
        #: Still open, but nothing passes any more.
        self.dead = port.black_hole
        os.set_blocking(fd, False)
        self._loop.add_reader(fd, self._read)
        port.clients.append(self)

    @property
    def is_open(self) -> bool:
        return self in self._port.clients

    def write(self, data: bytes) -> None:
        """Send what fits. A client that does not read loses the rest, as it would on a UART."""
        if self.is_open and not self.dead:
            with contextlib.suppress(OSError):
                os.write(self._fd, data)

    def stall(self, stalled: bool) -> None:
        """Drop this socket's packets unacknowledged, as a broken network does. Linux only."""
        program = struct.pack("HP", 1, ctypes.addressof(_DROP_ALL))
        with socket.socket(fileno=os.dup(self._fd)) as connection, contextlib.suppress(FileNotFoundError):
            connection.setsockopt(socket.SOL_SOCKET, _ATTACH_FILTER if stalled else _DETACH_FILTER, program)

    def close(self) -> None:
        if self.is_open:
            self._port.clients.remove(self)
            self._port.last_closed = self._loop.time()
            self._loop.remove_reader(self._fd)
            os.close(self._fd)

    def _read(self) -> None:
        try:
            data = os.read(self._fd, 4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self.close()
        elif not self.dead:
            self._port.receive(self, data)
            self.last_heard = self._loop.time()


class Port:
    def __init__(self, receive: Receiver) -> None:
        self.receive = receive
        self.clients: list[Client] = []
        self.last_closed = float("-inf")
        #: New clients are accepted and then ignored.
        self.black_hole = False

    def open(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        for client in list(self.clients):
            client.close()

    def client_baudrate(self) -> int | None:
        """Return the rate that the client has set, where it can set one."""
        return None


class PtyPort(Port):
    """A pty behind a symlink. The symlink disappears while the port is closed, as a USB adapter's does."""

    def __init__(self, receive: Receiver, baudrate: int, path: Path | None) -> None:
        super().__init__(receive)
        if not hasattr(termios, f"B{baudrate}"):
            raise ValueError(f"{baudrate} is not a standard baud rate")
        self._speed: int = getattr(termios, f"B{baudrate}")
        self._far_end: int | None = None
        self.path = path or Path(tempfile.gettempdir(), f"ups-direct-{os.urandom(4).hex()}")

    def open(self) -> None:
        # Holding the far end open keeps the pty alive between clients.
        near_end, far_end = os.openpty()
        tty.setraw(far_end)
        mode = termios.tcgetattr(far_end)
        mode[4] = mode[5] = self._speed
        termios.tcsetattr(far_end, termios.TCSANOW, mode)
        try:
            self.path.symlink_to(os.ttyname(far_end))
        except OSError:
            os.close(near_end)
            os.close(far_end)
            raise
        self._far_end = far_end
        Client(near_end, self)

    def close(self) -> None:
        super().close()
        if self._far_end is not None:
            self.path.unlink(missing_ok=True)
            os.close(self._far_end)
            self._far_end = None

    def client_baudrate(self) -> int | None:
        if self._far_end is None:
            return None
        if sys.platform == "linux":
            # tcgetattr cannot report a rate that was set as a plain number.
            return int(struct.unpack_from("I", fcntl.ioctl(self._far_end, _TCGETS2, bytes(44)), 40)[0])
        return int(termios.tcgetattr(self._far_end)[5])


class TcpPort(Port):
    """A listening socket on loopback, which keeps its number when it is opened again."""

    def __init__(
        self, receive: Receiver, number: int, has_room: Callable[[], bool], greet: Callable[[Client], None]
    ) -> None:
        super().__init__(receive)
        self.number = number
        self.accepted = 0
        self._has_room = has_room
        self._greet = greet
        self._listener: socket.socket | None = None

    def open(self) -> None:
        self._listener = socket.create_server((HOST, self.number))
        self._listener.setblocking(False)
        self.number = self._listener.getsockname()[1]
        asyncio.get_running_loop().add_reader(self._listener, self._accept, self._listener)

    def close(self) -> None:
        super().close()
        if self._listener:
            asyncio.get_running_loop().remove_reader(self._listener)
            self._listener.close()
            self._listener = None

    def _accept(self, listener: socket.socket) -> None:
        with contextlib.suppress(OSError), listener.accept()[0] as connection:
            self.accepted += 1
            if self._has_room():
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._greet(Client(connection.detach(), self))
