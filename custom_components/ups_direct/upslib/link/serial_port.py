"""Opens serial ports and serial URLs. The only module that touches serialx."""

import asyncio
import errno

from ..errors import LinkError, LinkFailure
from .libraries import Library

SERIALX = Library("serialx")
try:
    from serialx import Parity, SerialException, StopBits, create_serial_connection, get_serial_classes

    _PARITIES = {"N": Parity.NONE, "E": Parity.EVEN, "O": Parity.ODD}
except Exception as _error:  # noqa: BLE001  (a broken package can raise anything)
    SERIALX.import_error = _error

# What a changed interface raises. A missing or faulty port raises none of these.
_BROKEN_CALL = (AttributeError, ImportError, NameError, RuntimeError, TypeError)


async def open_port(
    device: str, baudrate: int, character_format: str, protocol: asyncio.Protocol
) -> asyncio.Transport:
    SERIALX.require()
    try:
        await _check_scheme(device)
        try:
            return await _open(device, baudrate, character_format, protocol)
        except OSError as error:
            if error.errno != errno.EINVAL or character_format == "8N1":
                raise
        # A virtual port carries whole bytes, and rejects any other format.
        return await _open(device, baudrate, "8N1", protocol)
    except _BROKEN_CALL as error:
        raise SERIALX.error() from error


async def _check_scheme(device: str) -> None:
    if "://" in device:
        try:
            await asyncio.get_running_loop().run_in_executor(None, get_serial_classes, device)
        except SerialException as error:
            raise LinkError(LinkFailure.NO_SUCH_PORT) from error


async def _open(
    device: str, baudrate: int, character_format: str, protocol: asyncio.Protocol
) -> asyncio.Transport:
    data_bits, parity, stop_bits = tuple(character_format)
    transport, _ = await create_serial_connection(
        asyncio.get_running_loop(),
        lambda: protocol,
        device,
        baudrate=baudrate,
        byte_size=int(data_bits),
        parity=_PARITIES[parity],
        stopbits=StopBits(int(stop_bits)),
    )
    return transport
