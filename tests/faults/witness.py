"""Sees every snapshot, and holds it against what the UPS said on a clean line."""

import asyncio
import itertools
from collections import defaultdict
from contextlib import asynccontextmanager
from dataclasses import dataclass

import pytest

from custom_components.ups_direct.upslib.model.signals import Measurement
from custom_components.ups_direct.upslib.ups import Ups
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import Line, create_ups, faults

# Every protocol in every framing, over both kinds of wire.
LINES = {
    "ita2-rtu": ("ita2_modbus", {"transport": "pty", "framing": "rtu"}),
    "ita2-swapped-crc": ("ita2_modbus", {"transport": "tcp", "framing": "rtu", "swapped_crc": True}),
    "ita2-ydn23-serial": ("ita2_ydn23", {"transport": "pty", "framing": "ydn23"}),
    "ita2-ydn23-gateway": ("ita2_ydn23", {"transport": "tcp", "framing": "ydn23"}),
    "huawei-rtu": ("huawei_ups5000", {"transport": "tcp", "framing": "rtu"}),
    "huawei-tcp": ("huawei_ups5000", {"transport": "tcp", "framing": "tcp"}),
    "invt-ascii": ("invt", {"transport": "pty", "framing": "ascii", "high_bit": True}),
    "invt-rtu": ("invt", {"transport": "tcp", "framing": "rtu"}),
    "apc-serial": ("apc_smart_ups", {"transport": "pty", "framing": "rtu"}),
    "apc-tcp": ("apc_smart_ups", {"transport": "tcp", "framing": "tcp"}),
    "ups2000-serial": ("huawei_ups2000", {"transport": "pty", "framing": "rtu"}),
    "ups2000-gateway": ("huawei_ups2000", {"transport": "tcp", "framing": "rtu"}),
}
ONE_READING_OF_ALL = 65


class Witness:
    """Learns the true values while `learning`; afterwards any other value is wrong."""

    def __init__(self):
        self.learning = True
        self.signals = {}
        self.wrong = []
        self.statuses = []
        self.connections = []
        self._true = defaultdict(set)
        self._counters = {}

    def __call__(self, snapshot):
        for history, news in (
            (self.connections, snapshot.connected),
            (self.statuses, snapshot.power and snapshot.power.status),
        ):
            if news is not None and history[-1:] != [news]:
                history.append(news)
        for key in snapshot.changed & snapshot.values.keys():
            value, signal = snapshot.values[key], self.signals.get(key)
            if isinstance(signal, Measurement) and signal.counter and value is not None:
                # Counters move on, but never back, and never by leaps.
                last = self._counters.get(key, value)
                self._counters[key] = value
                if not last <= value <= last + max(300, last / 100):
                    self.wrong.append((key, last, value))
            elif key == "alarm_unlisted" and value is None:
                # By design it is unknown until the listed alarms that could explain its flag have been read.
                continue
            elif self.learning:
                self._true[key].add(value)
            elif value not in self._true[key] and not self._is_near_truth(key, value):
                self.wrong.append((key, value))

    def _is_near_truth(self, key, value):
        if isinstance(value, tuple):
            # An alarm's causes can sit in several words, which change one after the other.
            return set(value) <= {cause for true in self._true[key] for cause in true or ()}
        # The battery's own figures creep as it drains and recharges.
        creeps = "batter" in key or "charge" in key or "input_current" in key
        return (
            creeps
            and isinstance(value, int | float)
            and any(value == pytest.approx(true, rel=0.02) for true in self._true[key])
        )


@dataclass
class Watched:
    """A simulated UPS, its line, and the library's view of it."""

    sim: object
    line: Line
    ups: Ups
    witness: Witness

    async def set_mains(self, present, within=10):
        self.sim.plant.mains = present
        await until(lambda: self.ups.snapshot.on_battery is (not present), within)

    @property
    def in_service(self):
        snapshot = self.ups.snapshot
        return (
            snapshot.connected
            and snapshot.alarms_complete
            and {"battery_charge", "load", "input_voltage_l1"} <= snapshot.values.keys()
        )


@asynccontextmanager
async def watched(open_line, name, **more):
    """Polls every signal, once the witness has seen the UPS full, on battery and charging."""
    model, settings = LINES[name]
    sim = create_ups(model, tidy=True)
    # A battery so large that its readings stand still.
    sim.plant.autonomy = 50_000
    line = await open_line(sim, paced=True, **settings, **more)
    witness = Witness()
    async with polling(await configure(line, model), listener=witness) as ups:
        witness.signals = ups.signals
        rig = Watched(sim, line, ups, witness)
        for mains in (True, False, True):
            await rig.set_mains(mains)
            await asyncio.sleep(ONE_READING_OF_ALL)
        for _ in range(ONE_READING_OF_ALL):
            sim.plant.charge = 99
            await asyncio.sleep(1)
        sim.plant.charge = 100
        witness.learning = False
        witness.statuses[:] = witness.statuses[-1:]
        yield rig
    assert not witness.wrong, witness.wrong
    assert not sim.undocumented, sim.undocumented


def spoil_one_in_five(line, timeout, seed):
    line.inject_random(0.2, [*faults.reply_faults(timeout), *faults.gateway_faults()], seed=seed)


def every(nth):
    """Picks each nth request, whatever it asks for."""
    numbers = itertools.count(1)
    return lambda request: next(numbers) % nth == 0
