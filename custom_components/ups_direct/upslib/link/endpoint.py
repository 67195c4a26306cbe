"""Where a UPS is plugged in, and how to open it."""

import asyncio
import errno
import socket
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum, auto
from urllib.parse import urlsplit

from ..errors import LinkError, LinkFailure, UpsError
from .host import decimal_address, decimal_url
from .serial_port import open_port

_CONNECT_TIMEOUT = 4.0
_SOCKET_SCHEMES = ("socket", "tcp")
_LOCAL_SCHEMES = ("device://", "linux://", "posix://")
# The line behind a gateway cannot be seen from here; this is every UPS's factory speed.
_GATEWAY_BAUDRATE = 9600
_FAILURES = {
    errno.ENOENT: LinkFailure.NO_SUCH_PORT,
    errno.ENODEV: LinkFailure.NO_SUCH_PORT,
    errno.ENXIO: LinkFailure.NO_SUCH_PORT,
    errno.ENOTDIR: LinkFailure.NO_SUCH_PORT,
    errno.EISDIR: LinkFailure.NOT_A_SERIAL_PORT,
    errno.ENOTTY: LinkFailure.NOT_A_SERIAL_PORT,
    errno.EBUSY: LinkFailure.PORT_IN_USE,
    errno.EACCES: LinkFailure.NO_PERMISSION,
    errno.EPERM: LinkFailure.NO_PERMISSION,
    errno.ECONNREFUSED: LinkFailure.CONNECTION_REFUSED,
}

MODBUS_TCP_PORT = 502
CHARACTER_FORMATS = ("8N1", "8N2", "8E1", "8O1", "7N2", "7E1", "7O1")


class Framing(StrEnum):
    """How frames are delimited and checked."""

    RTU = auto()
    RTU_SWAPPED_CRC = auto()
    ASCII = auto()
    TCP = auto()
    YDN23 = auto()


@dataclass(frozen=True, slots=True)
class SerialEndpoint:
    """A device path, or any URL that serialx opens."""

    device: str
    baudrate: int = 9600
    character_format: str = "8N1"

    @property
    def key(self) -> str:
        """Equal for endpoints that are the same wire."""
        address = self.socket_address
        return NetworkEndpoint(*address).key if address else self.device

    @property
    def byte_time(self) -> float:
        data_bits, parity, stop_bits = tuple(self.character_format)
        return (1 + int(data_bits) + (parity != "N") + int(stop_bits)) / self.baudrate

    @property
    def frame_gap(self) -> float:
        """The silence that ends an RTU frame."""
        return _frame_gap(self.baudrate)

    @property
    def is_remote(self) -> bool:
        """Whether a network lies between us and the serial line."""
        return "://" in self.device and not self.device.startswith(_LOCAL_SCHEMES)

    @property
    def socket_address(self) -> tuple[str, int] | None:
        """The host and port, if bytes go to a TCP socket as they are."""
        with suppress(ValueError):
            url = urlsplit(self.device)
            if url.scheme in _SOCKET_SCHEMES and url.hostname and url.port:
                return url.hostname, url.port
        return None

    @property
    def can_withdraw(self) -> bool:
        """Whether bytes that a stalled network holds up can be kept from arriving later."""
        return not self.is_remote or self.socket_address is not None

    async def connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        # serialx does not hand out its socket, without which nothing can be withdrawn.
        if address := self.socket_address:
            return await NetworkEndpoint(*address).connect(protocol)
        return await open_port(decimal_url(self.device), self.baudrate, self.character_format, protocol)


@dataclass(frozen=True, slots=True)
class NetworkEndpoint:
    """A Modbus TCP server, or a gateway that passes bytes to a serial line."""

    host: str
    port: int

    @property
    def key(self) -> str:
        """Equal for endpoints that are the same wire."""
        return (
            f"[{self.host}]:{self.port}" if ":" in self.host else f"{decimal_address(self.host)}:{self.port}"
        )

    @property
    def byte_time(self) -> float:
        return 10 / _GATEWAY_BAUDRATE

    @property
    def frame_gap(self) -> float:
        return _frame_gap(_GATEWAY_BAUDRATE)

    @property
    def is_remote(self) -> bool:
        return True

    @property
    def socket_address(self) -> tuple[str, int]:
        return self.host, self.port

    @property
    def can_withdraw(self) -> bool:
        return True

    async def connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        loop = asyncio.get_running_loop()
        transport, _ = await loop.create_connection(lambda: protocol, decimal_address(self.host), self.port)
        return transport


type Endpoint = SerialEndpoint | NetworkEndpoint


def _frame_gap(baudrate: int) -> float:
    """3.5 characters of 11 bits, whatever the format; the specification fixes it above 19200 baud."""
    return 0.00175 if baudrate > 19200 else 3.5 * 11 / baudrate


async def open_endpoint(endpoint: Endpoint, protocol: asyncio.Protocol) -> asyncio.Transport:
    """Connect, or raise a `LinkError` that names the cause."""
    try:
        async with asyncio.timeout(_CONNECT_TIMEOUT):
            return await endpoint.connect(protocol)
    except UpsError:
        raise
    # Each serialx backend raises the errors of its own library, and they share no base class.
    except Exception as error:
        # Some servers never send an acknowledgement that serialx waits for, though they are in reach.
        if isinstance(error, TimeoutError) and endpoint.key.startswith("rfc2217://"):
            raise LinkError(LinkFailure.RFC2217_FAILED) from error
        raise LinkError(_failure(error)) from error


def _failure(error: BaseException) -> LinkFailure:
    if isinstance(error, socket.gaierror | UnicodeError):
        return LinkFailure.HOST_UNKNOWN
    if isinstance(error, OSError) and error.errno in _FAILURES:
        return _FAILURES[error.errno]
    # asyncio merges the errors of a name with several addresses into one, without a number.
    if isinstance(error, OSError) and f"[Errno {errno.ECONNREFUSED}]" in str(error):
        return LinkFailure.CONNECTION_REFUSED
    if isinstance(error, ValueError):
        return LinkFailure.NO_SUCH_PORT
    return _failure(error.__cause__) if error.__cause__ else LinkFailure.UNREACHABLE
