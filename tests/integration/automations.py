"""Automations for tests, and what befalls them: link drops, restarts and crashes."""

import asyncio
import copy
import shutil
from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import patch

from homeassistant.core import CoreState, callback
from homeassistant.helpers import restore_state
from homeassistant.setup import async_setup_component

from custom_components.ups_direct.const import DOMAIN
from upslab.sim import create_ups, faults

BLUEPRINTS = Path(__file__).parents[2] / "blueprints" / "automation"
POWER_TRIGGERS = ("power_lost", "battery_low", "power_restored", "connection_lost")
# Rows of the ITA2's alarm frame.
BATTERY_AGING, FAN_FAULT, BATTERY_MODE, END_OF_DISCHARGE = (0x44, 31), (0x44, 34), (0x44, 45), (0x44, 52)
RAISED = 0xF0


def note(name, **data):
    """An action that leaves a mark."""
    return {"action": "test.note", "data": {"note": name, **data}}


class Rig:
    """A simulated UPS in Home Assistant, and the notes that its automations have left."""

    def __init__(self, hass, ups, sim, storage):
        self.hass, self.ups, self.sim, self.plant, self.storage = hass, ups, sim, sim.plant, storage
        self.notes = []
        self._automations = []
        self._helpers = {}

        @callback
        def take_note(call):
            self.notes.append(dict(call.data))

        hass.services.async_register("test", "note", take_note)

    @classmethod
    async def create(cls, hass, add_ups, storage, model="ita2_ydn23", *, variant=None, **settings):
        sim = create_ups(model, **(variant or {}))
        return cls(hass, await add_ups(sim, model=model, **settings), sim, storage)

    @property
    def names(self):
        return [entry["note"] for entry in self.notes]

    @property
    def store_key(self):
        return f"{DOMAIN}.{self.ups.entry.entry_id}"

    def data(self, name):
        """The trigger data of the only note with this name."""
        (found,) = (entry["trigger"] for entry in self.notes if entry["note"] == name)
        return found

    def on(self, trigger, *, name=None, target=None, **options):
        """An automation that notes a trigger with its data."""
        return {
            "triggers": {
                "trigger": f"{DOMAIN}.{trigger}",
                "target": target or {"device_id": self.ups.device_id},
                "options": options,
            },
            "actions": note(name or trigger, trigger="{{ trigger }}"),
            "mode": "parallel",
        }

    async def listen(self, *triggers):
        await self.automate(*(self.on(one) if isinstance(one, str) else one for one in triggers))

    async def automate(self, *automations):
        self._automations = [{"id": str(n), "alias": f"a{n}", **one} for n, one in enumerate(automations)]
        assert await async_setup_component(self.hass, "automation", {"automation": self._automations})

    async def use_blueprint(self, name, **inputs):
        folder = Path(self.hass.config.path("blueprints", "automation", DOMAIN))
        await self.hass.async_add_executor_job(shutil.copytree, BLUEPRINTS, folder)
        self._helpers = {"memory": {}}
        assert await async_setup_component(self.hass, "homeassistant", {})
        assert await async_setup_component(self.hass, "persistent_notification", {})
        assert await async_setup_component(self.hass, "input_text", {"input_text": self._helpers})
        use = {"path": f"{DOMAIN}/{name}.yaml", "input": {"ups": self.ups.device_id, **inputs}}
        await self.automate({"use_blueprint": use})
        assert self.hass.states.get("automation.a0").state == "on"

    async def mains(self, on, seconds):
        self.plant.mains = on
        await asyncio.sleep(seconds)

    async def unplug(self, seconds=12):
        self.ups.line.inject(faults.Unplugged())
        await asyncio.sleep(seconds)
        assert self.ups.state("connection") == "off"

    async def replug(self, seconds=10):
        self.ups.line.heal()
        await asyncio.sleep(seconds)
        assert self.ups.state("connection") == "on"

    async def reload(self):
        # The harness would wait for running automations to end.
        await self.hass.config_entries.async_reload(self.ups.entry.entry_id)
        await asyncio.sleep(10)

    @asynccontextmanager
    async def restart(self, *, crash=False, down_for=0, start=True):
        """Home Assistant is down inside the block. A crash keeps only what had reached the disk."""
        hass = self.hass
        if not crash:
            await restore_state.RestoreStateData.async_save_persistent_states(hass)
        on_disk = copy.deepcopy(self.storage)
        if self._automations:
            await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, blocking=True)
        await self._configure("automation", [])
        await self._configure("input_text", {})
        await hass.config_entries.async_unload(self.ups.entry.entry_id)
        if crash:
            self.storage.clear()
            self.storage.update(on_disk)
        # The virtual clock leaves the wall clock alone, so the past is moved instead.
        stored = self.storage[self.store_key]["data"]
        saved_at = datetime.fromisoformat(stored["saved_at"]) - timedelta(seconds=down_for)
        stored["saved_at"] = saved_at.isoformat()
        hass.set_state(CoreState.not_running)
        yield
        await asyncio.sleep(down_for)
        await self._recall_states()
        await hass.config_entries.async_setup(self.ups.entry.entry_id)
        await self._configure("input_text", self._helpers)
        await self._configure("automation", self._automations)
        # The UPS is heard well before automations listen.
        await asyncio.sleep(10)
        if start:
            await self.finish_starting()

    async def finish_starting(self):
        await self.hass.async_start()
        await asyncio.sleep(10)

    async def _recall_states(self):
        states = restore_state.async_get(self.hass)
        stored = self.storage.get(restore_state.STORAGE_KEY, {"data": []})["data"]
        recalled = map(restore_state.StoredState.from_dict, copy.deepcopy(stored))
        states.last_states = {item.state.entity_id: item for item in recalled}

    async def _configure(self, domain, config):
        if domain not in self.hass.config.components:
            return
        # Unlike a reload, a start does not tell automations that they were reloaded.
        with (
            patch("homeassistant.config.load_yaml_config_file", return_value={domain: config}),
            patch("homeassistant.components.automation.EVENT_AUTOMATION_RELOADED", "unheard"),
        ):
            await self.hass.services.async_call(domain, "reload", blocking=True)
