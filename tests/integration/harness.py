"""Drives the integration as a user would."""

import asyncio
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from custom_components.ups_direct.const import DOMAIN
from tests.clock import until
from upslab.sim import Line


def where(line):
    """The form and the answers that reach this line."""
    if line.transport == "pty":
        return "serial", {"device": str(line.device)}
    return "network", {"host": line.host, "port": line.port}


async def submit(hass, flow_id, answers):
    """Submit a step, and wait out any progress step that follows."""
    result = await hass.config_entries.flow.async_configure(flow_id, answers)
    while result["type"] is FlowResultType.SHOW_PROGRESS:
        await asyncio.sleep(0.05)
        result = await hass.config_entries.flow.async_configure(flow_id)
    return result


async def search(hass, form, answers, *, reconfigure=None):
    """Open the flow and submit `form`; returns what comes after the search."""
    context = (
        {"source": "reconfigure", "entry_id": reconfigure.entry_id} if reconfigure else {"source": "user"}
    )
    menu = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    await submit(hass, menu["flow_id"], {"next_step_id": form})
    return await submit(hass, menu["flow_id"], answers)


@dataclass
class Installed:
    """A UPS in Home Assistant, with its entities by key."""

    hass: HomeAssistant
    entry: ConfigEntry
    line: Line

    @property
    def device_id(self):
        identifier = DOMAIN, self.entry.entry_id
        return dr.async_get(self.hass).async_get_device_by_identifier(identifier, self.entry.entry_id).id

    @property
    def entities(self):
        entries = er.async_entries_for_config_entry(er.async_get(self.hass), self.entry.entry_id)
        return {entity.unique_id.removeprefix(f"{self.entry.entry_id}_"): entity for entity in entries}

    def entity_id(self, key):
        return self.entities[key].entity_id

    def state(self, key):
        return self.hass.states.get(self.entity_id(key)).state

    def number(self, key):
        return float(self.state(key))

    def attributes(self, key):
        return self.hass.states.get(self.entity_id(key)).attributes

    async def reaches(self, key, state, timeout=30):
        """Wait for a state; returns the loop seconds that it took."""
        entity_id = self.entity_id(key)
        return await until(lambda: self.hass.states.get(entity_id).state == state, timeout)

    async def settle(self, seconds=4):
        """Wait for the connection, and for the first readings."""
        await self.hass.async_block_till_done()
        await self.reaches("connection", "on")
        await asyncio.sleep(seconds)

    async def reload(self):
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self.settle()

    async def enable(self, *keys):
        """Enable these entities, or all."""
        entities = self.entities
        for key in keys or entities:
            er.async_get(self.hass).async_update_entity(entities[key].entity_id, disabled_by=None)
        # Home Assistant reloads the entry by itself, half a minute later.
        before = self.entry.runtime_data
        await until(lambda: getattr(self.entry, "runtime_data", before) is not before, 40)
        await self.settle()

    async def set_options(self, **options):
        form = await self.hass.config_entries.options.async_init(self.entry.entry_id)
        result = await self.hass.config_entries.options.async_configure(form["flow_id"], options)
        assert result["type"] is FlowResultType.CREATE_ENTRY
        await self.settle()

    async def action(self, name, *, response=False, **data):
        data = {"device_id": self.device_id, **data}
        return await self.hass.services.async_call(
            DOMAIN, name, data, blocking=True, return_response=response
        )

    async def call(self, key, service, **data):
        """Call an entity's own action, such as `press` or `select_option`."""
        entity = self.entities[key]
        await self.hass.services.async_call(
            entity.domain, service, {"entity_id": entity.entity_id, **data}, blocking=True
        )
