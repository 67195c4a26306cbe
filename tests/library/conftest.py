"""Fixtures for tests of the library alone."""

import pytest


@pytest.fixture(autouse=True)
def always_virtual_time(clock):
    """No test here has a reason to wait in real time."""
