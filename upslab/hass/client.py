"""Home Assistant's REST and websocket APIs, as its owner on a trusted network."""

import asyncio
import itertools
import time
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import aiohttp

from .errors import HassError

_TOKEN_REUSE = 20 * 60  # Seconds; a token lasts 30 minutes.
_REQUEST_TIMEOUT = 60


class WebSocket:
    """A logged-in websocket, for one task at a time."""

    def __init__(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        self._socket = socket
        self._ids = itertools.count(1)
        self._events: deque[Any] = deque()

    async def call(self, command: str, /, **fields: object) -> Any:
        """Send a command and return its result. A subscription's events come from `next_event`."""
        await self._socket.send_json({"id": next(self._ids), "type": command, **fields})
        async with asyncio.timeout(_REQUEST_TIMEOUT):
            while (message := await self._receive())["type"] == "event":
                self._events.append(message["event"])
        if not message["success"]:
            raise HassError(f"{command}: {message['error']['code']}: {message['error']['message']}")
        return message["result"]

    async def next_event(self) -> Any:
        """Wait for the next event of any subscription."""
        return self._events.popleft() if self._events else (await self._receive())["event"]

    async def _receive(self) -> Any:
        message = await self._socket.receive()
        if message.type is not aiohttp.WSMsgType.TEXT:
            raise HassError("Home Assistant closed the websocket")
        return message.json()


class Client:
    """Talks to the Home Assistant at `url`. Holds no connection between calls."""

    def __init__(self, url: str) -> None:
        self.url = url
        self._token = ""
        self._token_expiry = 0.0

    async def api(self, method: str, path: str, body: object = None) -> Any:
        """Make a REST request and return its JSON."""
        headers = {"Authorization": f"Bearer {await self.token()}"}
        return await self._request(method, path, json=body, headers=headers)

    @asynccontextmanager
    async def websocket(self) -> AsyncIterator[WebSocket]:
        """Open a websocket, to subscribe or to send many commands."""
        token = await self.token()
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{self.url}/api/websocket", max_msg_size=0) as socket,
        ):
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": token})
            if (answer := await socket.receive_json())["type"] != "auth_ok":
                raise HassError(f"Websocket login failed: {answer}")
            yield WebSocket(socket)

    async def ws(self, command: str, /, **fields: object) -> Any:
        """Send one websocket command and return its result."""
        async with self.websocket() as socket:
            return await socket.call(command, **fields)

    async def call_action(self, action: str, data: object = None, *, response: bool = False) -> Any:
        """Perform an action such as `button.press`, and return its response if asked for one."""
        domain, service = action.split(".")
        result = await self.ws(
            "call_service", domain=domain, service=service, service_data=data or {}, return_response=response
        )
        return result.get("response")

    async def states(self) -> dict[str, Any]:
        """Return every state object by entity id."""
        return {state["entity_id"]: state for state in await self.api("GET", "/api/states")}

    async def entities(self, entry_id: str) -> dict[str, Any]:
        """Return a config entry's registry entries by unique id, less its `<entry id>_` prefix."""
        return {
            entity["unique_id"].removeprefix(f"{entry_id}_"): entity
            for entity in await self.ws("config/entity_registry/list")
            if entity["config_entry_id"] == entry_id
        }

    async def wait_for_state(self, entity_id: str, wanted: str, timeout: float = 30) -> None:
        """Return as soon as the entity, which need not exist yet, has this state."""
        state = None
        async with self.websocket() as socket:
            await socket.call("subscribe_entities", entity_ids=[entity_id])
            try:
                async with asyncio.timeout(timeout):
                    while state != wanted:
                        event = await socket.next_event()
                        # Added entities come whole under "a", changes as differences under "c".
                        added = event.get("a", {}).get(entity_id)
                        changed = event.get("c", {}).get(entity_id, {}).get("+", {})
                        state = (added or changed).get("s", state)
            except TimeoutError:
                raise HassError(f"{entity_id} is {state!r} after {timeout:g} s, not {wanted!r}") from None

    async def token(self) -> str:
        """Return an access token, logging in when the last one is about to lapse."""
        if time.monotonic() >= self._token_expiry:
            client = {"client_id": f"{self.url}/"}
            login = {"handler": ["trusted_networks", None], "redirect_uri": f"{self.url}/"}
            code = (await self._request("POST", "/auth/login_flow", json=client | login))["result"]
            grant = {"grant_type": "authorization_code", "code": code}
            self._token = (await self._request("POST", "/auth/token", data=client | grant))["access_token"]
            self._token_expiry = time.monotonic() + _TOKEN_REUSE
        return self._token

    def _forget_token(self) -> None:
        self._token_expiry = 0.0

    async def _request(self, method: str, path: str, **options: Any) -> Any:
        timeout = aiohttp.ClientTimeout(total=_REQUEST_TIMEOUT)
        try:
            async with aiohttp.request(method, self.url + path, timeout=timeout, **options) as response:
                if not response.ok:
                    raise HassError(f"{method} {path}: {response.status} {await response.text()}")
                return await response.json(content_type=None)
        except (aiohttp.ClientError, TimeoutError) as error:
            raise HassError(f"{method} {path}: {str(error) or 'no answer'}") from error
