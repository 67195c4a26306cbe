"""Fixtures for tests of the library alone."""

import asyncio

import pytest


@pytest.fixture(autouse=True)
async def fast_clock(clock):
    """Virtual time for all, without the tracebacks that asyncio's debug mode keeps for every callback."""
    asyncio.get_running_loop().set_debug(False)
