"""The wire between a client and one or more simulated UPSes."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

from .framing import Message, create_framer
from .gateway import Gateway, SecondMaster
from .injection import Exchange, Fault, Injector
from .modbus_server import answer_modbus, exception_reply
from .modbus_ups import ModbusUps
from .ports import HOST, Client, PtyPort, TcpPort
from .ups import Framing, SimulatedUps
from .ydn23_ups import Ydn23Ups

_HISTORY = 10_000
_BACKLOG = 64
#: After this many seconds of silence a UPS forgets half a frame.
_FRAME_GAP = 0.1
#: Fewer bytes than this may be a request whose rest is still to come.
_USUAL_REQUEST = 8
#: A paced reply arrives in pieces of this many bytes, as it does through a USB adapter.
_PIECE = 32


def _remember(history: list[bytes], frame: bytes) -> None:
    history.append(frame)
    if len(history) > _HISTORY:
        del history[: _HISTORY // 2]


class Line:
    """A pty or a loopback port with UPSes behind it, carrying one frame at a time."""

    host = HOST

    def __init__(
        self,
        units: Iterable[SimulatedUps],
        transport: Literal["pty", "tcp"] = "pty",
        framing: Framing | None = None,
        baudrate: int = 9600,
        paced: bool = False,
        *,
        port: int = 0,
        path: Path | None = None,
        turnaround: float = 0.01,
        swapped_crc: bool = False,
        high_bit: bool = False,
        echo: bool = False,
        wrong_baud: Literal["silence", "garbage"] = "silence",
        absent_unit_code: int | None = None,
        gateway: Gateway | None = None,
    ) -> None:
        """Describe a line; `start` or `async with` opens it.

        `high_bit` sets bit 7 of ASCII replies, which is how 7N2 looks to a client on 8N1. `echo` returns
        each request to its sender. `absent_unit_code` is the exception with which a Modbus gateway
        answers for a unit that does not.
        """
        self.units = list(units)
        self.transport = transport
        self.framing: Framing = framing or self.units[0].framings[0]
        if self.framing == "tcp" and transport == "pty":
            raise ValueError("Modbus TCP framing needs a TCP port")
        if gateway and transport == "pty":
            raise ValueError("a gateway needs a TCP port")
        self.gateway = gateway or Gateway()
        self.framer = create_framer(self.framing, swapped_crc=swapped_crc, high_bit=high_bit)
        self.baudrate = baudrate
        self.paced = paced
        self.turnaround = turnaround
        self.echo = echo
        self.wrong_baud = wrong_baud
        self.absent_unit_code = absent_unit_code
        self.endpoint: PtyPort | TcpPort = (
            PtyPort(self._receive, baudrate, path)
            if transport == "pty"
            else TcpPort(self._receive, port, self._has_room, self.gateway.greet)
        )
        #: Whole requests in this line's framing, what was sent back, and every piece that arrived.
        self.requests: list[bytes] = []
        self.replies: list[bytes] = []
        self.heard: list[bytes] = []
        self.request_count = 0
        self.bytes_carried = 0
        self.faults = Injector(self)
        self._worker: asyncio.Task[None] | None = None
        self._second_master: asyncio.Task[None] | None = None
        self._second_transaction = 0
        self._last_reply_at = float("-inf")

    @property
    def device(self) -> str:
        if not isinstance(self.endpoint, PtyPort):
            raise AttributeError("a line on TCP has no device")
        return str(self.endpoint.path)

    @property
    def port(self) -> int:
        if not isinstance(self.endpoint, TcpPort):
            raise AttributeError("a line on a pty has no port")
        return self.endpoint.number

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_exception: object) -> None:
        await self.stop()

    async def start(self) -> None:
        if self._worker:
            return
        self.endpoint.open()
        self._wire = asyncio.Lock()
        self._master = asyncio.Lock()
        self._backlog: asyncio.Queue[Exchange] = asyncio.Queue(_BACKLOG)
        self._worker = asyncio.create_task(self._serve(), name="simulated line")
        self.set_second_master(self.gateway.second_master)

    def set_second_master(self, master: SecondMaster | None) -> None:
        """Let another client of the gateway begin to poll, or stop."""
        self.gateway.second_master = master
        if master and (self._second_master is None or self._second_master.done()):
            self._second_master = asyncio.create_task(self._serve_second_master(), name="second master")

    async def stop(self) -> None:
        """Close the line. If a simulator crashed meanwhile, raise its error."""
        worker, self._worker = self._worker, None
        if not worker:
            return
        tasks = [worker, *self.faults.tasks]
        worker.cancel()
        if self._second_master:
            self._second_master.cancel()
            tasks.append(self._second_master)
        self.heal()
        self.endpoint.close()
        await asyncio.wait(tasks)
        # A closed transport releases its descriptor a few turns of the loop later.
        for _ in range(4):
            await asyncio.sleep(0)
        if not worker.cancelled():
            worker.result()

    def inject(
        self, fault: Fault, count: int | None = 1, when: Callable[[Message], bool] | None = None
    ) -> None:
        """Spoil the next `count` requests (None: all) that satisfy `when`.

        A lasting fault without `when` begins at once.
        """
        self.faults.add(fault, count, when)

    def inject_random(self, rate: float, faults: Sequence[Fault], seed: int = 0) -> None:
        """Spoil that share of all requests, each with one of the `faults` that suit this line."""
        self.faults.mix(rate, faults, seed)

    def heal(self) -> None:
        """End every fault. Replies that were overtaken and are still held back are dropped."""
        self.faults.clear()

    async def answer(self, request: Message) -> Message | None:
        """Let the addressed UPS carry out a request."""
        return await self.gateway.relay(request, self.framing, self._ask_all)

    async def _ask_all(self, request: Message) -> Message | None:
        replies = []
        for ups in list(self.units):
            if reply := self._ask(ups, request):
                replies.append(reply)
                own_port = ups.tcp_reply_delay if isinstance(ups, ModbusUps) and self.framing == "tcp" else 0
                if delay := ups.reply_delay + own_port:
                    await asyncio.sleep(delay)
        if len(replies) > 1:
            # They talk over each other.
            return replace(replies[0], damage=1) if self.framing == "ydn23" else None
        if replies:
            return replies[0]
        return exception_reply(request, self.absent_unit_code) if self.absent_unit_code else None

    async def send(self, client: Client | None, data: bytes) -> None:
        """Put bytes on the wire, taking their time if the line is paced. With no client, all get them."""
        data = self.gateway.outbound(data, self.framing)
        async with self._wire:
            _remember(self.replies, data)
            self.bytes_carried += len(data)
            loop = asyncio.get_running_loop()
            began = loop.time()
            size = _PIECE if self.paced and self.framing != "tcp" else max(len(data), 1)
            for start in range(0, len(data), size):
                if self.paced:
                    await asyncio.sleep(began + self._wire_time(data[: start + size]) - loop.time())
                # Before the write, which may hand the core to the client and make its pause seem too short.
                self._last_reply_at = loop.time()
                for listener in [self._listener(client)] if client else self.endpoint.clients:
                    listener.write(data[start : start + size])
            self.gateway.replied()
            if client and any(ups.one_request_per_connection for ups in self._tcp_servers()):
                client.close()

    def _tcp_servers(self) -> list[ModbusUps]:
        return [ups for ups in self.units if isinstance(ups, ModbusUps) and self.framing == "tcp"]

    def _comes_too_soon(self, request: Message) -> bool:
        silence = asyncio.get_running_loop().time() - self._last_reply_at
        for ups in self.units:
            if self.framing != "tcp" and ups.address == request.unit and silence < ups.least_silence:
                ups.missed += 1
                return True
        return False

    def _ask(self, ups: SimulatedUps, request: Message) -> Message | None:
        if ups.silent or ups in self.faults.rebooting:
            return None
        if self.framing == "ydn23":
            return ups.answer(request) if isinstance(ups, Ydn23Ups) else None
        if isinstance(ups, ModbusUps) and request.unit in ups.unit_ids():
            return answer_modbus(ups, request)
        return None

    def _listener(self, client: Client) -> Client:
        # A transparent gateway hands serial bytes to whoever is connected by then.
        if client.is_open or self.framing == "tcp" or not self.endpoint.clients:
            return client
        return self.endpoint.clients[-1]

    def _wire_time(self, frame: bytes) -> float:
        # Behind a Modbus TCP gateway the frame travels as RTU, which is four bytes shorter.
        return (len(frame) - 4 * (self.framing == "tcp")) * 10 / self.baudrate

    def _has_room(self) -> bool:
        clients = sum(not client.dead for client in self.endpoint.clients)
        since_close = asyncio.get_running_loop().time() - self.endpoint.last_closed
        for ups in self._tcp_servers():
            if since_close < ups.reconnect_pause or (ups.max_sockets and clients >= ups.max_sockets):
                return False
        return self.gateway.has_slot(clients, self.endpoint.last_closed)

    def _receive(self, client: Client, data: bytes) -> None:
        _remember(self.heard, data)
        self.bytes_carried += len(data)
        if not (data := self.gateway.inbound(client, data)):
            return
        if self.echo:
            client.write(data)
        if self.endpoint.client_baudrate() not in (None, self.baudrate):
            self._pass_malformed(data)
            if self.wrong_baud == "garbage":
                client.write(bytes(self.faults.random.choices(b"\x00\x80\xe0\xf8\xfe\xff", k=len(data))))
            return
        if asyncio.get_running_loop().time() - client.last_heard > _FRAME_GAP:
            self._pass_malformed(bytes(client.buffer))
            client.buffer.clear()
        client.buffer += data
        unframed = bytes(client.buffer)
        while request := self.framer.take(client.buffer):
            skipped, _, unframed = unframed.partition(request.frame)
            self._pass_malformed(skipped)
            _remember(self.requests, request.frame)
            self.request_count += 1
            self.faults.wake.set()
            if not (self._backlog.full() or self._comes_too_soon(request)):
                self._backlog.put_nowait(Exchange(self, client, request, self.request_count))
        if len(client.buffer) >= _USUAL_REQUEST:
            self._pass_malformed(bytes(client.buffer))

    def _pass_malformed(self, data: bytes) -> None:
        # A gateway that converts Modbus TCP passes on only what it understands.
        if data and self.framing == "rtu":
            for ups in self.units:
                ups.hear_malformed(data)

    async def _serve(self) -> None:
        while True:
            exchange = await self._backlog.get()
            async with self._master:
                await self._pass_request(exchange.request.frame)
                await self.faults.carry(exchange)

    async def _serve_second_master(self) -> None:
        while master := self.gateway.second_master:
            await asyncio.sleep(master.period)
            request = master.request
            if self.framing == "tcp":
                self._second_transaction = self._second_transaction % 0xFFFF + 1
                request = replace(request, tag=self._second_transaction)
            async with self._master:
                await self._pass_request(self.framer.wrap(request))
                reply = replace(master.reply, tag=request.tag) if master.reply else await self.answer(request)
                if reply:
                    await self.send(None, self.framer.wrap(reply))

    async def _pass_request(self, frame: bytes) -> None:
        if self.paced:
            async with self._wire:
                await asyncio.sleep(self._wire_time(frame) + self.turnaround)
