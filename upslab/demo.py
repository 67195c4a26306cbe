"""A real Home Assistant on 127.0.0.1 with a simulated UPS of each model. Nothing is kept afterwards."""

import argparse
import asyncio
import signal
import sys
import tempfile
from collections.abc import Mapping
from contextlib import AsyncExitStack, suppress
from pathlib import Path

from .arguments import whole_number
from .console import Console
from .dashboard import install_dashboard
from .hass import Hass, HassError, PortError, add_plan, add_ups
from .sim import Line, create_ups

DEFAULT_PORT = 8123


def create_lines() -> dict[str, Line]:
    """One UPS of each model by name, between them on every kind of link."""
    lines = {
        "ITA2": Line([create_ups("ita2_ydn23")], "pty", paced=True),
        "ITA2 Modbus": Line([create_ups("ita2_modbus")], "tcp", "rtu", paced=True),
        "UPS5000": Line([create_ups("huawei_ups5000")], "tcp", "tcp", paced=True),
        "INVT": Line([create_ups("invt", modules=3)], "pty", paced=True),
        "Smart-UPS": Line([create_ups("apc_smart_ups", series="smt")], "pty", paced=True),
        "UPS2000": Line([create_ups("huawei_ups2000", auto_start=True)], "pty", paced=True),
    }
    for line in lines.values():
        line.units[0].plant.jitter = True
    return lines


async def furnish(hass: Hass, lines: Mapping[str, Line]) -> dict[str, str]:
    """Put into Home Assistant all that the demo shows, and return the entry ids by UPS name."""
    entry_ids = {}
    for name, line in lines.items():
        print(f"Adding {name}", flush=True)
        # The search comes to Modbus ASCII last, after many time-outs.
        model = "invt" if name == "INVT" else "auto"
        try:
            entry_ids[name] = await add_ups(hass, line, name, model=model, allow_power_control=True)
        except HassError as error:
            raise hass.failure(f"could not add {name}: {error}") from error
    # So that the dashboard has a next step to show, and something to rehearse.
    await add_plan(hass, next(iter(entry_ids.values())), shutdown_minutes=10)
    await install_dashboard(hass)
    return entry_ids


async def run(port: int, directory: Path) -> None:
    """Run until `quit` is typed or a signal asks to stop."""
    hass = Hass(directory, port=port)
    lines = create_lines()
    async with AsyncExitStack() as running:
        for line in lines.values():
            await running.enter_async_context(line)
        running.push_async_callback(hass.stop)

        # The clean-up stays outside this task, where a second Ctrl-C cannot cut it short.
        session = asyncio.create_task(_session(hass, lines))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, session.cancel)
        with suppress(asyncio.CancelledError):
            await session
        with suppress(OSError):  # The terminal may be gone.
            print("Stopping", flush=True)


async def _session(hass: Hass, lines: Mapping[str, Line]) -> None:
    print("Starting Home Assistant", flush=True)
    await hass.start()
    await furnish(hass, lines)
    console = Console({name: line.units[0] for name, line in lines.items()})
    print(f"\nReady: {hass.url}\nLog: {hass.log_path}\n\n{console.help()}\n", flush=True)

    tasks = [asyncio.create_task(console.run()), asyncio.create_task(hass.keep_running())]
    try:
        await next(asyncio.as_completed(tasks))
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


def main() -> None:
    """Run the demo from the command line."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "--port",
        type=whole_number(0, 65535),
        default=DEFAULT_PORT,
        help="Home Assistant's port (default: %(default)s; 0 picks a free one)",
    )
    port = parser.parse_args().port
    with tempfile.TemporaryDirectory(prefix="ups-direct-demo-") as directory:
        try:
            asyncio.run(run(port, Path(directory)))
        except PortError as error:
            sys.exit(f"{error} Choose another with --port, such as --port 0 for any free one.")
        except HassError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
