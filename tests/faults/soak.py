"""The soak: every line with a fifth of its exchanges faulty. Not collected by default.

SOAK_SEED=1 SOAK_SCALE=1 scripts/test tests/faults/soak.py -s
"""

import asyncio
import gc
import logging
import os
import random

import pytest

from custom_components.ups_direct.upslib.errors import UpsError
from custom_components.ups_direct.upslib.model.commands import Command
from tests.clock import until
from tests.faults.stage import CHEAP_GATEWAYS, Stage
from tests.faults.witness import LINES, spoil_one_in_five, watched
from tests.integration.conftest import add_ups, integration  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401

pytest_plugins = ["tests.integration.outage_fixtures"]

SCALE = float(os.environ.get("SOAK_SCALE", "1"))
ROUNDS = max(round(2 * SCALE), 1)
EXCHANGES = int(os.environ.get("SOAK_EXCHANGES", 4000 * SCALE))
SEED = int(os.environ.get("SOAK_SEED", "1"))
SECONDS_IN_EACH_STATE = 20, 40


@pytest.mark.timeout(0)
@pytest.mark.parametrize("name", [*LINES, *CHEAP_GATEWAYS])
async def test_verdicts(new_rig, add_server, name, caplog):
    caplog.set_level(logging.ERROR)
    stage = await Stage.create(new_rig, add_server, name, SEED)
    await stage.play(ROUNDS)
    print(f"\n{name}: {stage.report()}")
    referee = stage.referee
    assert not referee.violations, "\n\n".join(referee.violations)
    assert min(map(referee.share_known, ("on_battery", "low_battery"))) >= 0.99


@pytest.mark.timeout(0)
@pytest.mark.parametrize("name", LINES)
async def test_values_and_commands(open_line, name, caplog):
    # pytest keeps every log record, which would pass for a leak.
    caplog.set_level(logging.ERROR)
    chance = random.Random(name)
    async with watched(open_line, name) as rig:
        line, witness, plant = rig.line, rig.witness, rig.sim.plant
        first, objects = line.request_count, None
        spoil_one_in_five(line, rig.ups.driver.timing.timeout, SEED)
        changes = unseen = commands = confirmed = 0
        while line.request_count - first < EXCHANGES:
            plant.mains, plant.charge = not plant.mains, 100
            now, before = ("online", "on_battery") if plant.mains else ("on_battery", "online")
            witness.statuses[:] = witness.statuses[-1:]
            was_up, drops = rig.ups.snapshot.connected, witness.connections.count(False)
            await asyncio.sleep(chance.uniform(*SECONDS_IN_EACH_STATE))
            assert witness.statuses in ([before, now], [before], [now]), "a false change"
            changes += 1
            if witness.statuses[-1] != now:
                unseen += 1
                assert not was_up or witness.connections.count(False) > drops, (
                    "an old status passed for fresh"
                )
            if Command.CANCEL_SHUTDOWN in rig.ups.driver.commands:
                rig.sim.commands.clear()
                (error,) = await asyncio.gather(
                    rig.ups.control.command(Command.CANCEL_SHUTDOWN), return_exceptions=True
                )
                assert error is None or isinstance(error, UpsError)
                assert len(rig.sim.commands) == 1 if error is None else len(rig.sim.commands) <= 1
                commands, confirmed = commands + 1, confirmed + (error is None)
            if objects is None and line.request_count - first > EXCHANGES / 4:
                gc.collect()
                objects = len(gc.get_objects())
        exchanges, spoiled = line.request_count - first, line.faults.struck.total()
        line.heal()
        await until(lambda: rig.in_service, 10)
        gc.collect()
        growth = len(gc.get_objects()) - objects
        print(
            f"\n{name}: {exchanges} exchanges, {spoiled} faulty, {len(witness.wrong)} wrong values, "
            f"{changes - unseen} of {changes} changes seen, "
            f"{witness.connections.count(False)} times unavailable, "
            f"{confirmed} of {commands} commands confirmed, {growth:+} objects"
        )
        assert growth < 2000
