"""The protection plan on a UPS that can shut down and return."""

import asyncio

from tests.integration.test_plan import DOWN, protect, recover, run_low

pytest_plugins = ["tests.integration.outage_fixtures"]


async def test_the_output_comes_back_without_a_command_from_home_assistant(new_rig):
    rig = await new_rig("apc_smart_ups", variant={"series": "smt"}, allow_power_control=True)
    await protect(rig, switch_off=True, switch_off_seconds=90)
    rehearsal = await rig.ups.action("rehearse", response=True)
    assert "ups_must_restart" not in {warning["key"] for warning in rehearsal["warnings"]}
    await run_low(rig, 45)
    assert (rig.names, rig.sim.commands) == (DOWN, [(1540, 1)])
    assert 75 < rig.plant.shutdown_in < 90
    await asyncio.sleep(100)
    assert not rig.plant.output_on
    await recover(rig, 2)
    assert (rig.plant.output_on, rig.sim.commands) == (True, [(1540, 1)])


async def test_mains_that_returns_in_time_cancels_it(new_rig):
    rig = await new_rig("apc_smart_ups", allow_power_control=True)
    await protect(rig, switch_off=True, halt_home_assistant=False)
    await run_low(rig, 45)
    assert rig.plant.shutdown_pending
    await recover(rig, 300)
    assert rig.plant.last("shut_down") < 0
    assert rig.names == ["shutdown", "last", "wake"]
