"""Runs other programs without holding up the simulators in this one."""

import asyncio
import os
import re
from contextlib import asynccontextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
UV = ROOT / ".tools/installers/bin/uv"


def environment(name):
    """The `bin` folder of an environment that `scripts/setup NAME` has built."""
    folder = ROOT / (".venv" if name == "dev" else f".tools/{name}") / "bin"
    assert folder.is_dir(), f"run scripts/setup {name}"
    return folder


@asynccontextmanager
async def _started(command, cwd, **streams):
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    process = await asyncio.create_subprocess_exec(
        *map(str, command), cwd=cwd, env=variables, stdin=asyncio.subprocess.PIPE, **streams
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.wait()


async def run(*command, cwd):
    """What a command prints. It must succeed."""
    pipe = asyncio.subprocess.PIPE
    async with _started(command, cwd, stdout=pipe, stderr=pipe) as process:
        output, errors = await process.communicate()
    assert process.returncode == 0, f"{command} failed:\n{output.decode()}{errors.decode()}"
    return output.decode()


async def installed_versions(python):
    """By package name."""
    lines = await run(UV, "pip", "list", "--format=freeze", "--python", python, cwd=ROOT)
    return dict(line.lower().split("==") for line in lines.splitlines())


@asynccontextmanager
async def simulating(*command, cwd):
    """Runs a `simulate` command, and yields the serial port or the `host:port` that it announces."""
    async with _started(command, cwd, stdout=asyncio.subprocess.PIPE) as process:
        first_line = (await process.stdout.readline()).decode()
        announced = re.fullmatch(r"Simulating .+ on (\S+)\n", first_line)
        assert announced, f"{command} printed {first_line!r}"
        yield announced[1]
    assert process.returncode == 0


def probed(printout):
    """The rows that `ups-direct probe` printed, by signal."""
    return dict(re.findall(r"^(\w+) {2,}(.+)$", printout, re.MULTILINE))
