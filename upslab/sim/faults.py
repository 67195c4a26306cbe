"""What can go wrong on a line: `line.inject(Late(seconds=1.2))`.

Unless a fault says otherwise, the UPS carries out the request and only the reply suffers.
"""

import asyncio
from dataclasses import dataclass, replace

from .framing import Message
from .injection import Exchange, Fault, LastingFault, Wire
from .modbus_server import exception_reply
from .ups import SimulatedUps


@dataclass(frozen=True)
class Late(Fault):
    """The reply comes after `seconds`, or once `requests` more requests have been sent.

    With `stall`, later replies queue behind it and come in order. Without, they overtake it.
    """

    seconds: float = 0.0
    requests: int = 0
    stall: bool = True

    def __post_init__(self) -> None:
        if (self.seconds > 0) == (self.requests > 0):
            raise ValueError("a reply is late by either seconds or requests")

    async def spoil(self, exchange: Exchange) -> None:
        faults, frame = exchange.line.faults, await exchange.reply()
        if self.stall:
            await faults.stall(exchange, self.requests)
            await self._send_later(exchange, frame)
        elif self.requests:
            faults.hold(exchange, frame, self.requests)
        else:
            faults.spawn(self._send_later(exchange, frame))

    async def _send_later(self, exchange: Exchange, frame: bytes) -> None:
        await asyncio.sleep(self.seconds)
        await exchange.send(frame)


@dataclass(frozen=True)
class Lost(Fault):
    """No reply comes. With `request`, it is the request that is lost, and nothing is carried out."""

    request: bool = False

    async def spoil(self, exchange: Exchange) -> None:
        if not self.request:
            await exchange.reply()


@dataclass(frozen=True)
class Doubled(Fault):
    """The reply comes twice, `gap` seconds apart."""

    gap: float = 0.0

    async def spoil(self, exchange: Exchange) -> None:
        frame = await exchange.reply()
        await exchange.send(frame)
        if self.gap:
            await asyncio.sleep(self.gap)
        await exchange.send(frame)


@dataclass(frozen=True)
class Truncated(Fault):
    """Only `frame[:keep]` arrives; by default the cut falls at random."""

    keep: int | None = None

    async def spoil(self, exchange: Exchange) -> None:
        if frame := await exchange.reply():
            keep = exchange.line.faults.random.randrange(1, len(frame)) if self.keep is None else self.keep
            await exchange.send(frame[:keep])


