"""The rows on what a UPS costs while nothing happens: line time, CPU and recorded states."""

import asyncio
import time
from collections.abc import Collection
from contextlib import AsyncExitStack

from . import peer
from .arithmetic import Reading, fewest_bytes, one_reading, per_day
from .outages import wait_until_online
from .report import Row
from .rig import Rig, open_rig, say, together
from .settings import TITLES, Settings

ROWS = ("line", "recorder", "cpu")
_FRACTION_OF_PEER = 4
_OVER_FEWEST_BYTES = 1.15
_MOST_STATES_A_DAY = 30_000
_IDLE, _EVERY_SIGNAL = "idle", "every signal"
_NEEDS: dict[str, tuple[str | peer.Setup, ...]] = {
    "line": (_EVERY_SIGNAL, peer.DEFAULT, peer.GROUPED),
    "recorder": (*TITLES, peer.DEFAULT),
    "cpu": (_IDLE, *TITLES, peer.FAST_STATUS, peer.ALL_FAST),
}


class Steady:
    """One Home Assistant for each case, all measured over the same stretch of time."""

    def __init__(self, settings: Settings, rows: Collection[str], resources: AsyncExitStack) -> None:
        self._settings, self._rows, self._resources = settings, rows, resources
        self._rigs: dict[str | peer.Setup, Rig] = {}
        self._began = 0.0

    async def measure(self) -> dict[str, list[Row]]:
        """Line time and CPU. What the recorder's row needs is left running for `recorder_rows`."""
        cases = dict.fromkeys(case for row in self._rows for case in _NEEDS[row])
        await together(map(self._start, cases))
        await asyncio.sleep(self._settings.settle)
        say(f"Watching for {self._settings.steady:g} s")
        self._began = time.time()
        for rig in self._rigs.values():
            for subject in rig.subjects:
                subject.line.requests.clear()
        shares = await together(rig.cpu_share(self._settings.steady) for rig in self._rigs.values())
        rows = {}
        if "line" in self._rows:
            rows["line"] = self._line_rows()
        if "cpu" in self._rows:
            rows["cpu"] = _cpu_rows(dict(zip(self._rigs, shares, strict=True)))
        kept = _NEEDS["recorder"] if "recorder" in self._rows else ()
        await together(rig.hass.stop() for case, rig in self._rigs.items() if case not in kept)
        return rows

    async def recorder_rows(self) -> list[Row]:
        await asyncio.sleep(self._began + self._settings.recording - time.time())
        ended, cases = time.time(), _NEEDS["recorder"]
        seconds = ended - self._began
        for case in cases:
            # A UPS that had dropped out would record wonderfully little.
            await wait_until_online(self._rigs[case].hass, self._rigs[case].subjects)
        found = await together(self._rigs[case].stop_and_count_states(self._began, ended) for case in cases)
        counts = dict(zip(cases, found, strict=True))
        peers = f"{peer.DEFAULT.title}: {per_day(counts[peer.DEFAULT], seconds):,.0f}"
        return [
            Row(
                f"Recorded states a day: {title}",
                f"{per_day(counts[model], seconds):,.0f} (from {counts[model]} in {seconds:.0f} s)",
                peers if model == "ita2_modbus" else "",
                f"≤ {_MOST_STATES_A_DAY:,}",
                per_day(counts[model], seconds) <= _MOST_STATES_A_DAY,
            )
            for model, title in TITLES.items()
        ]

    async def _start(self, case: str | peer.Setup) -> None:
        name = case if isinstance(case, str) else f"peer, {case.title}"
        self._rigs[case] = rig = await self._resources.enter_async_context(open_rig(name, self._settings))
        if isinstance(case, peer.Setup):
            await rig.add_peer(case)
        await rig.start()
        if case == _EVERY_SIGNAL:
            # Only units in parallel have the system's signals.
            await rig.add_ups("ita2_modbus", parallel=2)
            await wait_until_online(rig.hass, rig.subjects)
            await rig.enable_everything()
        elif isinstance(case, str) and case in TITLES:
            await rig.add_ups(case)
            await wait_until_online(rig.hass, rig.subjects)

    def _reading(self, case: str | peer.Setup) -> Reading:
        rig = self._rigs[case]
        reading = one_reading(rig.subjects[0].line.requests, peer.STATUS_REGISTER)
        if unread := {register for value in peer.VALUES for register in value} - reading.registers:
            raise rig.hass.failure(f"({rig.name}) never read the registers {sorted(unread)}")
        return reading

    def _line_rows(self) -> list[Row]:
        ours = self._reading(_EVERY_SIGNAL)
        peers = {setup: self._reading(setup) for setup in (peer.DEFAULT, peer.GROUPED)}
        limit = peers[peer.DEFAULT].seconds / _FRACTION_OF_PEER
        fewest = fewest_bytes(peer.VALUES, peer.DOCUMENTED, peer.LONGEST_READ)

        def line_time(reading: Reading) -> str:
            return f"{reading.seconds:.3f} s ({reading.requests:.3g} requests)"

        return [
            Row(
                "Line time for one reading of every ITA2 Modbus signal",
                line_time(ours),
                "; ".join(f"{setup.title}: {line_time(reading)}" for setup, reading in peers.items()),
                f"≤ {limit:.3f} s, a quarter of the peer's with defaults",
                ours.seconds <= limit,
            ),
            Row(
                "Bytes for that reading",
                f"{ours.size:.0f} ({ours.size / fewest:.2f} × the fewest)",
                "; ".join(f"{setup.title}: {reading.size:,.0f}" for setup, reading in peers.items()),
                f"≤ {_OVER_FEWEST_BYTES} × {fewest:.0f}",
                ours.size <= _OVER_FEWEST_BYTES * fewest,
            ),
        ]


def _cpu_rows(shares: dict[str | peer.Setup, float]) -> list[Row]:
    net = {case: share - shares[_IDLE] for case, share in shares.items()}
    setups = (peer.FAST_STATUS, peer.ALL_FAST)
    peers = "; ".join(f"{setup.title}: {net[setup] * 100:.2f} %" for setup in setups)
    limit = min(net[setup] for setup in setups)
    return [
        Row(
            f"CPU for one UPS, of a core: {title}",
            f"{net[model] * 100:.2f} %",
            peers if model == "ita2_modbus" else "",
            f"≤ {limit * 100:.2f} %, the peer's lower",
            net[model] <= limit,
        )
        for model, title in TITLES.items()
    ]
