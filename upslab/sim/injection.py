"""Deciding which request meets which fault. The faults themselves are in `upslab.sim.faults`."""

import asyncio
import random
from collections import Counter
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from .framing import Framer, Message
from .ports import Client, PtyPort, TcpPort
from .ups import Framing, SimulatedUps


class Wire(Protocol):
    """What a fault may see of its line, and do to it."""

    units: list[SimulatedUps]
    transport: Literal["pty", "tcp"]
    framing: Framing
    framer: Framer
    baudrate: int
    endpoint: PtyPort | TcpPort
    request_count: int
    faults: Injector

    async def answer(self, request: Message) -> Message | None:
        """Let the addressed UPS carry out a request."""

    async def send(self, client: Client, data: bytes) -> None:
        """Put bytes on the wire."""


@dataclass(frozen=True, slots=True)
class Exchange:
    """One request, and the way back to its sender."""

    line: Wire
    client: Client
    request: Message
    number: int

    async def reply(self) -> bytes:
        """Carry out the request and return the reply's frame, which is empty if no UPS answers."""
        reply = await self.line.answer(self.request)
        return self.line.framer.wrap(reply) if reply else b""

    async def send(self, data: bytes) -> None:
        if data:
            await self.line.send(self.client, data)


class Fault:
    """Something that goes wrong with one exchange."""

    def suits(self, line: Wire) -> bool:
        return True

    async def spoil(self, exchange: Exchange) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class LastingFault(Fault):
    """Something that stays wrong for `seconds`, or until the line is healed."""

    seconds: float | None = None

    def begin(self, line: Wire) -> None:
        raise NotImplementedError

    def end(self, line: Wire) -> None:
        raise NotImplementedError

    async def spoil(self, exchange: Exchange) -> None:
        """Strike after the UPS has obeyed and before its reply is out."""
        await exchange.reply()
        exchange.line.faults.begin(self)


@dataclass
class _Rule:
    fault: Fault
    left: int | None
    when: Callable[[Message], bool] | None


class Injector:
    """The faults that wait on a line, and those under way."""

    def __init__(self, line: Wire) -> None:
        self._line = line
        self.random = random.Random(0)
        #: How often each kind of fault has struck, by class name.
        self.struck: Counter[str] = Counter()
        self.tasks: set[asyncio.Task[None]] = set()
        #: Set when a request arrives or the line is healed.
        self.wake = asyncio.Event()
        self.rebooting: list[SimulatedUps] = []
        #: No request reaches a UPS.
        self.jammed = False
        self._rules: list[_Rule] = []
        #: A reply that the gateway has given up on, and will take for the next request's.
        self.leftover: Message | None = None
        self._rate = 0.0
        self._mix: list[Fault] = []
        self._held: list[tuple[int, Exchange, bytes]] = []
        self._lasting: dict[LastingFault, list[asyncio.Task[None]]] = {}
        self._healings = 0

    @property
    def pending(self) -> bool:
        """Whether an injected fault has yet to strike or to end."""
        return bool(self._rules or self._held or self._lasting or self.tasks or self.leftover)

    def add(self, fault: Fault, count: int | None, when: Callable[[Message], bool] | None) -> None:
        if not fault.suits(self._line):
            raise ValueError(f"{fault} cannot happen with {self._line.framing} on {self._line.transport}")
        if isinstance(fault, LastingFault) and when is None:
            self.struck[type(fault).__name__] += 1
            self.begin(fault)
        elif count != 0:
            self._rules.append(_Rule(fault, count, when))

    def mix(self, rate: float, faults: Sequence[Fault], seed: int) -> None:
        suitable = [fault for fault in faults if fault.suits(self._line)]
        if not (0 <= rate <= 1 and suitable):
            raise ValueError("a mix needs a rate from 0 to 1 and a fault that suits the line")
        self._rate, self._mix = rate, suitable
        self.random.seed(seed)

    def clear(self) -> None:
        self._rules.clear()
        self._held.clear()
        self.leftover = None
        self._rate = 0.0
        self._healings += 1
        self.wake.set()
        for fault in list(self._lasting):
            self._end(fault)
        for task in self.tasks:
            task.cancel()

    async def carry(self, exchange: Exchange) -> None:
        """See one request through."""
        due = [held for held in self._held if held[0] <= exchange.number]
        self._held = [held for held in self._held if held[0] > exchange.number]
        for _, overtaken, frame in due:
            await overtaken.send(frame)
        if self.jammed:
            return
        if leftover := self.leftover:
            self.leftover = None
            await self._deliver_leftover(exchange, leftover)
        elif fault := self._choose(exchange.request):
            self.struck[type(fault).__name__] += 1
            await fault.spoil(exchange)
        else:
            await exchange.send(await exchange.reply())

    async def _deliver_leftover(self, exchange: Exchange, leftover: Message) -> None:
        """The gateway gives it the ids of the request under way, and drops that request's own reply."""
        own = await self._line.answer(exchange.request) or exchange.request
        await exchange.send(self._line.framer.wrap(replace(leftover, tag=own.tag)))

    def hold(self, exchange: Exchange, frame: bytes, requests: int) -> None:
        """Send a frame just before the reply to a later request."""
        self._held.append((exchange.number + requests, exchange, frame))

    async def stall(self, exchange: Exchange, requests: int) -> None:
        """Wait until that many more requests have arrived, or the line is healed."""
        healings = self._healings
        while self._line.request_count < exchange.number + requests and healings == self._healings:
            self.wake.clear()
            await self.wake.wait()

    def spawn(self, work: Coroutine[Any, Any, None], owner: LastingFault | None = None) -> None:
        """Run `work` until it returns, its owner ends or the line is healed."""
        task = asyncio.Task(work, loop=asyncio.get_running_loop(), name="line fault", eager_start=True)
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)
        if owner:
            self._lasting[owner].append(task)

    def begin(self, fault: LastingFault) -> None:
        # Two at once could undo each other, such as a reboot that reopens an unplugged port.
        for other in list(self._lasting):
            self._end(other)
        self._lasting[fault] = []
        fault.begin(self._line)
        if fault.seconds is not None:
            self.spawn(self._end_after(fault, fault.seconds), fault)

    async def _end_after(self, fault: LastingFault, seconds: float) -> None:
        await asyncio.sleep(seconds)
        self._end(fault)

    def _end(self, fault: LastingFault) -> None:
        for task in self._lasting.pop(fault):
            task.cancel()
        fault.end(self._line)

    def _choose(self, request: Message) -> Fault | None:
        for index, rule in enumerate(self._rules):
            if rule.when is None or rule.when(request):
                if rule.left is not None:
                    rule.left -= 1
                    if rule.left <= 0:
                        del self._rules[index]
                return rule.fault
        if self._rate and self.random.random() < self._rate:
            return self.random.choice(self._mix)
        return None
