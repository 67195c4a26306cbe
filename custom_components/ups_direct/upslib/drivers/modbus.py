"""What the Modbus drivers share."""

import asyncio
from collections.abc import Sequence
from typing import ClassVar

from ..backoff import Backoff
from ..config import Tuning, UpsConfig
from ..errors import RefusedError, UnsupportedError
from ..link.endpoint import Framing
from ..link.ledger import Freshness
from ..link.link import Link
from ..link.modbus import ModbusClient, frame_size
from ..link.turns import Priority
from ..model.signals import Setting
from ..model.sources import Block, Space, Words
from ..planner import Layout
from .base import Driver

# A UPS's time to think, with the silence around the frames.
_TURNAROUND = 0.015
_REFUSED_WINDOW_RETRY = (3.0, 3.0, 5.0, 10.0, 60.0)
_READ_PDU = 5
_EMPTY_REPLY_PDU = 2


class ModbusDriver(Driver):
    """A driver whose cells are registers, numbered as its document numbers them."""

    max_address = 247
    max_registers: ClassVar[int] = 125
    windows: ClassVar[tuple[Block, ...]] = ()
    """Any part of one of these is read as the whole, so that its reply has a length that no other has.

    On a wire that loses replies, a changed reply that is as long as another must be confirmed by a
    repeat, which a value that changes every second seldom survives.
    """
    # 0x91 is one vendor's own code, which a search meets with every driver.
    unsupported_codes: ClassVar[tuple[int, ...]] = (0x01, 0x02, 0x03, 0x91)

    def __init__(self, link: Link, config: UpsConfig, tuning: Tuning) -> None:
        super().__init__(link, config, tuning)
        self._window_retries = {window: Backoff(_REFUSED_WINDOW_RETRY) for window in self.windows}
        self.client = ModbusClient(link, config.framing, self.timing, self.unsupported_codes)
        byte_time = link.endpoint.byte_time
        overhead = frame_size(self.framing, _READ_PDU) + frame_size(self.framing, _EMPTY_REPLY_PDU)
        self._layout = Layout(
            request_time=overhead * byte_time + max(_TURNAROUND, self.timing.gap),
            cell_time=(4 if self.framing is Framing.ASCII else 2) * byte_time,
            max_size=min(self.max_registers, self.timing.max_registers or self.max_registers),
        )

    def layout(self, space: Space) -> Layout:
        return self._layout

    def wire_address(self, block: Block) -> int:
        """The address to send for a block's first register."""
        return block.start

    async def read(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        window = next((window for window in self.windows if self._widens(window, block)), None)
        if window is None:
            return await self._read_exactly(block, priority, freshness)
        retry, now = self._window_retries[window], asyncio.get_running_loop().time()
        if retry.is_due(now):
            try:
                words = await self._read_exactly(window, priority, freshness)
            except RefusedError as error:
                # What is refused may be a register that was not asked for.
                if not (isinstance(error, UnsupportedError) or error.is_device_failure):
                    raise
                retry.failed(now)
            else:
                retry.reset()
                return words[block.start - window.start :][: block.size]
        try:
            return await self._read_exactly(block, priority, freshness)
        except UnsupportedError:
            # Then the window is not to blame, and may work as soon as this block does.
            retry.reset()
            retry.failed(now)
            raise

    def _widens(self, window: Block, block: Block) -> bool:
        inside = window.start <= block.start and block.addresses.stop <= window.addresses.stop
        return inside and block.space == window.space and block.size < window.size <= self._layout.max_size

    async def _read_exactly(self, block: Block, priority: Priority, freshness: Freshness) -> Words:
        unit = self.address if block.space.unit is None else block.space.unit
        address = self.wire_address(block)
        # A single value, such as a name, can be longer than the gateway passes.
        step = self.timing.max_registers or block.size
        words: list[int] = []
        for offset in range(0, block.size, step):
            count = min(step, block.size - offset)
            words += await self.client.read(
                unit, block.space.code, address + offset, count, priority, freshness
            )
        return words

    async def write(self, setting: Setting, words: Sequence[int]) -> None:
        (span,) = setting.source.spans
        await self.client.write(self.address, self.wire_address(span), words, Priority.COMMAND)
