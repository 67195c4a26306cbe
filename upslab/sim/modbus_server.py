"""pymodbus's server, answering for the simulated Modbus UPSes.

The line does the framing, so that it can pace and damage frames. It reaches the server through
an in-memory connection, which needs no second port.
"""

import asyncio
from dataclasses import replace
from typing import Any

from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.pdu import register_message as pdus
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import SimData, SimDevice

from .framing import Message, TcpFramer
from .modbus_ups import ModbusUps, RefusalError


def exception_reply(request: Message, code: int) -> Message:
    return Message(request.unit, request.function | 0x80, bytes([code]), request.tag)


def _well_formed(request: Message) -> bool:
    data = request.data
    if request.function == 16:
        count = int.from_bytes(data[2:4])
        return 1 <= count <= 123 and len(data) == 5 + 2 * count and data[4] == 2 * count
    return len(data) == 4 and (request.function == 6 or 1 <= int.from_bytes(data[2:]) <= 125)


class _Replies(asyncio.Transport):
    def __init__(self) -> None:
        super().__init__()
        self.frames: asyncio.Queue[bytes] = asyncio.Queue()

    def write(self, data: bytes | bytearray | memoryview) -> None:
        self.frames.put_nowait(bytes(data))

    def close(self) -> None:
        self.frames.shutdown()


class ModbusServer:
    """Answers one request at a time. Create it inside the running loop."""

    _ups: ModbusUps

    def __init__(self) -> None:
        self._framer = TcpFramer()
        self._replies = _Replies()
        # The server insists on a datastore. Ours is computed for each request, by the PDUs below.
        server = ModbusTcpServer(
            SimDevice(0, SimData(0)), address=("127.0.0.1", 0), custom_pdu=self._request_classes()
        )
        self._connection = server.handle_new_connection()
        self._connection.connection_made(self._replies)

    async def answer(self, ups: ModbusUps, request: Message) -> Message | None:
        if request.function in ups.ignored_functions:
            return None
        try:
            ups.check_function(request.function)
        except RefusalError as refusal:
            return exception_reply(request, refusal.code)
        if not _well_formed(request):
            ups.undocumented.append(f"function {request.function} with data {request.data.hex(' ')}")
            return exception_reply(request, ups.bad_count)
        self._ups = ups
        self._connection.data_received(self._framer.wrap(request))
        frame = await self._replies.frames.get()
        return replace(request, function=frame[7], data=frame[8:], frame=b"")

    def _execute(self, pdu: ModbusPDU) -> ModbusPDU:
        function = pdu.function_code
        try:
            if function in (3, 4):
                values = self._ups.read(pdu.dev_id, function, pdu.address, pdu.count)
                if function == 3:
                    return pdus.ReadHoldingRegistersResponse(registers=values)
                return pdus.ReadInputRegistersResponse(registers=values)
            self._ups.write(pdu.dev_id, function, pdu.address, pdu.registers)
        except RefusalError as refusal:
            return ExceptionResponse(function, refusal.code)
        if function == 6:
            return pdus.WriteSingleRegisterResponse(address=pdu.address, registers=pdu.registers)
        return pdus.WriteMultipleRegistersResponse(address=pdu.address, count=pdu.count)

    def _request_classes(self) -> list[type[ModbusPDU]]:
        async def datastore_update(pdu: ModbusPDU, *_args: Any) -> ModbusPDU:
            return self._execute(pdu)

        return [
            type(base.__name__, (base,), {"datastore_update": datastore_update})
            for base in (
                pdus.ReadHoldingRegistersRequest,
                pdus.ReadInputRegistersRequest,
                pdus.WriteSingleRegisterRequest,
                pdus.WriteMultipleRegistersRequest,
            )
        ]
