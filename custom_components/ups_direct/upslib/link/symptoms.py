"""Says why no reply was found, from what came in its place."""

import re

from ..errors import GarbledReplyError, Symptom, UnansweredError
from .endpoint import Endpoint
from .ledger import Ledger
from .request import Request
from .stream import Stream

# IAC, a verb and an option. Two zeros in the option's place are a Modbus TCP header.
_TELNET_GREETING = re.compile(rb"\xff[\xfb-\xfe](?!\0\0)[\0-\x31]")
_TLS_ALERT = re.compile(rb"\x15\x03[\0-\x04]\0\x02[\x01\x02]")
_OTHER_SERVICE = re.compile(rb"HTTP/\d|SSH-\d|220[ -]|\s*<(?:!doctype|html)", re.IGNORECASE)
_MODBUS_TLS_PORT = 802


def greeted_with_telnet(stream: Stream, endpoint: Endpoint) -> bool:
    return endpoint.socket_address is not None and bool(_TELNET_GREETING.match(stream.first_bytes))


def diagnose(stream: Stream, request: Request, endpoint: Endpoint, ledger: Ledger) -> UnansweredError:
    """The error for a request whose wait has ended without a reply."""
    heard, address = stream.buffer, endpoint.socket_address
    if address:
        if _TLS_ALERT.match(stream.first_bytes) or (address[1] == _MODBUS_TLS_PORT and not stream.is_open):
            return UnansweredError("the port wants TLS", Symptom.WANTS_TLS)
        if _OTHER_SERVICE.match(stream.first_bytes):
            return GarbledReplyError("another service answered", Symptom.ODD_REPLY)
        if request.is_binary and _is_mangled(heard, request):
            return GarbledReplyError("0xFF was doubled", Symptom.TELNET_MODE)
        # The gateway takes it for the start of a command, so the UPS gets a damaged request.
        if 0xFF in request.frame and greeted_with_telnet(stream, endpoint):
            return UnansweredError("0xFF was swallowed", Symptom.TELNET_MODE)
    if heard and request.is_odd_reply(heard) and not any(map(ledger.expects, request.readings_in(heard))):
        return GarbledReplyError("a reply of the wrong shape", Symptom.ODD_REPLY)
    if heard:
        return GarbledReplyError("no valid reply")
    if stream.is_open:
        return UnansweredError("no reply")
    return UnansweredError("the connection closed", Symptom.HUNG_UP if endpoint.is_remote else None)


def _is_mangled(heard: bytes, request: Request) -> bool:
    return b"\xff\xff" in heard and request.find_reply(heard.replace(b"\xff\xff", b"\xff")) is not None
