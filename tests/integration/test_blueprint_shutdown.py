"""One set of outages for the protection plan, the staged-shutdown blueprint and its copy from 0.1.0."""

import asyncio
from pathlib import Path

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications
from homeassistant.exceptions import HomeAssistantError

from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.integration.automations import Rig, note
from tests.integration.plans import add_plan
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import faults

pytest_plugins = ["tests.integration.outage_fixtures"]

DOWN = ["shed", "shutdown", "last"]
UP = ["restore", "wake"]
START, DELAYED_OFF, CANCEL = (0x20, 0x01), (0x20, 0x05), (0x20, 0x06)
PLAN, BLUEPRINT, OLD_BLUEPRINT = "plan", "blueprint", "blueprint of 0.1.0"
blueprints_only = pytest.mark.parametrize("front", [BLUEPRINT, OLD_BLUEPRINT], indirect=True)


@pytest.fixture(autouse=True, params=[PLAN, BLUEPRINT, OLD_BLUEPRINT])
def front(request, monkeypatch):
    monkeypatch.setattr(Rig, "front", request.param, raising=False)
    if request.param == OLD_BLUEPRINT:
        monkeypatch.setattr(
            "tests.integration.automations.BLUEPRINTS", Path(__file__).parents[1] / "blueprints_0.1.0"
        )
    return request.param


async def install(rig, **inputs):
    actions = {f"{stage}_actions": [note(stage)] for stage in (*DOWN, *UP)}
    inputs = actions | {"shed_minutes": 1, "stable_minutes": 1} | inputs
    if rig.front == PLAN:
        await add_plan(rig.ups, host_seconds=0, **inputs)
    else:
        await rig.use_blueprint("staged_shutdown", **({"memory": "input_text.memory"} | inputs))


async def run_low(rig, seconds=20):
    """Long enough for the estimates, which sag when the load comes on, to be believed."""
    rig.plant.charge = 15
    await rig.mains(False, seconds)


async def recover(rig, seconds=80):
    rig.plant.mains, rig.plant.charge = True, 90
    await asyncio.sleep(seconds)


def is_idle(rig):
    states = rig.hass.states
    if rig.front == PLAN:
        return rig.ups.state("protection") == "ready"
    return (
        states.get("automation.a0").attributes["current"] == 0 and not states.get("input_text.memory").state
    )


def notices(hass):
    """Apart from the plan's one for ordinary news."""
    shown = _async_get_or_create_notifications(hass)
    return [notice["title"] for key, notice in shown.items() if not key.endswith("_plan")]


@pytest.fixture
async def switching(new_rig):
    """A UPS that the automation switches off, with a delay of 60 s."""
    rig = await new_rig(allow_power_control=True)
    await install(rig, switch_off=True, switch_off_seconds=60)
    return rig


async def test_short_outage_does_nothing(switching):
    await switching.mains(False, 2)
    await switching.mains(True, 90)
    assert switching.ups.state("outage_count") == "1"
    assert (switching.names, switching.sim.commands) == ([], [])
    if switching.front == PLAN:
        assert is_idle(switching)
    else:
        assert switching.hass.states.get("automation.a0").attributes["current"] == 0


@pytest.mark.parametrize("model", DRIVERS)
async def test_long_outage(new_rig, model):
    rig = await new_rig(model)
    await install(rig)
    await rig.mains(False, 55)
    assert rig.names == []
    await asyncio.sleep(15)
    assert rig.names == ["shed"]
    await run_low(rig, 30)
    assert rig.names == DOWN

    await rig.mains(True, 90)
    assert rig.names == [*DOWN, "restore"]
    await recover(rig, 30)
    assert rig.names == DOWN + UP
    assert is_idle(rig)


async def test_nothing_is_woken_that_was_not_shut_down(rig):
    await install(rig)
    await rig.mains(False, 70)
    async with rig.restart():
        rig.plant.mains = True
    await asyncio.sleep(90)
    assert rig.names == ["shed", "restore"]
    assert is_idle(rig)


async def test_flapping_mains(rig):
    await install(rig)
    for _ in range(3):
        await rig.mains(False, 30)
        await rig.mains(True, 3)
    assert rig.names == []
    for _ in range(3):
        await run_low(rig)
        await recover(rig, 50)
    assert rig.names == DOWN
    await asyncio.sleep(30)
    assert rig.names == DOWN + UP

    await run_low(rig)
    assert rig.names == DOWN + UP + DOWN


