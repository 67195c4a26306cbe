"""Home Assistant interrupts the integration at awkward moments."""

import asyncio

from homeassistant.config_entries import ConfigEntryState

from custom_components.ups_direct.const import DOMAIN
from tests.clock import until
from tests.integration.harness import submit, where
from upslab.sim import create_ups


async def test_reconfigure_dialog_closed_while_the_entry_unloads(clock, hass, add_ups):
    sim = create_ups("ita2_modbus")
    ups = await add_ups(sim)
    sim.silent = True
    await ups.reaches("connection", "off")
    flows = hass.config_entries.flow
    menu = await flows.async_init(DOMAIN, context={"source": "reconfigure", "entry_id": ups.entry.entry_id})
    form, answers = where(ups.line)
    await submit(hass, menu["flow_id"], {"next_step_id": form})
    await flows.async_configure(menu["flow_id"], {**answers, "model": "auto", "advanced": {}})
    for _ in range(100):
        if ups.entry.state is not ConfigEntryState.LOADED:
            break
        await asyncio.sleep(0)
    assert ups.entry.state is ConfigEntryState.UNLOAD_IN_PROGRESS

    flows.async_abort(menu["flow_id"])
    sim.silent, sim.plant.mains = False, False

    await until(lambda: ups.entry.state is ConfigEntryState.LOADED)
    await ups.reaches("on_battery", "on")
