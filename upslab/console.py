"""Typed commands that act on one or more simulated UPSes."""

import asyncio
import os
import signal
from collections.abc import AsyncIterator, Callable, Mapping

from .sim import Plant, SimulatedUps

HELP = """\
cut          mains fails
restore      mains returns
test         start a battery test
charge N     set the battery charge, 0 to 100 %
load N       set the load, 0 to 100 %
bypass       go to bypass
maintenance  go to maintenance bypass
off          switch the output off
on           switch it on, and go back to the inverter
status       show the state
help         show this list
quit         stop"""

_STDIN = 0
_LONGEST_LINE = 4096


class _CommandError(Exception):
    """A typed line that cannot be obeyed."""


def describe(plant: Plant) -> str:
    """Sum up a plant in one line."""
    state = {
        "off": "output off",
        "bypass": "ECO mode" if plant.inverter_on else "on bypass",
        "inverter": "online",
        "battery": "battery test" if plant.test or plant.in_test_tail else "on battery",
    }[plant.supply]
    if plant.maintenance_bypass:
        state = "on maintenance bypass"
    return (
        f"{state}, mains {'on' if plant.mains else 'off'}, charge {plant.charge:.0f} %, "
        f"runtime {plant.runtime:.1f} min, load {plant.load:.0f} %"
        + (", shutdown pending" if plant.shutdown_pending else "")
    )


def _back_to_inverter(plant: Plant) -> None:
    plant.maintenance_bypass = False
    plant.start()


def _percentage(command: str, words: list[str]) -> float:
    try:
        value = float(words.pop(0).removesuffix("%"))
    except IndexError, ValueError:
        value = -1
    if not 0 <= value <= 100:
        raise _CommandError(f"'{command}' needs a number from 0 to 100, as in '{command} 50'.")
    return value


async def _readable(fd: int) -> None:
    loop, ready = asyncio.get_running_loop(), asyncio.Event()
    try:
        loop.add_reader(fd, ready.set)
    except PermissionError:  # a file, which is always readable
        await asyncio.sleep(0)
        return
    try:
        await ready.wait()
    finally:
        loop.remove_reader(fd)


async def _typed_lines() -> AsyncIterator[str]:
    # Without this, a background job would be stopped as soon as it read the terminal.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    rest = b""
    while True:
        try:
            await _readable(_STDIN)
            data = os.read(_STDIN, _LONGEST_LINE)
        except OSError:
            data = b""
        *lines, rest = (rest[:_LONGEST_LINE] + (data or b"\n")).split(b"\n")
        for line in lines:
            yield line.decode(errors="replace")
        if not data:
            return


class Console:
    """Obeys typed lines. A command acts on every UPS, or on the one whose name or number ends it."""

    def __init__(self, units: Mapping[str, SimulatedUps]) -> None:
        self._units = units
        self._quit = asyncio.Event()

    async def run(self) -> None:
        """Read standard input until `quit`. If the input closes, wait to be cancelled."""
        async for line in _typed_lines():
            if answer := self.execute(line):
                print(answer, flush=True)
            if self._quit.is_set():
                break
        await self._quit.wait()

    def execute(self, line: str) -> str:
        """Obey one line and return the answer."""
        if not line.strip():
            return ""
        command, *words = line.lower().split()
        if command in ("quit", "exit"):
            self._quit.set()
            return ""
        if command in ("help", "?"):
            return self.help()
        try:
            action = self._action(command, words)
            chosen = self._choose(" ".join(words))
        except _CommandError as error:
            return str(error)
        answers = []
        for name, plant in chosen.items():
            note = " (a test needs mains, charge and a running inverter)" if action(plant) is False else ""
            answers.append(f"{name}: {describe(plant)}{note}")
        return "\n".join(answers)

    def help(self) -> str:
        if len(self._units) == 1:
            return HELP
        return f"{HELP}\nEnd a command with a number or name to act on one UPS: {self._names()}."

    def _action(self, command: str, words: list[str]) -> Callable[[Plant], bool | None]:
        match command:
            case "cut" | "restore":
                return lambda plant: setattr(plant, "mains", command == "restore")
            case "charge" | "load":
                value = _percentage(command, words)
                return lambda plant: setattr(plant, command, value)
            case "test":
                return lambda plant: plant.start_test("quick")
            case "bypass":
                return lambda plant: setattr(plant, "inverter_on", False)
            case "maintenance":
                return lambda plant: setattr(plant, "maintenance_bypass", True)
            case "off":
                return lambda plant: plant.shut_down()
            case "on":
                return _back_to_inverter
            case "status":
                return lambda plant: None
        raise _CommandError(f"Unknown command {command[:40]!r}. Type 'help' for the list.")

    def _choose(self, wanted: str) -> dict[str, Plant]:
        chosen = {
            name: ups.plant
            for number, (name, ups) in enumerate(self._units.items(), 1)
            if wanted in ("", str(number), name.lower())
        }
        if not chosen:
            raise _CommandError(f"There is no UPS {wanted[:40]!r}. Choose from: {self._names()}.")
        return chosen

    def _names(self) -> str:
        return ", ".join(f"{number} {name}" for number, name in enumerate(self._units, 1))