async def test_mains_fails_during_a_battery_test(rig):
    await install(rig)
    rig.plant.start_test("maintenance")
    rig.plant.charge = 9
    await asyncio.sleep(70)
    assert (rig.ups.state("low_battery"), rig.names) == ("on", [])
    await rig.mains(False, 5)
    assert rig.names == DOWN


async def test_link_drop_on_mains(switching):
    await switching.unplug(150)
    await switching.replug(90)
    assert (switching.names, switching.sim.commands) == ([], [])


async def test_link_drop_on_battery(switching):
    rig = switching
    await rig.mains(False, 5)
    await rig.unplug(15)
    await rig.replug(5)
    assert rig.names == []
    await rig.unplug(45)
    # The last actions halt Home Assistant, and nobody would be left to wake the rest.
    down = DOWN if rig.front == OLD_BLUEPRINT else ["shed", "shutdown"]
    assert rig.names == down
    await recover(rig)
    assert rig.names == down
    await rig.replug(80)
    assert (rig.names, rig.sim.commands) == (down + UP, [])


async def test_link_drop_on_battery_can_be_ignored(rig):
    await install(rig, on_link_loss=False)
    await rig.mains(False, 5)
    await rig.unplug(150)
    assert rig.names == []


@pytest.mark.parametrize("crash", [False, True])
async def test_restarts_in_an_outage(rig, crash):
    await install(rig)
    await rig.mains(False, 5)
    async with rig.restart(crash=crash, down_for=60):
        pass
    assert rig.names == ["shed"]
    async with rig.restart(crash=crash):
        rig.plant.charge = 15
    assert rig.names == DOWN
    async with rig.restart(crash=crash):
        pass
    async with rig.restart(crash=crash):
        await recover(rig)
    assert rig.names == DOWN
    await asyncio.sleep(60)
    assert rig.names == DOWN + UP

    async with rig.restart(crash=crash):
        pass
    await asyncio.sleep(80)
    assert rig.names == DOWN + UP


@pytest.mark.parametrize(("away", "expected"), [(60, []), (130, ["shed", "shutdown", *UP])])
async def test_gateway_boots_later_than_home_assistant(rig, away, expected):
    await install(rig)
    await rig.mains(False, 5)
    async with rig.restart(crash=True):
        rig.plant.mains = rig.sim.silent = True
    await asyncio.sleep(away)
    rig.sim.silent = False
    await asyncio.sleep(90)
    assert rig.names == expected


async def test_entry_unloaded_for_a_while(hass, rig):
    await install(rig)
    await rig.mains(False, 5)
    await hass.config_entries.async_unload(rig.ups.entry.entry_id)
    await asyncio.sleep(20)
    await hass.config_entries.async_setup(rig.ups.entry.entry_id)
    await asyncio.sleep(70)
    assert rig.names == ["shed"]


async def test_hosts_that_booted_by_themselves_are_protected_again(rig):
    await install(rig)
    await run_low(rig)
    rig.plant.charge = 0
    await asyncio.sleep(10)
    await rig.mains(True, 20)
    assert rig.plant.output_on
    await run_low(rig)
    assert rig.names == DOWN + DOWN


async def test_switches_off_once_and_on_again(switching):
    rig = switching
    await run_low(rig)
    assert (rig.names, rig.sim.commands, rig.sim.machine.shutdown_delay) == (DOWN, [DELAYED_OFF], 60)
    async with rig.restart(crash=True):
        pass
    await asyncio.sleep(60)
    await rig.mains(True, 90)
    assert not rig.plant.output_on
    await recover(rig)
    assert rig.plant.output_on
    assert (rig.names, rig.sim.commands) == (DOWN + UP, [DELAYED_OFF, START])
    assert is_idle(rig)
    assert notices(rig.hass) == []


async def test_mains_returns_during_the_delay(switching):
    rig = switching
    await run_low(rig)
    await recover(rig, 100)
    assert rig.plant.output_on
    assert (rig.names, rig.sim.commands) == (DOWN + UP, [DELAYED_OFF, CANCEL])
    assert is_idle(rig)


