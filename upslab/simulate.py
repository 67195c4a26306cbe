"""`ups-direct simulate`: one simulated UPS, to rehearse automations against."""

import argparse
import asyncio
import contextlib
import os
import signal
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from .arguments import whole_number
from .console import Console
from .sim import MODELS, Line, SimulatedUps, create_ups
from .sim.replay import Replay, ReplayError, load_replay
from .sim.ups import Framing

_ITA2 = ("ita2_ydn23", "ita2_modbus")
_SINGLE_PHASE = ("apc_smart_ups", "huawei_ups2000")
#: Variant keyword: its flag and the models that have it.
_VARIANTS = {
    "parallel": ("--parallel", _ITA2),
    "battery_temperature": ("--no-battery-temperature", _ITA2),
    "modules": ("--modules", ("huawei_ups5000", "invt")),
    "iboxes": ("--iboxes", ("huawei_ups5000",)),
    "lithium": ("--lithium", ("huawei_ups5000",)),
    "series": ("--series", ("apc_smart_ups",)),
    "interface": ("--interface", ("apc_smart_ups",)),
}
_PHASES = {"1/1": (1, 1), "3/1": (3, 1), "3/3": (3, 3)}
_BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="run a simulated UPS",
        description="Run a simulated UPS on a virtual serial port or on 127.0.0.1, and control it by typing.",
    )
    parser.set_defaults(run=partial(_run, parser))
    parser.add_argument(
        "model",
        metavar="MODEL|FILE",
        help=f"{', '.join(MODELS)}, or a diagnostics download or report to replay",
    )

    parser.add_argument(
        "--still",
        action="store_true",
        help="replay diagnostics as downloaded, without their changes of status",
    )

    line = parser.add_argument_group("line")
    where = line.add_mutually_exclusive_group()
    where.add_argument(
        "--port", type=whole_number(0, 65535), help="listen on this TCP port (0: any free one)"
    )
    where.add_argument("--device", type=Path, metavar="PATH", help="create the serial port under this name")
    line.add_argument("--framing", choices=("rtu", "ascii", "tcp", "ydn23"), help="default: the factory's")
    line.add_argument(
        "--baud", type=int, choices=_BAUD_RATES, metavar="RATE", help="default: 9600, or a report's"
    )
    line.add_argument("--address", type=int, default=1, help="default: 1")
    line.add_argument("--echo", action="store_true", help="echo each request, as some RS-485 adapters do")

    ups = parser.add_argument_group("UPS")
    ups.add_argument("--phases", choices=list(_PHASES), help="input/output; default: 3/3")
    ups.add_argument(
        "--autonomy",
        type=whole_number(1, 36_000),
        default=1800,
        metavar="SECONDS",
        help="how long a full battery lasts at 40 %% load; default: 1800",
    )
    ups.add_argument("--steady", action="store_true", help="no noise on the readings")
    ups.add_argument(
        "--parallel", type=whole_number(1, 4), metavar="N", help="ITA2: units in the parallel system"
    )
    ups.add_argument(
        "--no-battery-temperature",
        dest="battery_temperature",
        action="store_const",
        const=False,
        help="ITA2: no battery temperature sensor",
    )
    ups.add_argument("--modules", type=whole_number(1, 30), metavar="N", help="Huawei, INVT: power modules")
    ups.add_argument("--iboxes", type=whole_number(0, 4), metavar="N", help="Huawei: battery monitors")
    ups.add_argument("--lithium", action="store_const", const=True, help="Huawei: a lithium battery")
    ups.add_argument("--series", choices=("smt", "smx", "srt"), help="APC; default: srt")
    ups.add_argument(
        "--interface", choices=("serial", "smartconnect", "card"), help="APC: its port; default: serial"
    )


