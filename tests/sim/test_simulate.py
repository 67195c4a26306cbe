"""`ups-direct simulate` and its console."""

import asyncio
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from upslab.cli import main
from upslab.console import Console
from upslab.sim import create_ups

from .wire import Wire


async def start(*arguments):
    pipe = asyncio.subprocess.PIPE
    command = sys.executable, "-m", "upslab", "simulate", *arguments
    return await asyncio.create_subprocess_exec(
        *command, stdin=pipe, stdout=pipe, stderr=pipe, cwd=Path(__file__).parents[2]
    )


async def test_obeys_typing_and_outlives_its_input(tmp_path):
    device = tmp_path / "ups"
    process = await start("ita2_modbus", "--device", str(device))
    try:
        assert await process.stdout.readline() == f"Simulating ita2_modbus on {device}\n".encode()
        process.stdin.write(b"cut\n")
        process.stdin.close()
        await process.stdout.readuntil(b"ita2_modbus: on battery, mains off")
        with Wire(SimpleNamespace(transport="pty", device=device)) as wire:
            await wire.expect(bytes.fromhex("01 03 044C 0001 44ED"), bytes.fromhex("01 03 02 0000 B844"))
    finally:
        process.terminate()
        _, errors = await process.communicate()
    assert (process.returncode, errors, device.is_symlink()) == (0, b"", False)


async def test_quit():
    process = await start("ita2_ydn23", "--port", "0")
    output, errors = await process.communicate(b"quit")
    assert (process.returncode, errors) == (0, b"")
    assert output.startswith(b"Simulating ita2_ydn23 on 127.0.0.1:")


@pytest.mark.usefixtures("socket_enabled")
async def test_a_place_that_is_taken(tmp_path):
    file = tmp_path / "notes"
    file.write_text("mine")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for flag, value, cause in (
            ("--port", taken.getsockname()[1], b"Address already in use"),
            ("--device", file, b"File exists"),
        ):
            process = await start("ita2_ydn23", flag, str(value))
            _, errors = await process.communicate()
            assert (process.returncode, errors.splitlines()[0].endswith(cause)) == (1, True)
    assert file.read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ita2_ydn23 --address 64", "the address must be from 1 to 63"),
        ("ita2_ydn23 --framing rtu", "ita2_ydn23 has no rtu framing"),
        ("ita2_modbus --framing tcp", "--framing tcp needs --port"),
        ("ita2_modbus --port 70000", "not a whole number from 0 to 65535"),
        ("ita2_modbus --modules 2", "--modules is only for huawei_ups5000 and invt"),
    ],
)
def test_bad_flags(arguments, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", *arguments.split()])
    assert message in capsys.readouterr().err


def test_console_acts_on_all_or_one():
    console = Console({"Rack A": create_ups("ita2_ydn23"), "Rack B": create_ups("ita2_modbus")})
    assert console.execute("CUT rack b").startswith("Rack B: on battery")
    console.execute("load 80 1")
    assert console.execute(" charge 50% ").splitlines() == [
        "Rack A: online, mains on, charge 50 %, runtime 7.5 min, load 80 %",
        "Rack B: on battery, mains off, charge 50 %, runtime 15.0 min, load 40 %",
    ]
    assert "a test needs mains" in console.execute("test 2")


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("charge", "needs a number"),
        ("charge nan", "needs a number"),
        ("load 101", "needs a number"),
        ("cut 3", "There is no UPS '3'"),
        ("\x1b[2j", r"Unknown command '\x1b[2j'"),
    ],
)
def test_console_refuses(typed, answer):
    console = Console({"ups": create_ups("ita2_ydn23")})
    assert answer in console.execute(typed)
    assert console.execute("status") == "ups: online, mains on, charge 100 %, runtime 30.0 min, load 40 %"
