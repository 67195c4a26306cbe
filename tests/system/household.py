"""Looks at the UPSes in a real Home Assistant, and at its log."""

import asyncio
import re
from dataclasses import dataclass

from upslab.hass import Flow, Hass

DOMAIN = "ups_direct"

# A log record, or a warning that Python prints by itself.
_RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d \S+ [A-Z]+ \(|\S+:\d+: \w+Warning: )", re.MULTILINE)
_CUSTOM_NOTICE = f"We found a custom integration {DOMAIN} which has not been tested"


async def eventually(look, wanted, timeout=60):
    """Repeat `await look()` until it gives `wanted`."""
    deadline = asyncio.get_running_loop().time() + timeout
    while (seen := await look()) != wanted and asyncio.get_running_loop().time() < deadline:  # noqa: ASYNC110
        await asyncio.sleep(0.25)
    assert seen == wanted, f"{seen} after {timeout} s, not {wanted}"


@dataclass
class Entry:
    """A config entry, with its entities by key."""

    hass: Hass
    id: str

    async def states(self):
        """Of the entities that are enabled."""
        entities, states = await self.hass.entities(self.id), await self.hass.states()
        return {
            key: states[entity["entity_id"]]["state"]
            for key, entity in entities.items()
            if entity["entity_id"] in states
        }

    async def shows(self, **wanted):
        async def look():
            states = await self.states()
            return {key: states.get(key) for key in wanted}

        await eventually(look, wanted)

    async def is_complete(self):
        """Wait until each enabled entity has been read."""

        async def waiting():
            entities, states = await self.hass.entities(self.id), await self.states()
            enabled = [key for key, entity in entities.items() if not entity["disabled_by"]]
            return [key for key in enabled if states.get(key, "unavailable") == "unavailable"]

        await self.shows(connection="on")
        await eventually(waiting, [], timeout=90)

    async def device_id(self):
        return (await self.hass.entities(self.id))["status"]["device_id"]

    async def action(self, name, *, response=False, **data):
        data["device_id"] = await self.device_id()
        return await self.hass.call_action(f"{DOMAIN}.{name}", data, response=response)

    async def diagnostics(self):
        return await self.hass.api("GET", f"/api/diagnostics/config_entry/{self.id}")


async def add_nut_server(hass, port):
    flow = await Flow.start(hass, DOMAIN)
    await flow.choose("nut_server")
    login = {"username": "monitor", "password": "not-a-secret"}
    where = {"host": "127.0.0.1", "port": port, "allowed_networks": ["127.0.0.0/8"]}
    await flow.submit("nut_server", login | where)
    return Entry(hass, flow.entry_id)


def complaints(hass):
    """Every error in the log, and every warning that concerns the integration or an automation."""
    return [
        record
        for record in _RECORD_START.split(hass.log())
        if re.match(r"\S+ \S+ (ERROR|CRITICAL) ", record)
        or "Traceback" in record
        or (re.search(rf"{DOMAIN}|\.automation|\.template", record) and _CUSTOM_NOTICE not in record)
    ]
