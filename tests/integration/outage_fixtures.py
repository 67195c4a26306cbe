"""Fixtures for the tests of outages and automations."""

from functools import partial

import pytest

from tests.integration.automations import Rig


@pytest.fixture
async def new_rig(clock, hass, add_ups, hass_storage, tmp_path):
    hass.config.config_dir = str(tmp_path)
    yield partial(Rig.create, hass, add_ups, hass_storage)
    if hass.states.async_entity_ids("automation"):
        await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, blocking=True)


@pytest.fixture
async def rig(new_rig):
    """An ITA2 on the protocol that has commands."""
    return await new_rig()
