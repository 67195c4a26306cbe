"""The energy sensor never falls, never jumps, and never counts a gap that nobody measured."""

import asyncio
from unittest.mock import patch

import pytest
from homeassistant.helpers import entity_registry as er
from hypothesis import given
from hypothesis import strategies as st
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.ups_direct.outages.memory import EnergyTotals
from custom_components.ups_direct.outages.meter import Meter
from custom_components.ups_direct.outages.store import MemoryStore
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.model.snapshot import Snapshot

pytest_plugins = ["tests.integration.outage_fixtures"]

# Saves polling: nothing here is about how soon an outage is seen.
CALM = {"status_interval": 5}
# The simulated 90 kVA INVT, which has no counter.
KILOWATTS = 31.1


async def total(rig):
    """A reload saves, and so shows, all that has been counted."""
    await rig.hass.config_entries.async_reload(rig.ups.entry.entry_id)
    await rig.ups.reaches("connection", "on")
    return rig.ups.number("output_energy")


@pytest.mark.parametrize("model", [model for model, driver in DRIVERS.items() if driver.measures_energy])
async def test_every_ups_has_one_rising_sensor(new_rig, model):
    rig = await new_rig(model, options=CALM)
    assert [key for key in rig.ups.entities if key.endswith("output_energy")] == ["output_energy"]
    expected = {"device_class": "energy", "state_class": "total_increasing", "unit_of_measurement": "kWh"}
    assert rig.ups.attributes("output_energy").items() >= expected.items()
    before = rig.ups.number("output_energy")
    assert before == pytest.approx(0 if model == "invt" else 66500, abs=0.5)
    await asyncio.sleep(600)
    measured = rig.ups.number("output_power") / 1000 / 6
    assert await total(rig) - before == pytest.approx(measured, rel=0.12, abs=0 if model == "invt" else 1)


async def test_not_integrated_across_a_link_drop_or_a_restart(hass, new_rig):
    rig = await new_rig("invt", options=CALM)
    # The sensor does not depend on the power sensor being enabled.
    er.async_get(hass).async_update_entity(
        rig.ups.entity_id("output_power"), disabled_by=er.RegistryEntryDisabler.USER
    )
    await asyncio.sleep(35)
    before = await total(rig)
    await asyncio.sleep(105)
    await rig.unplug(200)
    await rig.replug(105)
    async with rig.restart(down_for=3600):
        pass
    assert await total(rig) - before == pytest.approx(KILOWATTS * 220 / 3600, rel=0.1)


async def test_never_falls_in_a_crash_and_writes_little(hass, new_rig):
    rig = await new_rig("invt", options=CALM)
    changes = async_capture_events(hass, "state_changed")
    await asyncio.sleep(330)
    with patch.object(MemoryStore, "async_save", autospec=True, side_effect=MemoryStore.async_save) as save:
        await asyncio.sleep(700)
    # One in 300 s.
    assert save.call_count in (2, 3)
    before = rig.ups.number("output_energy")
    assert before > KILOWATTS * 700 / 3600
    assert all(
        float(change.data["new_state"].state) <= before
        for change in changes
        if change.data["entity_id"] == rig.ups.entity_id("output_energy")
    )
    async with rig.restart(crash=True):
        pass
    assert before <= rig.ups.number("output_energy") < before + KILOWATTS * 30 / 3600


async def test_counter_covers_a_restart_but_not_a_swap(new_rig):
    rig = await new_rig(options=CALM)
    await rig.unplug(2700)
    async with rig.restart(down_for=900):
        rig.ups.line.heal()
    await asyncio.sleep(10)
    assert rig.ups.number("output_energy") == pytest.approx(66507, abs=0.1)
    async with rig.restart(down_for=600):
        rig.plant.output_energy = 90000
    assert await total(rig) == pytest.approx(66507, abs=0.1)


async def test_lost_store_does_not_make_it_fall(new_rig):
    rig = await new_rig(options=CALM)
    async with rig.restart():
        del rig.storage[rig.store_key]
        rig.plant.output_energy = 12
    assert await total(rig) == pytest.approx(66500, abs=0.1)


def run(counters, watts=60_000):
    """The total after each reading, a minute apart. At 60 kW a minute is 1 kWh."""
    totals = EnergyTotals()
    meter = Meter(totals, longest_interval=180, saved_at=0)
    for minute, counter in enumerate(counters):
        values = {"output_power": watts, "output_energy": counter}
        meter.observe(Snapshot(values=values, sampled=frozenset(values)), 60 * minute, has_counter=False)
        yield totals.total


@pytest.mark.parametrize(
    ("counters", "expected"),
    [
        ([500, 501, 503], [500, 501, 503]),
        ([None, None, 500, 501], [0, 1, 1, 2]),
        ([500, None, None, 503, 504], [500, 501, 502, 503, 504]),
        ([500, 501, 1, 2], [500, 501, 501, 502]),
        ([65534, 65535, 0, 1, 2], [65534, 65535, 65536, 65536, 65537]),
        ([500, 9000, 9001], [500, 500, 501]),
        ([500, 4e9, 502, 503], [500, 500, 500, 501]),
        ([500, 499, 500, 501], [500, 500, 500, 501]),
        ([0, 0, 0], [0, 1, 2]),
        ([500] * 7 + [507], [500] * 5 + [501, 502, 507]),
    ],
    ids=["plain", "appears", "pauses", "reset", "wrap", "swap", "glitch", "wobble", "always zero", "stuck"],
)
def test_counter(counters, expected):
    assert list(run(counters)) == pytest.approx(expected)


@given(st.lists(st.none() | st.integers(0, 20) | st.integers(0, 2**32), min_size=1))
def test_no_counter_can_make_it_fall_or_leap(counters):
    totals = list(run(counters))
    assert totals == sorted(totals)
    # At most: a whole step, and twice both the measured and the highest possible energy.
    assert totals[-1] - totals[0] <= 5 * (len(counters) - 1)
