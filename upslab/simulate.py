"""`ups-direct simulate`: one simulated UPS, to rehearse automations against."""

import argparse
import asyncio
import contextlib
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .console import Console
from .sim import MODELS, Line, create_ups

_ITA2 = ("ita2_ydn23", "ita2_modbus")
#: Variant keyword: its flag and the models that have it.
_VARIANTS = {
    "parallel": ("--parallel", _ITA2),
    "battery_temperature": ("--no-battery-temperature", _ITA2),
    "modules": ("--modules", ("huawei_ups5000", "invt")),
    "iboxes": ("--iboxes", ("huawei_ups5000",)),
    "lithium": ("--lithium", ("huawei_ups5000",)),
}
_PHASES = {"1/1": (1, 1), "3/1": (3, 1), "3/3": (3, 3)}
_BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


def _number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        with contextlib.suppress(ValueError):
            if low <= int(text) <= high:
                return int(text)
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")

    return parse


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="run a simulated UPS",
        description="Run a simulated UPS on a virtual serial port or on 127.0.0.1, and control it by typing.",
    )
    parser.set_defaults(run=partial(_run, parser))
    parser.add_argument("model", choices=list(MODELS))

    line = parser.add_argument_group("line")
    where = line.add_mutually_exclusive_group()
    where.add_argument("--port", type=_number(0, 65535), help="listen on this TCP port (0: any free one)")
    where.add_argument("--device", type=Path, metavar="PATH", help="create the serial port under this name")
    line.add_argument("--framing", choices=("rtu", "ascii", "tcp", "ydn23"), help="default: the factory's")
    line.add_argument(
        "--baud", type=int, choices=_BAUD_RATES, default=9600, metavar="RATE", help="default: 9600"
    )
    line.add_argument("--address", type=int, default=1, help="default: 1")
    line.add_argument("--echo", action="store_true", help="echo each request, as some RS-485 adapters do")

    ups = parser.add_argument_group("UPS")
    ups.add_argument("--phases", choices=list(_PHASES), help="input/output; default: 3/3")
    ups.add_argument(
        "--autonomy",
        type=_number(1, 36_000),
        default=1800,
        metavar="SECONDS",
        help="how long a full battery lasts at 40 %% load; default: 1800",
    )
    ups.add_argument("--steady", action="store_true", help="no noise on the readings")
    ups.add_argument("--parallel", type=_number(1, 4), metavar="N", help="ITA2: units in the parallel system")
    ups.add_argument(
        "--no-battery-temperature",
        dest="battery_temperature",
        action="store_const",
        const=False,
        help="ITA2: no battery temperature sensor",
    )
    ups.add_argument("--modules", type=_number(1, 30), metavar="N", help="Huawei, INVT: power modules")
    ups.add_argument("--iboxes", type=_number(0, 4), metavar="N", help="Huawei: battery monitors")
    ups.add_argument("--lithium", action="store_const", const=True, help="Huawei: a lithium battery")


def _build(arguments: argparse.Namespace) -> Line:
    model = arguments.model
    variant = {"phases": _PHASES[arguments.phases]} if arguments.phases else {}
    for keyword, (flag, models) in _VARIANTS.items():
        if (value := getattr(arguments, keyword)) is not None:
            if model not in models:
                raise ValueError(f"{flag} is only for {' and '.join(models)}")
            variant[keyword] = value
    ups = create_ups(model, address=arguments.address, **variant)
    if arguments.framing not in (None, *ups.framings):
        raise ValueError(f"{model} has no {arguments.framing} framing; choose from {', '.join(ups.framings)}")
    if arguments.framing == "tcp" and arguments.port is None:
        raise ValueError("--framing tcp needs --port")
    if arguments.framing == "tcp" and arguments.echo:
        raise ValueError("--echo does not go with --framing tcp")
    ups.plant.jitter = not arguments.steady
    ups.plant.autonomy = arguments.autonomy
    return Line(
        [ups],
        "pty" if arguments.port is None else "tcp",
        arguments.framing,
        arguments.baud,
        paced=True,
        port=arguments.port or 0,
        path=arguments.device and arguments.device.absolute(),
        echo=arguments.echo,
    )


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    try:
        line = _build(arguments)
    except ValueError as error:
        parser.error(str(error))
    return asyncio.run(_simulate(arguments.model, line))


async def _simulate(model: str, line: Line) -> int:
    def place() -> str:
        return line.device if line.transport == "pty" else f"{line.host}:{line.port}"

    try:
        await line.start()
    except OSError as error:
        print(f"ups-direct: cannot listen on {place()!r}: {os.strerror(error.errno or 0)}", file=sys.stderr)
        return 1
    ups = line.units[0]
    console = Console({model: ups})
    typing = asyncio.create_task(console.run())
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, typing.cancel)
    try:
        print(f"Simulating {model} on {place()}")
        print(
            f"Framing {line.framing}, address {ups.address}, {line.baudrate} baud.\n\n{console.help()}",
            flush=True,
        )
        with contextlib.suppress(asyncio.CancelledError):
            await typing
    finally:
        await line.stop()
    return 0
