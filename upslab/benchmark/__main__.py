"""Measures UPS Direct in a real Home Assistant, beside YAML Modbus and NUT. Exits with 1 on a miss."""

import argparse
import asyncio
import gc
import signal
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import AsyncExitStack
from dataclasses import replace
from pathlib import Path

from upslab.hass import HassError
from upslab.nut import NutError

from . import stalls, steady
from .fleet import fleet_rows
from .latency import outage_rows, sweep_rows
from .low_battery import low_battery_rows
from .nut_peer import nut_rows
from .report import Row, machine, table, trace_table, with_figures
from .rig import say
from .settings import QUICK, TITLES, Settings

PAGE = Path(__file__).parents[2] / "docs" / "performance.md"
ROWS = ("outage", "sweep", "nut", "low_battery", *steady.ROWS, "fleet")
_FAILED = 2


async def measure(names: Collection[str], settings: Settings, rows: dict[str, list[Row]]) -> None:
    """Fill `rows` as the figures come, so that a failure late in the run does not lose them."""
    if task := asyncio.current_task():
        for number in (signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    simulators = stalls.record()
    async with AsyncExitStack() as resources:
        at_rest = steady.Steady(settings, [name for name in steady.ROWS if name in names], resources)
        # Both mostly wait, so they share their time.
        async with asyncio.TaskGroup() as group:
            slow = group.create_task(low_battery_rows(settings)) if "low_battery" in names else None
            if any(name in names for name in steady.ROWS):
                rows |= await at_rest.measure()
        if slow:
            rows["low_battery"] = slow.result()
        for name, run in (("outage", outage_rows), ("sweep", sweep_rows), ("fleet", fleet_rows)):
            if name in names:
                say(f"Measuring: {name}")
                rows[name] = await run(settings, simulators)
        if "nut" in names:
            say("Measuring: nut")
            rows["nut"] = await nut_rows(settings)
        if "recorder" in names:
            say("Measuring: recorder")
            rows["recorder"] = await at_rest.recorder_rows()


def _causes(error: BaseException) -> Iterator[BaseException]:
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from _causes(inner)
    else:
        yield error


def _parse() -> argparse.Namespace:
    usual = Settings()
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=ROWS, metavar="ROW", help=f"measure only these: {', '.join(ROWS)}")
    add("--quick", action="store_true", help="shorter runs, for rough figures")
    add("--write", action="store_true", help="put the table of a full run into docs/performance.md")
    add("--fleet-model", choices=TITLES, default=usual.fleet_model, help="default: %(default)s")
    add("--integration", type=Path, default=usual.integration, help="another copy of the ups_direct folder")
    arguments = parser.parse_args()
    if arguments.integration.name != "ups_direct" or not (arguments.integration / "manifest.json").is_file():
        parser.error(f"{arguments.integration} is not an integration's folder named ups_direct")
    chosen = Settings(arguments.integration, arguments.fleet_model)
    if arguments.write and (arguments.only or arguments.quick or chosen != usual):
        parser.error("--write takes no other option: the manual shows a full run")
    return arguments


def main() -> int:
    arguments = _parse()
    settings = QUICK if arguments.quick else Settings()
    settings = replace(settings, integration=arguments.integration, fleet_model=arguments.fleet_model)
    # A long collection in this process would stall the simulators, and count against Home Assistant.
    gc.freeze()
    began = time.monotonic()
    found: dict[str, list[Row]] = {}
    complete = False
    try:
        asyncio.run(measure(arguments.only or ROWS, settings, found))
        complete = True
    except* (HassError, NutError) as errors:
        say(f"Failed: {next(_causes(errors))}")
    except* KeyboardInterrupt, asyncio.CancelledError:
        say("Stopped")
    rows = [row for name in ROWS for row in found.get(name, ())]
    command = " ".join(["scripts/benchmark", *sys.argv[1:]])
    minutes = (time.monotonic() - began) / 60
    origin = f"`{command}`, {time.strftime('%F')}, {minutes:.1f} minutes. {machine()}."
    figures = "\n\n".join(filter(None, (table(rows), trace_table(rows), origin)))
    if rows:
        print(figures)
    if not complete:
        return _FAILED
    if arguments.write:
        PAGE.write_text(with_figures(PAGE.read_text(encoding="utf-8"), figures), encoding="utf-8")
    return 0 if all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
