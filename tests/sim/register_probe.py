"""The least Modbus TCP client that can question a simulated UPS over a Line."""

import asyncio
import struct
from contextlib import asynccontextmanager

from upslab.sim import Line


class Probe:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    def send(self, pdu, unit=1):
        self.writer.write(struct.pack(">HHHB", 1, 0, len(pdu) + 1, unit) + pdu)

    async def ask(self, request, unit=1):
        """Send a PDU and return the reply's, both in hex."""
        self.send(bytes.fromhex(request), unit)
        header = await self.reader.readexactly(7)
        return (await self.reader.readexactly(int.from_bytes(header[4:6]) - 1)).hex(" ")

    async def read(self, address, count=1, *, function=3, unit=1):
        """Return the registers, or a text such as "exception 02"."""
        reply = bytes.fromhex(await self.ask(struct.pack(">BHH", function, address, count).hex(), unit))
        if reply[0] & 0x80:
            return f"exception {reply[1]:02x}"
        return list(struct.unpack(f">{count}H", reply[2:]))

    async def exchange(self, frame, reply_length):
        self.writer.write(frame)
        return await self.reader.readexactly(reply_length)


@asynccontextmanager
async def probe(ups, framing="tcp"):
    async with Line([ups], transport="tcp", framing=framing) as line:
        reader, writer = await asyncio.open_connection(line.host, line.port)
        try:
            yield Probe(reader, writer)
        finally:
            writer.close()
            await writer.wait_closed()