@dataclass(frozen=True)
class Fragmented(Fault):
    """The whole reply arrives, in `pieces` that are `gap` seconds apart."""

    pieces: int = 4
    gap: float = 0.02

    async def spoil(self, exchange: Exchange) -> None:
        frame = await exchange.reply()
        size = max(-(-len(frame) // self.pieces), 1)
        for start in range(0, len(frame), size):
            await asyncio.sleep(self.gap if start else 0)
            await exchange.send(frame[start : start + size])


@dataclass(frozen=True)
class FlippedBit(Fault):
    """One bit of the reply is wrong; by default a random one.

    Modbus TCP has no checksum that could reveal a wrong data bit, so there the random one is in the header.
    """

    byte: int | None = None
    bit: int | None = None

    async def spoil(self, exchange: Exchange) -> None:
        if frame := bytearray(await exchange.reply()):
            pick = exchange.line.faults.random.randrange
            reach = 8 if exchange.line.framing == "tcp" else len(frame)
            byte = pick(reach) if self.byte is None else self.byte % len(frame)
            frame[byte] ^= 1 << (pick(8) if self.bit is None else self.bit)
            await exchange.send(bytes(frame))


@dataclass(frozen=True)
class StrayBytes(Fault):
    """`data`, or up to 8 random bytes, come just before the reply, or just `after` it."""

    data: bytes = b""
    after: bool = False

    async def spoil(self, exchange: Exchange) -> None:
        random = exchange.line.faults.random
        stray, frame = self.data or random.randbytes(random.randint(1, 8)), await exchange.reply()
        await exchange.send(frame + stray if self.after else stray + frame)


@dataclass(frozen=True)
class Echo(Fault):
    """The request comes back before the reply. With `alone`, the UPS never hears it."""

    alone: bool = False

    def suits(self, line: Wire) -> bool:
        return line.framing != "tcp"

    async def spoil(self, exchange: Exchange) -> None:
        exchange.client.write(exchange.request.frame)
        if not self.alone:
            await exchange.send(await exchange.reply())


def _with_other_values(line: Wire, reply: Message) -> Message:
    """Keep the reply's shape and change its values, so that accepting it shows."""
    data = reply.data
    if line.framing == "ydn23":
        data = data[:6] + data[6:].translate(bytes.maketrans(b"0123", b"1032"))
    elif reply.function in (3, 4):
        data = data[:1] + bytes(byte ^ 0x0C for byte in data[1:])
    return replace(reply, data=data)


@dataclass(frozen=True)
class OtherUnit(Fault):
    """A valid reply with another address and other values comes before the true one, or `instead`."""

    instead: bool = False

    async def spoil(self, exchange: Exchange) -> None:
        line = exchange.line
        if reply := await line.answer(exchange.request):
            other = replace(_with_other_values(line, reply), unit=reply.unit % 247 + 1)
            await exchange.send(line.framer.wrap(other))
            if not self.instead:
                await exchange.send(line.framer.wrap(reply))


@dataclass(frozen=True)
class WrongTransaction(Fault):
    """The reply has the transaction id `offset` away from the request's, and other values."""

    offset: int = -1

    def suits(self, line: Wire) -> bool:
        return line.framing == "tcp"

    async def spoil(self, exchange: Exchange) -> None:
        line = exchange.line
        if reply := await line.answer(exchange.request):
            other = replace(_with_other_values(line, reply), tag=(reply.tag + self.offset) % 65536)
            await exchange.send(line.framer.wrap(other))


@dataclass(frozen=True)
class Busy(Fault):
    """The request is refused, not carried out: Modbus exception 06 or YDN23's RTN E0H, or else `code`."""

    code: int | None = None

    async def spoil(self, exchange: Exchange) -> None:
        request = exchange.request
        if exchange.line.framing == "ydn23":
            reply = Message(request.unit, self.code or 0xE0, tag=request.tag)
        else:
            reply = exception_reply(request, self.code or 0x06)
        await exchange.send(exchange.line.framer.wrap(reply))


@dataclass(frozen=True)
class GatewayTimeout(Fault):
    """The gateway answers exception 0x0B, and then passes the late reply off as the next request's.

    Unless it `tells`, it gives up without a word.
    """

    tells: bool = True

    def suits(self, line: Wire) -> bool:
        return line.transport == "tcp" and line.framing != "ydn23"

    async def spoil(self, exchange: Exchange) -> None:
        line = exchange.line
        reply = line.faults.leftover = await line.answer(exchange.request)
        if self.tells:
            refusal = exception_reply(exchange.request, 0x0B)
            await exchange.send(line.framer.wrap(replace(refusal, tag=(reply or refusal).tag)))


@dataclass(frozen=True)
class HangUp(Fault):
    """The gateway closes the connection in place of the reply."""

    def suits(self, line: Wire) -> bool:
        return line.transport == "tcp"

    async def spoil(self, exchange: Exchange) -> None:
        await exchange.reply()
        exchange.client.close()


@dataclass(frozen=True)
class Noise(LastingFault):
    """Random bytes fill the line at its baud rate, and no request gets through."""

    def begin(self, line: Wire) -> None:
        line.faults.jammed = True
        line.faults.spawn(self._babble(line), self)

    def end(self, line: Wire) -> None:
        line.faults.jammed = False

    async def _babble(self, line: Wire) -> None:
        while True:
            for client in line.endpoint.clients:
                client.write(line.faults.random.randbytes(max(line.baudrate // 500, 1)))
            await asyncio.sleep(0.02)


@dataclass(frozen=True)
class IdleClose(LastingFault):
    """The gateway closes any socket that has sent nothing for `idle` seconds."""

    idle: float = 0.3

    def suits(self, line: Wire) -> bool:
        return line.transport == "tcp"

    def begin(self, line: Wire) -> None:
        line.faults.spawn(self._watch(line), self)

    def end(self, line: Wire) -> None:
        """The watch stops with the fault."""

    async def _watch(self, line: Wire) -> None:
        loop = asyncio.get_running_loop()
        while True:
            await asyncio.sleep(max(self.idle / 10, 0.005))
            for client in list(line.endpoint.clients):
                if loop.time() - client.last_heard >= self.idle:
                    client.close()


@dataclass(frozen=True)
class GatewaySilent(LastingFault):
    """The gateway passes nothing and closes nothing. Only sockets opened after the end work."""

    def suits(self, line: Wire) -> bool:
        return line.transport == "tcp"

    def begin(self, line: Wire) -> None:
        line.endpoint.black_hole = True
        for client in line.endpoint.clients:
            client.dead = True

    def end(self, line: Wire) -> None:
        line.endpoint.black_hole = False


@dataclass(frozen=True)
class NetworkStall(LastingFault):
    """No packet reaches the open sockets. The sender's kernel keeps trying, and does so in real time."""

    def suits(self, line: Wire) -> bool:
        return line.transport == "tcp"

    def begin(self, line: Wire) -> None:
        for client in line.endpoint.clients:
            client.stall(True)

    def end(self, line: Wire) -> None:
        for client in line.endpoint.clients:
            client.stall(False)


@dataclass(frozen=True)
class StillWorking(Fault):
    """A write gets exception 0x05, and is carried out `seconds` later."""

    seconds: float = 0.0

    def suits(self, line: Wire) -> bool:
        return line.framing != "ydn23"

    async def spoil(self, exchange: Exchange) -> None:
        await exchange.send(exchange.line.framer.wrap(exception_reply(exchange.request, 0x05)))
        exchange.line.faults.spawn(self._carry_out(exchange))

    async def _carry_out(self, exchange: Exchange) -> None:
        await asyncio.sleep(self.seconds)
        await exchange.reply()


@dataclass(frozen=True)
class Unplugged(LastingFault):
    """The USB adapter vanishes, or the gateway drops its sockets and refuses new ones."""

    def begin(self, line: Wire) -> None:
        line.endpoint.close()

    def end(self, line: Wire) -> None:
        line.endpoint.open()


@dataclass(frozen=True)
class Reboot(LastingFault):
    """`ups`, or every UPS, is silent and then starts afresh. On Modbus TCP the sockets drop too."""

    ups: SimulatedUps | None = None

    def begin(self, line: Wire) -> None:
        line.faults.rebooting = [self.ups] if self.ups else list(line.units)
        if line.framing == "tcp" and not self.ups:
            line.endpoint.close()

    def end(self, line: Wire) -> None:
        for ups in line.faults.rebooting:
            ups.reboot()
        line.faults.rebooting = []
        if line.framing != "tcp":
            for client in line.endpoint.clients:
                client.write(b"\x00")  # the glitch of a UART that powers up
        elif not self.ups:
            line.endpoint.open()


def reply_faults(timeout: float) -> list[Fault]:
    """Return one of each fault that spoils a single exchange, for a client that waits `timeout` seconds."""
    return [
        Late(seconds=timeout * 1.1),
        Late(seconds=timeout * 1.1, stall=False),
        Late(requests=1, stall=False),
        Late(requests=2),
        Late(requests=3, stall=False),
        Lost(),
        Lost(request=True),
        Doubled(),
        Doubled(gap=0.05),
        Truncated(),
        Fragmented(),
        FlippedBit(),
        StrayBytes(),
        StrayBytes(after=True),
        Echo(),
        OtherUnit(),
        OtherUnit(instead=True),
        WrongTransaction(),
        Busy(),
    ]


def gateway_faults() -> list[Fault]:
    """Return one of each fault that a gateway adds to those of `reply_faults`."""
    return [GatewayTimeout(), GatewayTimeout(tells=False), HangUp()]
