"""Every entity of an ITA2, platform by platform. One line each, so that a change can be reviewed."""

import pytest

from upslab.sim import create_ups

pytestmark = [pytest.mark.usefixtures("clock"), pytest.mark.tidy]

# The limit on enabled entities is for readings and controls. These come on top of it.
PROTECTION = ("battery_aging", "last_battery_test", "protection", "pause_protection")


def describe(ups, key, entity):
    """`entity` is its registry entry from before it was enabled."""
    state = ups.hass.states.get(entity.entity_id)
    attributes = dict(state.attributes)
    words = [f"{entity.entity_id} {attributes.pop('friendly_name')!r} = {state.state}"]
    words += [f"{name}={value}" for name, value in sorted(attributes.items())]
    if precision := entity.options.get("sensor"):
        words.append(f"precision={precision.get('suggested_display_precision')}")
    words += [entity.entity_category or "", "disabled" if entity.disabled else ""]
    return f"{key}: {', '.join(filter(None, words))}"


@pytest.mark.parametrize(
    ("model", "variant", "platforms"),
    [
        ("ita2_ydn23", {"parallel": 2}, "binary_sensor button event number select sensor switch"),
        ("ita2_modbus", {"phases": (1, 1)}, "binary_sensor event number select sensor switch"),
    ],
    ids=["ydn23_three_phase_parallel", "modbus_single_phase"],
)
async def test_entities(add_ups, snapshot, model, variant, platforms):
    sim = create_ups(model, **variant)
    # The battery's time in service would tick.
    sim.overrides.update({(0xE4, 4): 65_536, 1200: 0, 1201: 1})
    ups = await add_ups(sim, model=model, allow_power_control=model == "ita2_ydn23")
    entities = ups.entities
    assert {entity.domain for entity in entities.values()} == set(platforms.split())
    assert sum(not entity.disabled for key, entity in entities.items() if key not in PROTECTION) <= 45

    await ups.enable()
    for platform in platforms.split():
        lines = [describe(ups, *item) for item in sorted(entities.items()) if item[1].domain == platform]
        assert "\n".join(lines) == snapshot(name=platform)
