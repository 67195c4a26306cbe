"""Runs the NUT that `scripts/setup nut` has unpacked, on loopback and apart from this machine's own."""

import asyncio
import os
import pwd
import socket
import tempfile
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from aionut import AIONUTClient, NUTError

from .sim import Line
from .sim.ports import HOST

PROGRAMS = Path(__file__).parents[1] / ".tools/nut/bin"
DRIVERS = {"apc_smart_ups": "apc_modbus", "huawei_ups2000": "huawei-ups2000"}
USERNAME, PASSWORD = "monitor", "not-a-secret"

_START_TIMEOUT = 60
_LOG_LINES_QUOTED = 25


class NutError(Exception):
    """NUT is not there, or does not do its part."""


class Driven(NamedTuple):
    """A simulated UPS, as a section of ups.conf."""

    model: str
    line: Line
    settings: Mapping[str, int] = {}
    """Those that are not left at NUT's defaults."""

    def section(self, name: str) -> str:
        on_pty = self.line.transport == "pty"
        settings: dict[str, object] = {
            "driver": DRIVERS[self.model],
            "port": self.line.device if on_pty else f"{self.line.host}:{self.line.port}",
        }
        if self.model == "apc_smart_ups":
            # Its default is to search the USB bus.
            settings["porttype"] = "serial" if on_pty else "tcp"
        settings |= self.settings
        return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in settings.items())


def program(name: str) -> Path:
    if not (path := PROGRAMS / name).is_file():
        raise NutError(f"NUT's {name} is missing: run scripts/setup nut")
    return path


def environment(folder: Path) -> dict[str, str]:
    """Keeps configuration, sockets and pid files in `folder`. A driver's socket needs a short path."""
    paths = dict.fromkeys(("NUT_CONFPATH", "NUT_STATEPATH", "NUT_PIDPATH", "NUT_ALTPIDPATH"), str(folder))
    return {**paths, "NUT_QUIET_INIT_UPSNOTIFY": "true"}


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


@asynccontextmanager
async def running(
    name: str, arguments: Sequence[str], folder: Path, output: IO[bytes] | int
) -> AsyncIterator[asyncio.subprocess.Process]:
    """One of NUT's programs, in the foreground and as the present user."""
    user = pwd.getpwuid(os.geteuid()).pw_name
    variables = {**environment(folder), "NUT_DEBUG_SYSLOG": "stderr", "PATH": f"{folder}:{os.defpath}"}
    process = await asyncio.create_subprocess_exec(
        program(name),
        *("-F", "-u", user, *arguments),
        env=variables,
        stdin=asyncio.subprocess.DEVNULL,
        stdout=output,
        stderr=asyncio.subprocess.STDOUT,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def variables(port: int, name: str) -> dict[str, str]:
    """What a NUT server on loopback has for one UPS; nothing while that is stale."""
    try:
        return await AIONUTClient(HOST, port, persistent=False).list_vars(name)
    except NUTError:
        return {}


@asynccontextmanager
async def serving(units: Mapping[str, Driven]) -> AsyncIterator[int]:
    """A driver for each UPS, and `upsd`. Yields its port once each has a status."""
    with tempfile.TemporaryDirectory(prefix="nut-") as directory:
        folder, port = Path(directory), free_port()
        (folder / "ups.conf").write_text("".join(unit.section(name) for name, unit in units.items()))
        (folder / "upsd.conf").write_text(f"LISTEN {HOST} {port}\n")
        (folder / "upsd.users").write_text(f"[{USERNAME}]\npassword = {PASSWORD}\nupsmon secondary\n")
        async with AsyncExitStack() as programs:
            log = programs.enter_context((folder / "log").open("ab"))
            for name, unit in units.items():
                await programs.enter_async_context(running(DRIVERS[unit.model], ["-a", name], folder, log))
            await programs.enter_async_context(running("upsd", [], folder, log))
            await _wait_for_statuses(port, list(units), folder / "log")
            yield port


async def _wait_for_statuses(port: int, names: list[str], log: Path) -> None:
    try:
        async with asyncio.timeout(_START_TIMEOUT):
            while names:
                if (await variables(port, names[0])).get("ups.status", "WAIT") == "WAIT":
                    await asyncio.sleep(0.25)
                else:
                    del names[0]
    except TimeoutError:
        raise NutError(f"NUT has no status for {names[0]}. Its log ends:\n{_tail(log)}") from None


def _tail(log: Path) -> str:
    return "\n".join(log.read_text(errors="replace").splitlines()[-_LOG_LINES_QUOTED:])
