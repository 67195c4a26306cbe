"""Drives config and options flows over REST, as the frontend does."""

import asyncio
from collections.abc import Mapping
from typing import Any, Self

from .client import Client
from .errors import FlowError

_CONFIG_FLOWS = "/api/config/config_entries/flow"
_OPTIONS_FLOWS = "/api/config/config_entries/options/flow"
_SUBENTRY_FLOWS = "/api/config/config_entries/subentries/flow"
_PROGRESS_TIMEOUT = 120
_POLL_INTERVAL = 0.1


class Flow:
    """A flow in progress. `step` is what a user would see now; progress steps are waited out."""

    def __init__(self, client: Client, path: str) -> None:
        self._client = client
        self._path = path
        self.step: dict[str, Any] = {}

    @classmethod
    async def start(cls, client: Client, domain: str, *, reconfigure: str | None = None) -> Self:
        """Start adding an entry, or reconfiguring the one with that id."""
        entry = {"entry_id": reconfigure} if reconfigure else {}
        return await cls._open(client, _CONFIG_FLOWS, {"handler": domain, **entry})

    @classmethod
    async def options(cls, client: Client, entry_id: str) -> Self:
        """Open an entry's options."""
        return await cls._open(client, _OPTIONS_FLOWS, {"handler": entry_id})

    @classmethod
    async def subentry(cls, client: Client, entry_id: str, kind: str) -> Self:
        """Start adding a subentry."""
        return await cls._open(client, _SUBENTRY_FLOWS, {"handler": [entry_id, kind]})

    @property
    def fields(self) -> set[str]:
        """The names of the current form's fields and sections."""
        return {field["name"] for field in self.step.get("data_schema") or []}

    @property
    def entry_id(self) -> str:
        """The id of the entry that the flow created."""
        if self.step["type"] != "create_entry":
            raise FlowError("a new entry", self.step)
        return str(self.step["result"]["entry_id"])

    async def choose(self, option: str) -> None:
        """Pick an option of the current menu."""
        if self.step["type"] != "menu" or option not in self.step["menu_options"]:
            raise FlowError(f"a menu with {option!r}", self.step)
        await self._send({"next_step_id": option})

    async def submit(self, step_id: str, values: Mapping[str, object]) -> None:
        """Fill in the current form, which must be `step_id`."""
        if self.step["type"] != "form" or self.step["step_id"] != step_id:
            raise FlowError(f"the form {step_id!r}", self.step)
        await self._send(values)

    @classmethod
    async def _open(cls, client: Client, path: str, body: object) -> Self:
        step = await client.api("POST", path, body)
        flow = cls(client, f"{path}/{step['flow_id']}")
        await flow._settle(step)
        return flow

    async def _send(self, values: Mapping[str, object]) -> None:
        await self._settle(await self._client.api("POST", self._path, dict(values)))

    async def _settle(self, step: dict[str, Any]) -> None:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + _PROGRESS_TIMEOUT
        while step["type"] in ("progress", "progress_done"):
            if loop.time() > deadline:
                raise FlowError(f"progress to end within {_PROGRESS_TIMEOUT} s", step)
            await asyncio.sleep(_POLL_INTERVAL)
            step = await self._client.api("GET", self._path)
        self.step = step
