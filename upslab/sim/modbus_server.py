"""Answers Modbus requests for the simulated UPSes.

pymodbus parses each request, so that a frame which only our own code understands does not pass.
"""

import struct
from dataclasses import replace

from pymodbus.pdu import DecodePDU

from .framing import Message
from .modbus_ups import READ_IDENTITY, IgnoredError, ModbusUps, RefusalError

_REQUESTS = DecodePDU(is_server=True)


def exception_reply(request: Message, code: int) -> Message:
    return Message(request.unit, request.function | 0x80, bytes([code]), request.tag)


def answer_modbus(ups: ModbusUps, request: Message) -> Message | None:
    if request.function in ups.ignored_functions:
        return None
    try:
        return replace(request, data=_carry_out(ups, request), frame=b"")
    except RefusalError as refusal:
        return exception_reply(request, refusal.code)
    except IgnoredError:
        return None


def _carry_out(ups: ModbusUps, request: Message) -> bytes:
    function = request.function
    ups.check_function(function)
    pdu = _REQUESTS.decode(bytes([function]) + request.data) if _well_formed(request) else None
    if pdu is None:
        ups.undocumented.append(f"function {function} with data {request.data.hex(' ')}")
        raise RefusalError(ups.bad_count)
    if function == READ_IDENTITY:
        return _identity_reply(ups, *request.data)
    if function in (3, 4):
        values = ups.read(request.unit, function, pdu.address, pdu.count)
        return struct.pack(f">B{len(values)}H", 2 * len(values), *values)
    ups.write(request.unit, function, pdu.address, pdu.registers)
    # A write's reply repeats its address, and its value or count.
    return request.data[:4]


def _identity_reply(ups: ModbusUps, interface: int, access_code: int, first_object: int) -> bytes:
    ups.check_refusals([])
    objects = ups.identity(access_code, first_object)
    # The conformity level, and "no more follows".
    header = bytes([interface, access_code, access_code, 0, 0, len(objects)])
    return header + b"".join(bytes([number, len(value)]) + value for number, value in objects.items())


def _well_formed(request: Message) -> bool:
    data = request.data
    if request.function == READ_IDENTITY:
        return len(data) == 3 and data[0] == 0x0E
    if request.function == 16:
        count = int.from_bytes(data[2:4])
        return 1 <= count <= 123 and len(data) == 5 + 2 * count and data[4] == 2 * count
    return len(data) == 4 and (request.function == 6 or 1 <= int.from_bytes(data[2:]) <= 125)
