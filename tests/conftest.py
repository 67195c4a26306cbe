"""Fixtures for all tests."""

import asyncio
from contextlib import AsyncExitStack

import pytest

import custom_components.ups_direct  # noqa: F401  (before Home Assistant's test folder claims the name)
from tests.clock import virtual_time
from upslab.sim import Line


def pytest_configure(config):
    config.addinivalue_line("markers", "tidy: its simulated UPSes report the truth at once")


@pytest.fixture(autouse=True)
def tidy_if_marked(request, monkeypatch):
    """In a test or module that is marked `tidy`, `create_ups` acts as with `tidy=True`."""
    if request.node.get_closest_marker("tidy"):
        monkeypatch.setattr("upslab.sim.tidy_by_default", True)


@pytest.fixture
async def clock():
    """Run the test on virtual time: `await asyncio.sleep(60)` is a minute of polling, at once."""
    loop = asyncio.get_running_loop()
    # Debug mode keeps a traceback for every callback, and polling makes many thousands.
    loop.set_debug(False)
    with virtual_time(loop):
        yield


@pytest.fixture
async def open_line(socket_enabled):
    """Puts simulated UPSes on a pty or a loopback port, until the test ends."""
    async with AsyncExitStack() as stack:

        async def open_line(*units, transport="tcp", **settings):
            return await stack.enter_async_context(Line(list(units), transport=transport, **settings))

        yield open_line