def _build(arguments: argparse.Namespace) -> tuple[Line, Replay | None]:
    if arguments.model in MODELS:
        return _line(arguments, _model(arguments), arguments.framing), None
    path = Path(arguments.model)
    if not os.path.lexists(path):
        raise ValueError(f"{arguments.model!r} is neither a file nor one of {', '.join(MODELS)}")
    if arguments.phases or any(getattr(arguments, keyword) is not None for keyword in _VARIANTS):
        raise ValueError("a replay is the recorded UPS; the options that shape a UPS do not apply")
    try:
        replay = load_replay(path)
    except ReplayError as error:
        raise ValueError(f"cannot replay {arguments.model!r}: {error}") from error
    recorded = "rtu" if replay.framing == "tcp" and arguments.port is None else replay.framing
    line = _line(arguments, replay.ups, arguments.framing or recorded, replay)
    replay.fit(line)
    return line, replace(replay, timeline=None) if arguments.still else replay


def _model(arguments: argparse.Namespace) -> SimulatedUps:
    model = arguments.model
    if arguments.phases and model in _SINGLE_PHASE:
        raise ValueError(f"--phases is not for {model}, which has one")
    variant = {"phases": _PHASES[arguments.phases]} if arguments.phases else {}
    for keyword, (flag, models) in _VARIANTS.items():
        if (value := getattr(arguments, keyword)) is not None:
            if model not in models:
                raise ValueError(f"{flag} is only for {' and '.join(models)}")
            variant[keyword] = value
    # `--port` is the TCP port here.
    if "interface" in variant:
        variant["port"] = variant.pop("interface")
    ups = create_ups(model, address=arguments.address, **variant)
    ups.plant.jitter = not arguments.steady
    ups.plant.autonomy = arguments.autonomy
    return ups


def _line(
    arguments: argparse.Namespace, ups: SimulatedUps, framing: Framing | None, replay: Replay | None = None
) -> Line:
    if framing not in (None, *ups.framings):
        raise ValueError(f"{arguments.model} has no {framing} framing; choose from {', '.join(ups.framings)}")
    if framing == "tcp" and arguments.port is None:
        raise ValueError("--framing tcp needs --port")
    if framing == "tcp" and arguments.echo:
        raise ValueError("--echo does not go with --framing tcp")
    return Line(
        [ups],
        "pty" if arguments.port is None else "tcp",
        framing,
        arguments.baud or (replay.baudrate if replay else 9600),
        paced=True,
        port=arguments.port or 0,
        path=arguments.device and arguments.device.absolute(),
        echo=arguments.echo,
        swapped_crc=replay is not None and replay.swapped_crc and framing == "rtu",
    )


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    try:
        line, replay = _build(arguments)
    except ValueError as error:
        parser.error(str(error))
    return asyncio.run(_simulate(arguments.model, line, replay))


async def _play(line: Line, replay: Replay) -> None:
    if replay.timeline is None:
        await asyncio.Event().wait()
        return
    await line.faults.wake.wait()
    while True:
        print("Playing from the start.", flush=True)
        await replay.timeline.play(replay.ups, lambda status: print(f"Recorded: {status!a}", flush=True))


def _replay_hint(replay: Replay) -> str:
    if replay.timeline:
        return (
            f"From the first request on, {replay.timeline.seconds:.0f} s of recorded changes "
            "play over and over. Press Ctrl-C to stop."
        )
    return "The readings stay as they were recorded. Press Ctrl-C to stop."


async def _simulate(model: str, line: Line, replay: Replay | None = None) -> int:
    def place() -> str:
        return line.device if line.transport == "pty" else f"{line.host}:{line.port}"

    try:
        await line.start()
    except OSError as error:
        print(f"ups-direct: cannot listen on {place()!r}: {os.strerror(error.errno or 0)}", file=sys.stderr)
        return 1
    ups = line.units[0]
    console = Console({model: ups})
    # A replay has no machine behind it for the console to act on.
    typing: asyncio.Task[object] = asyncio.create_task(_play(line, replay) if replay else console.run())
    hint = _replay_hint(replay) if replay else console.help()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, typing.cancel)
    try:
        print(f"Simulating {model} on {place()}")
        print(
            f"Framing {line.framing}, address {ups.address}, {line.baudrate} baud.\n\n{hint}",
            flush=True,
        )
        with contextlib.suppress(asyncio.CancelledError):
            await typing
    finally:
        await line.stop()
    return 0
