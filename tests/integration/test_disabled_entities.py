"""Disabled entities cost little at a start, and their registry entries still keep up."""

from unittest.mock import patch

import pytest
from homeassistant.helpers import entity_registry as er

from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")


async def test_only_enabled_entities_are_registered_again(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus"))
    before, registry = ups.entities, er.async_get(hass)
    with patch.object(registry, "async_get_or_create", wraps=registry.async_get_or_create) as register:
        await ups.reload()
    enabled = {entity.unique_id for entity in before.values() if not entity.disabled}
    assert {call.args[2] for call in register.call_args_list} == enabled
    assert len(enabled) < len(before) == len(ups.entities)
    assert {entity.device_id for entity in ups.entities.values()} == {ups.device_id}


@pytest.mark.parametrize(
    "outdated",
    [
        {"original_name": "Old name"},
        {"translation_key": "old_key"},
        {"original_device_class": "power"},
        {"entity_category": None},
    ],
)
async def test_a_disabled_entity_follows_a_new_release(hass, add_ups, outdated):
    ups = await add_ups(create_ups("ita2_modbus"))
    before = ups.entities["modbus_address"]
    assert before.disabled
    er.async_get(hass).async_update_entity(before.entity_id, **outdated)
    await ups.reload()
    (field,) = outdated
    assert getattr(ups.entities["modbus_address"], field) == getattr(before, field) != outdated[field]


async def test_a_disabled_entity_follows_the_language(hass, add_ups):
    ups = await add_ups(create_ups("ita2_modbus"))
    await hass.config.async_update(language="zh-Hans")
    await ups.reload()
    assert ups.entities["modbus_address"].original_name == "通讯地址"
