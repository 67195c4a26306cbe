"""Starts and stops a Home Assistant process."""

import asyncio
import errno
import os
import secrets
import socket
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, Self

from . import launcher
from .client import Client
from .config import has_owner, link_integration, write_config
from .errors import HassError, PortError
from .launcher import HOST

INTEGRATION = Path(__file__).parents[2] / "custom_components" / "ups_direct"

_START_TIMEOUT = 300  # A first start compiles Home Assistant, and may install packages.
_STOP_TIMEOUT = 30
_POLL_INTERVAL = 0.1
_LOG_LINES_QUOTED = 25
_RESTART_EXIT_CODE = 100


class Hass(Client):
    """A Home Assistant of our own. `async with` yields it running and logged in, then stops it.

    `directory`: its configuration; users, entries and history there are kept.
    `port`: 0 picks a free one, which stays the same over restarts.
    `yaml`: added to configuration.yaml at each start.
    `language`: of the server and of the user's frontend, such as "zh-Hans".
    `python`: the interpreter of an environment that `scripts/setup` built.
    `skip_pip`: false lets Home Assistant install requirements into that environment.
    `integration`: the folder to link into `custom_components`; None if it is installed some other way.
    `prelude`: a Python file to run in its process before it starts.
    """

    def __init__(
        self,
        directory: Path,
        *,
        port: int = 0,
        yaml: str = "",
        language: str = "en",
        python: Path | str = sys.executable,
        skip_pip: bool = True,
        integration: Path | None = INTEGRATION,
        prelude: Path | None = None,
    ) -> None:
        self.port = _check_port(port)
        super().__init__(f"http://{HOST}:{self.port}")
        self.directory = directory.absolute()
        self.log_path = self.directory / "console.log"
        self.yaml = yaml
        self.language = language
        self.python = Path(python).absolute()
        self.skip_pip = skip_pip
        self.integration = integration
        self.prelude = prelude
        self._process: asyncio.subprocess.Process | None = None

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.stop()

    @property
    def process(self) -> asyncio.subprocess.Process:
        """The process, from `start` until `stop`."""
        if self._process is None:
            raise HassError("Home Assistant is not running")
        return self._process

    def log(self) -> str:
        """Return all that Home Assistant has printed, over every start."""
        return self.log_path.read_text(encoding="utf-8", errors="replace")

    async def start(self) -> None:
        """Return once Home Assistant reports that it is running."""
        _check_port(self.port)
        write_config(self.directory, port=self.port, language=self.language, yaml=self.yaml)
        if self.integration is not None:
            link_integration(self.directory, self.integration)
        needs_owner = not has_owner(self.directory)
        self._forget_token()
        self._process = await self._spawn()
        try:
            async with asyncio.timeout(_START_TIMEOUT):
                await self._retry(self._create_owner if needs_owner else self.token)
                await self._retry(self._check_running)
            await self.ws("frontend/set_user_data", key="language", value={"language": self.language})
        except TimeoutError:
            await self.stop()
            raise self.failure(f"did not start within {_START_TIMEOUT} s") from None
        except BaseException:
            await self.stop()
            raise

    async def stop(self) -> None:
        """Shut down in good order, or by force if that takes too long."""
        process, self._process = self._process, None
        if process is None:
            return
        with suppress(ProcessLookupError):
            process.terminate()
        try:
            await asyncio.wait_for(process.wait(), _STOP_TIMEOUT)
        except TimeoutError:
            process.kill()
            await process.wait()

    async def restart(self) -> None:
        """Stop and start again at the same address."""
        await self.stop()
        await self.start()

    async def keep_running(self) -> NoReturn:
        """Restart Home Assistant whenever its user asks to, and raise if it exits for another reason."""
        while (code := await self.process.wait()) == _RESTART_EXIT_CODE:
            await self.restart()
        raise self.failure(f"exited with code {code}")

    def failure(self, what: str) -> HassError:
        """Make an error that says what Home Assistant did and quotes the end of its log."""
        tail = "\n".join(self.log().splitlines()[-_LOG_LINES_QUOTED:])
        return HassError(f"Home Assistant {what}." + (f" Its log ends:\n{tail}" if tail else ""))

    async def _spawn(self) -> asyncio.subprocess.Process:
        command = [str(self.python), "-P", "-u", launcher.__file__, "run"]
        if self.prelude:
            command += ["--prelude", str(self.prelude)]
        command += ["--config", str(self.directory), "--log-no-color"]
        if self.skip_pip:
            command.append("--skip-pip")
        # Nothing of our own environment may show through. Cached bytecode halves later starts.
        dropped = ("PYTHONPATH", "VIRTUAL_ENV", "PYTHONDONTWRITEBYTECODE")
        environment = {name: value for name, value in os.environ.items() if name not in dropped}
        with self.log_path.open("ab") as log:
            try:
                return await asyncio.create_subprocess_exec(
                    *command,
                    stdin=asyncio.subprocess.PIPE,  # It stops when this closes.
                    stdout=log,
                    stderr=log,
                    cwd=self.directory,
                    env=environment,
                    start_new_session=True,  # Ctrl-C is ours to handle.
                )
            except OSError as error:
                raise HassError(f"Cannot run {self.python}: {error.strerror}") from error

    async def _retry(self, attempt: Callable[[], Awaitable[object]]) -> None:
        """Repeat a request until Home Assistant has loaded the part that answers it."""
        while (code := self.process.returncode) is None:
            with suppress(HassError):
                await attempt()
                return
            await asyncio.sleep(_POLL_INTERVAL)
        raise self.failure(f"exited with code {code}")

    async def _create_owner(self) -> None:
        owner = {"name": "Demo", "username": "demo", "password": secrets.token_urlsafe()}
        details = {"language": self.language, "client_id": f"{self.url}/"}
        await self._request("POST", "/api/onboarding/users", json=owner | details)

    async def _check_running(self) -> None:
        if (state := (await self.api("GET", "/api/config"))["state"]) != "RUNNING":
            raise HassError(f"Home Assistant is {state}")


def _check_port(port: int) -> int:
    """Return the port if it is free; for 0, any free one."""
    try:
        with socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = "it is already in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        raise PortError(f"Cannot listen on {HOST} port {port}: {cause}.") from error
