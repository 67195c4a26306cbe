"""The NUT that `scripts/setup nut` has unpacked. It uses nothing of this machine's own NUT set-up."""

from contextlib import asynccontextmanager

from tests.nut.upsmon import configure, running
from tests.system.programs import ROOT


def nut_program(name):
    """upsmon, upsd, upsc, upscmd, upsrw, or a driver: huawei-ups2000, apc_modbus."""
    program = ROOT / ".tools/nut/bin" / name
    assert program.is_file(), "run scripts/setup nut"
    return program


def nut_environment(folder):
    """Keeps configuration, sockets and pid files in `folder`. A driver's socket needs a short path."""
    paths = dict.fromkeys(("NUT_CONFPATH", "NUT_STATEPATH", "NUT_PIDPATH", "NUT_ALTPIDPATH"), str(folder))
    return {**paths, "NUT_QUIET_INIT_UPSNOTIFY": "true"}


@asynccontextmanager
async def run_upsmon(folder, port, **login):
    """Its shutdown command only makes a file. `login` may hold `ups`, `username`, `password` and `role`."""
    folder.mkdir()
    configure(folder, port, **login)
    # -p keeps it to one process, and -D in the foreground.
    async with running([nut_program("upsmon"), "-p", "-DD"], folder, **nut_environment(folder)) as upsmon:
        yield upsmon
