"""Debian's upsmon as a secondary, whose shutdown command only makes a file.

Debian's `upsmon` starts only if /etc/nut/nut.conf sets a mode, and keeps its pid under /run. In a mount
namespace it gets its own of both, so this machine's NUT set-up is neither read nor changed.
"""

import asyncio
import os
import re
import shutil
import subprocess
from contextlib import asynccontextmanager

import pytest

from tests.clock import until
from tests.nut.client import HOST, PASSWORD, USERNAME

_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
_UNSHARE = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
_PRIVATE_PATHS = 'mount -n --bind "$1" /etc/nut && mount -n -t tmpfs tmpfs /run && mkdir /run/nut'
_CONFIG = """
MONITOR {ups}@{host}:{port} 1 {username} {password} {role}
SHUTDOWNCMD "touch {folder}/shut-down"
POWERDOWNFLAG {folder}/killpower
POLLFREQ 1
POLLFREQALERT 1
HOSTSYNC 1
DEADTIME 2
FINALDELAY 0
"""


def require(program):
    if not shutil.which(program, path=_PATH):
        pytest.skip(f"{program} is not installed; it is in Debian's nut-client")


def _require_private_paths(folder):
    require("upsmon")
    command = [*_UNSHARE, "sh", "-c", _PRIVATE_PATHS, "sh", folder]
    trial = subprocess.run(command, env={"PATH": _PATH}, capture_output=True, text=True, check=False)
    if trial.returncode:
        pytest.skip(f"upsmon needs a mount namespace for its private paths: {trial.stderr.strip()}")


class Upsmon:
    def __init__(self, folder):
        self._folder = folder

    @property
    def has_shut_down(self):
        return (self._folder / "shut-down").exists()

    @property
    def log(self):
        return (self._folder / "log").read_text()

    @property
    def statuses(self):
        """What it has read, by its own account."""
        return re.findall(r"parse_status: \[(.*)\]", self.log)

    async def stays_up_through(self, status, polls=4):
        """Four polls outlast both HOSTSYNC and DEADTIME."""
        start = len(self.statuses)
        await until(lambda: self.has_shut_down or self.statuses[start:].count(status) >= polls)
        assert not self.has_shut_down, self.log


def configure(folder, port, *, ups="ups", username=USERNAME, password=PASSWORD, role="secondary"):
    """Fills the folder that stands for /etc/nut, and that comes first on the PATH."""
    (folder / "nut.conf").write_text("MODE=netclient\n")
    login = {"ups": ups, "username": username, "password": password, "role": role}
    (folder / "upsmon.conf").write_text(_CONFIG.format(host=HOST, port=port, folder=folder, **login))
    # It calls `wall` at shutdown whatever the configuration says.
    (folder / "wall").write_text("#!/bin/sh\ncat >/dev/null\n")
    (folder / "wall").chmod(0o755)


@asynccontextmanager
async def run_upsmon(folder, port):
    folder.mkdir()
    _require_private_paths(folder)
    configure(folder, port)
    # -p keeps it to one process, and -D in the foreground.
    command = [*_UNSHARE, "sh", "-c", f"{_PRIVATE_PATHS} && exec upsmon -p -DD", "sh", folder]
    async with running(command, folder) as upsmon:
        yield upsmon


@asynccontextmanager
async def running(command, folder, **variables):
    variables["PATH"] = f"{folder}:{_PATH}"
    with (folder / "log").open("w") as log:
        process = await asyncio.create_subprocess_exec(
            *command, env=variables, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    try:
        yield Upsmon(folder)
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()
