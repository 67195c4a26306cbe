"""Reads a module's page, which the UPS shows only after the module's number is written to register 400."""

import asyncio
from collections.abc import Awaitable, Callable

from ...errors import NotReadyError, RefusedError, UnansweredError, UnsupportedError
from ...link.turns import Priority
from ...model.sources import Block, Words
from ...planner import Layout
from .registers import PAGE_STARTS

# How long the pages may take to follow the selector.
_PATIENCE = 3.0


class Pages:
    """Hands out a block only if the page's first register names the module that was asked for."""

    def __init__(
        self,
        read: Callable[[Block, Priority], Awaitable[Words]],
        select: Callable[[int, Priority], Awaitable[None]],
        layout: Layout,
    ) -> None:
        """`read` must take no late reply: its requests are the same for every module."""
        self._read, self._select, self._layout = read, select, layout
        self._selected: int | None = None
        self._expected_by: float | None = None
        """Until when to wait for the selected page; None once it has been seen."""
        self._refusal: UnsupportedError | None = None

    async def read(self, block: Block, module: int, priority: Priority) -> Words:
        if self._selected != module:
            await self._turn_to(module, priority)
        words = await self._read_if_shown(block, module, priority)
        if words is None:
            raise self._why_not_shown(module)
        self._expected_by = None
        return words

    async def _turn_to(self, module: int, priority: Priority) -> None:
        self._selected, self._refusal = module, None
        try:
            await self._select(module, priority)
        except UnsupportedError as error:
            # A unit with one module may show it anyway.
            self._refusal = error
        except UnansweredError as error:
            # It may have been obeyed; the status has waited long enough, so the next call looks.
            raise NotReadyError("the selection was not acknowledged") from error
        except RefusedError:
            self._selected = None
            raise
        finally:
            self._expected_by = asyncio.get_running_loop().time() + _PATIENCE

    async def _read_if_shown(self, block: Block, module: int, priority: Priority) -> Words | None:
        number = Block(block.space, PAGE_STARTS[block.space.code], 1)
        lead = block.start - number.start
        whole = number._replace(size=lead + block.size)
        cheaper = lead * self._layout.cell_time <= 2 * self._layout.duration(1)
        if cheaper and whole.size <= self._layout.max_size:
            try:
                words = await self._read(whole, priority)
            except UnsupportedError:
                pass  # What it refuses may lie before the block.
            else:
                return words[lead:] if words[0] == module else None
        if (await self._read(number, priority))[0] != module:
            return None
        words = await self._read(block, priority)
        return words if (await self._read(number, priority))[0] == module else None

    def _why_not_shown(self, module: int) -> Exception:
        if self._refusal:
            self._selected = None
            return self._refusal
        if self._expected_by is None:
            self._selected = None
            return NotReadyError("a restart or another client has turned the page")
        if asyncio.get_running_loop().time() < self._expected_by:
            return NotReadyError(f"module {module} is not shown yet")
        self._selected = None
        return UnansweredError(f"the UPS does not show module {module}")