async def test_lost_cancellation_wakes_nobody_into_a_power_cut(new_rig):
    rig = await new_rig(allow_power_control=True)
    await install(rig, switch_off=True, switch_off_seconds=120)
    await run_low(rig)
    rig.ups.line.inject(faults.Lost(request=True), when=lambda request: request.function == 0x8B)
    await recover(rig, 100)
    assert (rig.names, rig.plant.shutdown_pending) == (DOWN, True)
    await asyncio.sleep(70)
    assert rig.plant.output_on
    assert (rig.names, rig.sim.commands) == (DOWN + UP, [DELAYED_OFF, START])


async def test_lost_start_is_reported_and_not_repeated(switching):
    rig = switching
    await run_low(rig, 80)
    rig.ups.line.inject(faults.Lost(request=True), when=lambda request: request.function == 0x8B)
    await recover(rig, 150)
    assert (rig.names, rig.sim.commands) == (DOWN, [DELAYED_OFF])
    assert notices(rig.hass) == ["UPS: the output has not come back on"]
    rig.plant.start()
    await asyncio.sleep(20)
    assert rig.names == DOWN + UP


async def test_errors_stop_no_later_stage(new_rig, front):
    # An action that does not exist ends a run, and this UPS has neither a NUT server nor power control.
    broken = [{"action": "test.missing"}]
    rig = await new_rig(allow_power_control=front == PLAN)
    clients = {} if front == PLAN else {"shut_down_clients": True}
    await install(rig, shed_actions=broken, restore_actions=broken, switch_off=True, **clients)
    if front == PLAN:
        await rig.ups.set_options(allow_power_control=False)
    await run_low(rig)
    assert rig.names == ["shutdown", "last"]
    await recover(rig, 220)
    assert rig.names == ["shutdown", "last", "wake"]


@blueprints_only
@pytest.mark.parametrize("outcome", ["they leave", "they stay", "error"])
async def test_nut_clients_go_first(hass, rig, outcome):
    def shut_down_clients(call):
        rig.notes.append({"note": "clients", **call.data})
        if outcome == "error":
            raise HomeAssistantError("no server")

    hass.services.async_register("ups_direct", "shut_down_clients", shut_down_clients)
    hass.states.async_set("sensor.clients", "2")
    await install(rig, shut_down_clients=True, clients_sensor="sensor.clients")
    await run_low(rig, 30)
    assert rig.notes[1] == {"note": "clients", "device_id": rig.ups.device_id}
    assert ("shutdown" in rig.names) == (outcome == "error")
    if outcome == "they leave":
        hass.states.async_set("sensor.clients", "0")
    await asyncio.sleep(50 if outcome == "they stay" else 1)
    assert rig.names == ["shed", "clients", "shutdown", "last"]


async def test_with_the_nut_server(new_rig, add_server, caplog):
    rig = await new_rig(allow_power_control=True)
    server = await add_server()
    await asyncio.sleep(20)
    clients = {"shut_down_clients": True, "clients_sensor": server.sensor.entity_id}
    await install(rig, **({} if rig.front == PLAN else clients))
    await run_low(rig)
    assert caplog.text.count("Telling the NUT clients") == 1
    assert rig.names == DOWN


@blueprints_only
async def test_missing_memory_is_reported_and_hosts_are_still_shut_down(hass, rig):
    await install(rig, memory="input_text.deleted")
    await run_low(rig, 30)
    await recover(rig)
    assert rig.names == DOWN + UP
    assert notices(hass) == ["The staged shutdown has no memory"]


@pytest.mark.parametrize("front", [BLUEPRINT], indirect=True)
async def test_memory_is_optional_and_templates_are_rendered_late(hass, rig):
    stop = note("shutdown", status="{{ states('sensor.ups_status') }}")
    await rig.use_blueprint(
        "staged_shutdown", shutdown_actions=[stop], wake_actions=[note("wake")], stable_minutes=1
    )
    await run_low(rig)
    async with rig.restart(crash=True):
        pass
    await recover(rig)
    assert rig.notes == [{"note": "shutdown", "status": "on_battery"}, {"note": "wake"}]
    assert notices(hass) == []


@pytest.mark.parametrize("front", [BLUEPRINT], indirect=True)
async def test_an_automation_that_is_turned_off_with_hosts_down_says_so(hass, rig):
    await install(rig)
    await run_low(rig)
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, blocking=True)
    await recover(rig, 310)
    assert (rig.names, notices(hass)) == (DOWN, ["UPS: the protection plan had a problem"])
