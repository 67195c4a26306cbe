"""NUT clients that note when they first hear of an outage. They work with any NUT server on loopback."""

import asyncio
import math
import re
import tempfile
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, closing
from pathlib import Path

from upslab import nut
from upslab.sim.ports import HOST

from .outages import Subject

ASKING_INTERVAL = 0.02
# Each is a notification that would otherwise go to every terminal of the machine.
_QUIET = ("ONLINE", "ONBATT", "LOWBATT", "FSD", "COMMOK", "COMMBAD", "SHUTDOWN", "REPLBATT", "NOCOMM")


def on_battery(status: str) -> bool | None:
    """From `ups.status`."""
    tokens = status.split()
    return True if "OB" in tokens else False if "OL" in tokens else None


async def ask_until(port: int, name: str, wanted: bool, patience: float) -> float:
    """The timestamp of the first reply that says whether the UPS is on battery as `wanted`, or infinity."""
    reader, writer = await asyncio.open_connection(HOST, port)
    try:
        with closing(writer):
            async with asyncio.timeout(patience):
                while True:
                    writer.write(f"GET VAR {name} ups.status\n".encode())
                    status = (await reader.readline()).decode().partition('"')[2].rstrip('"\n')
                    if on_battery(status) is wanted:
                        return time.time()
                    await asyncio.sleep(ASKING_INTERVAL)
    except TimeoutError:
        return math.inf


def notification(line: str) -> tuple[str, bool] | None:
    """The UPS that a line of upsmon's log is about, and whether that is now on battery."""
    found = re.search(r"UPS (\w+)@\S+ on (battery|line power)$", line.strip())
    return (found[1], found[2] == "battery") if found else None


@asynccontextmanager
async def upsmon(port: int, subjects: Mapping[str, Subject], settings: str) -> AsyncIterator[None]:
    """Keep the subjects, by name, in step with a real upsmon. They must start on mains."""
    # With a power value of 0, it reports and never shuts down.
    monitors = [
        f"MONITOR {name}@{HOST}:{port} 0 {nut.USERNAME} {nut.PASSWORD} secondary" for name in subjects
    ]
    flags = [f"NOTIFYFLAG {kind} SYSLOG" for kind in _QUIET]
    for subject in subjects.values():
        subject.on_battery = False
    with tempfile.TemporaryDirectory(prefix="nut-") as directory:
        folder = Path(directory)
        harmless = ["MINSUPPLIES 0", "SHUTDOWNCMD true", f"POWERDOWNFLAG {folder}/killpower"]
        (folder / "upsmon.conf").write_text("\n".join([*monitors, *flags, *harmless, settings, ""]))
        # For the notifications that a later release adds.
        (folder / "wall").write_text("#!/bin/sh\ncat >/dev/null\n")
        (folder / "wall").chmod(0o755)
        # -p keeps it to one process.
        async with (
            nut.running("upsmon", ["-p"], folder, asyncio.subprocess.PIPE) as process,
            asyncio.TaskGroup() as group,
        ):
            assert process.stdout
            follower = group.create_task(_follow(process.stdout, subjects))
            yield
            follower.cancel()


async def _follow(log: asyncio.StreamReader, subjects: Mapping[str, Subject]) -> None:
    line = b""
    async for line in log:
        if news := notification(line.decode(errors="replace")):
            subject = subjects[news[0]]
            subject.on_battery, subject.since = news[1], time.time()
            subject.changed.set()
    raise nut.NutError(f"upsmon ended, saying: {line.decode(errors='replace').strip()}")
