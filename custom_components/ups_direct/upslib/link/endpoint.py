"""Where a UPS is plugged in, and how to open it."""

import asyncio
import errno
import socket
from dataclasses import dataclass
from enum import StrEnum, auto

import serialx

from ..errors import LinkError, LinkFailure

_CONNECT_TIMEOUT = 4.0
_PARITIES = {"N": serialx.Parity.NONE, "E": serialx.Parity.EVEN, "O": serialx.Parity.ODD}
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
        return self.device.removeprefix("socket://")

    @property
    def byte_time(self) -> float:
        data_bits, parity, stop_bits = tuple(self.character_format)
        return (1 + int(data_bits) + (parity != "N") + int(stop_bits)) / self.baudrate

    async def connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        try:
            return await self._open(protocol, self.character_format)
        except OSError as error:
            if error.errno != errno.EINVAL or self.character_format == "8N1":
                raise
        # A virtual port carries whole bytes, and rejects any other format.
        return await self._open(protocol, "8N1")

    async def _open(self, protocol: asyncio.Protocol, character_format: str) -> asyncio.Transport:
        data_bits, parity, stop_bits = tuple(character_format)
        transport, _ = await serialx.create_serial_connection(
            asyncio.get_running_loop(),
            lambda: protocol,
            self.device,
            baudrate=self.baudrate,
            byte_size=int(data_bits),
            parity=_PARITIES[parity],
            stopbits=serialx.StopBits(int(stop_bits)),
        )
        return transport


@dataclass(frozen=True, slots=True)
class NetworkEndpoint:
    """A Modbus TCP server, or a gateway that passes bytes to a serial line."""

    host: str
    port: int

    @property
    def key(self) -> str:
        """Equal for endpoints that are the same wire."""
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def byte_time(self) -> float:
        # The line behind a gateway cannot be seen from here; this is every UPS's factory speed.
        return 10 / 9600

    async def connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        loop = asyncio.get_running_loop()
        transport, _ = await loop.create_connection(lambda: protocol, self.host, self.port)
        return transport


type Endpoint = SerialEndpoint | NetworkEndpoint


async def open_endpoint(endpoint: Endpoint, protocol: asyncio.Protocol) -> asyncio.Transport:
    """Connect, or raise a `LinkError` that names the cause."""
    try:
        async with asyncio.timeout(_CONNECT_TIMEOUT):
            return await endpoint.connect(protocol)
    # Each serialx backend raises the errors of its own library, and they share no base class.
    except Exception as error:
        raise LinkError(_failure(error)) from error


def _failure(error: BaseException) -> LinkFailure:
    if isinstance(error, socket.gaierror | UnicodeError):
        return LinkFailure.HOST_UNKNOWN
    if isinstance(error, OSError) and error.errno in _FAILURES:
        return _FAILURES[error.errno]
    # asyncio merges the errors of a name with several addresses into one, without a number.
    if isinstance(error, OSError) and f"[Errno {errno.ECONNREFUSED}]" in str(error):
        return LinkFailure.CONNECTION_REFUSED
    if isinstance(error, ValueError | serialx.common.UnknownUriScheme):
        return LinkFailure.NO_SUCH_PORT
    return _failure(error.__cause__) if error.__cause__ else LinkFailure.UNREACHABLE
