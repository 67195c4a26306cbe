"""The NUT that `scripts/setup nut` has unpacked. It uses nothing of this machine's own NUT set-up."""

from contextlib import asynccontextmanager

from tests.nut.upsmon import configure, running
from upslab import nut


@asynccontextmanager
async def run_upsmon(folder, port, **login):
    """Its shutdown command only makes a file. `login` may hold `ups`, `username`, `password` and `role`."""
    folder.mkdir()
    configure(folder, port, **login)
    # -p keeps it to one process, and -D in the foreground.
    async with running([nut.program("upsmon"), "-p", "-DD"], folder, **nut.environment(folder)) as upsmon:
        yield upsmon
