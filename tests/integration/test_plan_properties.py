"""The real runner, logic and store in seeded random worlds, with crashes and failures at every point.

The world keeps its own account of what was done to it, and the properties are judged from that.
"""

import asyncio
import os
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import count

import pytest
from homeassistant.exceptions import HomeAssistantError

from custom_components.ups_direct.plan.actions import Failure
from custom_components.ups_direct.plan.hosts import Plan
from custom_components.ups_direct.plan.logic import resumed
from custom_components.ups_direct.plan.runner import Runner
from custom_components.ups_direct.plan.settings import Settings
from custom_components.ups_direct.plan.stage import ACTION_LISTS, RECOVERY, Facts, Step, actions_of
from custom_components.ups_direct.plan.store import PlanStore, Record

TICK = 10
SEEDS = int(os.environ.get("UPS_DIRECT_SEEDS", "12"))


@dataclass
class Run:
    step: Step
    ends: float
    fails: bool
    is_running: bool = True
    failures: list = field(default_factory=list)

    def async_hurry(self):
        self.ends = 0


class World:
    """Stands in for the UPS, the hosts and the phones."""

    name, head_start, is_sending = "UPS", 0, False

    def __init__(self, hass, seed, crash_at):
        self.hass, self.random, self.crash_at = hass, random.Random(seed), crash_at
        pick = self.random.choice
        lists = {name: pick([[{"action": "a.b"}]] * 3 + [[]]) for name in ACTION_LISTS.values()}
        lists["shutdown_actions"] = [{"action": "a.b"}]
        flags = {name: pick([True, False]) for name in ("switch_off", "halt_home_assistant", "clients_first")}
        times = {"shed_minutes": 1, "shutdown_minutes": pick([0, 2]), "host_seconds": pick([0, 30])}
        self.plan = Plan("plan", Settings(stable_minutes=2, switch_off_seconds=60, **lists, **flags, **times))
        self.store = PlanStore(hass, f"{seed}-{crash_at}")
        self.now, self.points, self.outages = 0, count(), count()
        self.outage = self.off_at = self.off_since = self.blind_since = None
        self.outage_began = self.mains_since = self.clients = 0
        self.low = self.was_seen_urgent = self.hosts_off = self.told = self.crashed = False
        self.taken, self.last_outage = Counter(), None

    async def boot(self):
        record = await PlanStore(self.hass, self.store.key.split(".")[1]).async_recall()
        self.stages = {
            key: resumed(stage, outage_goes_on=stage.outage == self.outage is not None)
            for key, stage in record.stages.items()
        }
        self.runs, self.crashed, self.boots = {}, False, getattr(self, "boots", 0) + 1
        self.runner = Runner(self.hass, self, self, self.stages, self.save, self.look_again)

    def look_again(self):
        self.has_more = True

    def point(self):
        """Somewhere that the process can die."""
        if next(self.points) == self.crash_at:
            self.crashed = True
            raise asyncio.CancelledError

    async def save(self):
        self.point()
        await self.store.async_remember(Record(self.stages))
        self.point()

    async def async_take(self, step, *, output_off):
        # The order to the NUT clients lives in the process, so a new one gives it again.
        self.taken[self.last_outage, step, self.boots if step is Step.STOP_CLIENTS else 0] += 1
        self.wrong += [step] * ((step in RECOVERY) == bool(self.outage))
        if step in (Step.SWITCH_OFF, Step.LAST_ACTIONS, Step.HALT) and not self.was_seen_urgent:
            self.wrong.append(step)
        if step in (Step.STOP_CLIENTS, Step.STOP_HOSTS):
            self.hosts_off, self.told = True, False
        fails = self.random.random() < 0.2
        if actions_of(step, self.plan.settings):
            self.runs[step] = Run(step, self.now + self.random.choice([0, 0, 20, 60]), fails)
        elif step is not Step.CLIENTS_GONE and step not in ACTION_LISTS:
            # A command that fails may have arrived all the same.
            if not fails or self.random.random() < 0.5:
                self.command(step)
            if fails:
                raise HomeAssistantError("no reply")

    def command(self, step):
        if step is Step.SWITCH_OFF:
            self.off_at = self.now + 60
        elif step is Step.CANCEL_SWITCH_OFF:
            self.off_at = None
        elif step is Step.START:
            self.off_since = None

    def async_deliver_order(self):
        self.clients = self.clients or 0

    def async_spare_clients(self):
        self.clients = 0

    def async_tell(self, note):
        self.told |= "by hand" in note.text

    def async_report(self, note):
        self.told |= "not come back on" in note.title or '"Wake hosts"' in note.text

    def set_mains(self, on):
        if on and self.outage:
            self.outage, self.low, self.mains_since = None, False, self.now
        elif not on and not self.outage and self.off_since is None:
            self.outage = self.last_outage = f"outage {next(self.outages)}"
            self.outage_began, self.was_seen_urgent = self.now, False

    def stir(self):
        chance = self.random.random
        if self.blind_since is None and chance() < 0.08:
            self.set_mains(bool(self.outage))
        self.low |= bool(self.outage) and self.blind_since is None and chance() < 0.15
        if chance() < (0.02 if self.blind_since is None else 0.2):
            self.blind_since = self.now if self.blind_since is None else None
        self.clients = self.random.choice([0, 1, None])

    async def tick(self):
        self.now += TICK
        if self.off_at is not None and self.now >= self.off_at:
            self.off_at, self.off_since = None, self.now
        for run in self.runs.values():
            if run.is_running and self.now >= run.ends:
                run.is_running, run.failures = False, [Failure(1, "a.b", "no route")] * run.fails
                self.hosts_off &= run.fails or run.step is not Step.WAKE or self.off_since is not None
        seen, lasted = self.blind_since is None, self.now - self.outage_began
        is_late = 0 < self.plan.settings.shutdown_minutes * 60 <= lasted
        self.was_seen_urgent |= bool(self.outage) and seen and (self.low or is_late)
        facts = Facts(
            self.now,
            outage=self.outage,
            at_risk=bool(self.outage),
            on_battery_for=lasted,
            blind_for=None if seen else self.now - self.blind_since,
            low_battery=self.low,
            charge=80,
            mains_for=self.now - self.mains_since if seen and not self.outage else None,
            output_off_for=self.now - self.off_since if seen and self.off_since is not None else None,
        )
        for _ in range(50):
            self.has_more = False
            self.runner.async_advance(facts)
            await self.runner.async_finish()
            if self.crashed:
                await self.boot()
            elif not self.has_more:
                return
        pytest.fail("the runner never comes to rest")

    async def live(self):
        self.wrong = []
        await self.boot()
        for _ in range(50):
            self.stir()
            await self.tick()
        self.set_mains(True)
        self.blind_since = None
        for _ in range(30):
            await self.tick()


async def test_no_step_twice_and_no_host_left_off_untold(clock, hass):
    reached = set()
    for seed in range(SEEDS):
        await (calm := World(hass, seed, None)).live()
        for crash_at in (None, *range(next(calm.points))):
            await (world := World(hass, seed, crash_at)).live()
            case = f"seed {seed}, crash at {crash_at}"
            assert [step for step, times in world.taken.items() if times > 1] == [], case
            assert world.wrong == [], case
            assert world.told or not world.hosts_off, case
            reached |= {step for _, step, _ in world.taken}
    assert reached == set(Step)
