"""The server inside Home Assistant."""

from dataclasses import dataclass

import pytest
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er

from custom_components.ups_direct.const import DOMAIN
from tests.integration.harness import search
from tests.nut.client import HOST, PASSWORD, USERNAME, Clients, free_port


def answers(**changes):
    """Never the form's own address, which is every interface."""
    return {"host": HOST, "port": free_port(), "username": USERNAME, "password": PASSWORD, **changes}


@dataclass
class Server:
    hass: HomeAssistant
    entry: ConfigEntry
    connect: Clients

    @property
    def sensor(self):
        unique_id = f"{self.entry.entry_id}_clients"
        return self.hass.states.get(er.async_get(self.hass).async_get_entity_id("sensor", DOMAIN, unique_id))

    async def set_options(self, **options):
        form = await self.hass.config_entries.options.async_init(self.entry.entry_id)
        result = await self.hass.config_entries.options.async_configure(form["flow_id"], options)
        assert result["type"] is FlowResultType.CREATE_ENTRY
        await self.hass.async_block_till_done()


@pytest.fixture(name="add_server")
async def add_server_fixture(hass, socket_enabled):
    """Adds the server through the config flow."""
    connect = Clients(free_port())

    async def add_server(**changes):
        result = await search(hass, "nut_server", answers(port=connect.port, **changes))
        assert result["type"] is FlowResultType.CREATE_ENTRY, result
        await hass.async_block_till_done()
        return Server(hass, result["result"], connect)

    yield add_server
    await connect.aclose()
