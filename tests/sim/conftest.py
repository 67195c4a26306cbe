"""Fixtures for the simulators' own tests."""

import asyncio

import pytest


@pytest.fixture
async def skip(monkeypatch):
    """A function that moves the loop's clock on by some seconds."""
    loop = asyncio.get_running_loop()
    real, ahead = loop.time, 0.0

    def move(seconds):
        nonlocal ahead
        ahead += seconds

    monkeypatch.setattr(loop, "time", lambda: real() + ahead)
    return move
