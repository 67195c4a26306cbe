"""The UPS2000's commands and settings, frame by frame."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir

from custom_components.ups_direct.upslib.errors import InvalidValueError
from custom_components.ups_direct.upslib.model.commands import Command
from tests.clock import until
from tests.integration.plans import add_plan
from upslab.sim import create_ups, faults


@pytest.fixture
def sim():
    return create_ups("huawei_ups2000")


@pytest.fixture
async def ups(clock, add_ups, sim):
    yield (ups := await add_ups(sim, allow_power_control=True))
    assert {request[1] for request in ups.line.requests} <= {0x03, 0x06, 0x2B}
    assert sim.undocumented == sim.malformed == []


def frames(ups):
    return [request.hex(" ").upper() for request in ups.line.requests if request[1] == 6]


def notices(hass):
    issues = (issue for issue in ir.async_get(hass).issues.values() if issue.is_persistent)
    return [(issue.translation_key, issue.translation_placeholders["setting"]) for issue in issues]


async def refusal(call):
    with pytest.raises(HomeAssistantError) as raised:
        await call
    return raised.value.translation_key


async def test_the_frames_of_each_button(hass, ups, sim):
    await ups.enable("buzzer_silenced")
    for key in ("start", "shutdown", "cancel_shutdown", "start_battery_test"):
        await ups.call(key, "press")
    await ups.call("buzzer_silenced", "turn_on")
    await ups.action("shutdown", delay=0)
    assert frames(ups) == [
        "01 06 2B 15 00 01 50 2A",
        "01 06 2B 29 00 0A D1 E1",
        "01 06 2B 2A 00 01 60 26",
        "01 06 2E FC 00 01 81 12",
        "01 06 2B 26 00 01 A0 25",
        "01 06 2B 16 00 01 A0 2A",
    ]
    assert (sim.plant.output_on, sim.silenced, notices(hass)) == (False, True, [])


async def test_a_deep_test_and_its_one_stop(ups, sim):
    await ups.action("start_battery_test", type="maintenance")
    await ups.reaches("status", "battery_test")
    await ups.call("stop_battery_test", "press")
    assert (sim.writes, sim.plant.test) == ([(12021, 1), (12023, 1)], None)


@pytest.mark.parametrize(("delay", "steps"), [(0, 1), (1, 1), (30, 5), (31, 6), (999, 167)])
async def test_the_load_never_goes_off_sooner_than_asked(ups, sim, delay, steps):
    await ups.action("shutdown", mode="return", delay=delay)
    assert sim.writes == [(11044, 1), (11049, steps)]
    assert delay - 0.1 < sim.plant.shutdown_in <= delay + 6


@pytest.mark.parametrize(("mode", "status"), [("return", "online"), ("output", "off")])
async def test_only_return_comes_back_with_mains(hass, ups, sim, mode, status):
    """An owner saw 5 cut the output after about 30 s (github.com/saltinmyarm/ups2000-nut-monitor)."""
    returns = mode == "return"
    sim.plant.auto_restart, sim.plant.mains = not returns, False
    await ups.action("shutdown", mode=mode, delay=30)
    assert sim.writes == [(11044, returns), (11049, 5)]
    assert 29 < await ups.reaches("status", "off", 40) < 32
    sim.plant.mains = True
    await asyncio.sleep(10)
    assert ups.state("status") == status
    assert notices(hass) == [(f"setting_switched_{'on' if returns else 'off'}", "Start when mains returns")]


async def test_a_setting_that_is_right_is_left_alone(hass, ups, sim):
    sim.plant.auto_restart = True
    await ups.action("shutdown", mode="return")
    assert (sim.writes, notices(hass)) == ([(11049, 10)], [])


async def test_the_notice_is_of_the_last_change_and_goes_with_the_ups(hass, ups, sim):
    await ups.action("shutdown", mode="return")
    await ups.action("cancel_shutdown")
    await ups.action("shutdown", mode="output")
    assert notices(hass) == [("setting_switched_off", "Start when mains returns")]
    await hass.config_entries.async_remove(ups.entry.entry_id)
    assert notices(hass) == []


async def test_the_user_is_told_of_the_setting_though_the_command_fails(hass, ups, sim):
    sim.refuse(11049, code=0x05)
    assert await refusal(ups.action("shutdown", mode="return")) == "refused"
    assert notices(hass) == [("setting_switched_on", "Start when mains returns")]
    assert (sim.writes, ups.attributes("cancel_shutdown")["shutdown_at"]) == ([(11044, 1), (11049, 10)], None)


async def test_no_countdown_starts_unless_the_return_is_stored(ups, sim):
    sim.overrides[11044] = 0
    assert await refusal(ups.action("shutdown", mode="return")) == "setting_not_applied"
    assert sim.commands == []


async def test_a_countdown_is_never_sent_twice(ups, sim):
    ups.line.inject(faults.Lost(), when=lambda request: request.register == 11049)
    assert await refusal(ups.action("shutdown", delay=60)) == "command_unconfirmed"
    await asyncio.sleep(20)
    assert frames(ups) == ["01 06 2B 29 00 0A D1 E1"]


async def test_off_at_once_does_not_end_on_bypass(hass, ups, sim):
    sim.bypass_when_stopped = True
    await ups.action("shutdown", delay=0)
    assert (sim.writes, sim.plant.load_fed) == ([(11045, 0), (11030, 1)], False)
    assert notices(hass) == [("setting_switched_off", "Bypass while stopped")]


async def test_what_is_refused_sends_nothing(ups, sim):
    assert await refusal(ups.action("shutdown", mode="inverter")) == "command_not_offered"
    assert await refusal(ups.action("start", delay=10)) == "command_not_offered"
    sim.bypass_when_stopped, sim.plant.inverter_on = True, False
    assert await refusal(ups.action("shutdown", delay=0)) == "inverter_stopped"
    assert (sim.writes, sim.plant.load_fed) == ([], True)


async def test_the_plan_switches_it_off_so_that_it_returns(ups, sim):
    await add_plan(ups, switch_off=True, switch_off_seconds=40, host_seconds=0)
    sim.plant.mains, sim.plant.charge = False, 9
    await until(lambda: sim.commands, 60)
    assert sim.writes == [(11044, 1), (11049, 7)]
    await ups.reaches("status", "off", 60)
    sim.plant.mains = True
    await ups.reaches("status", "online")


async def test_a_running_countdown_is_not_passed_off_as_a_longer_one(ups, sim):
    await ups.action("shutdown", mode="return", delay=30)
    assert await refusal(ups.action("shutdown", mode="return", delay=300)) == "shutdown_running"
    assert await refusal(ups.call("shutdown", "press")) == "shutdown_running"
    await ups.action("cancel_shutdown")
    await ups.action("shutdown", mode="return", delay=300)
    await ups.action("shutdown", delay=0)
    assert sim.writes == [(11044, 1), (11049, 5), (11050, 1), (11049, 50), (11030, 1)]


@pytest.mark.parametrize(
    ("command", "delay"), [("start", 10), ("stop_and_return", None), ("stop_and_return", 5941)]
)
async def test_the_library_sends_a_countdown_only_for_a_shutdown_with_a_valid_delay(ups, sim, command, delay):
    with pytest.raises(InvalidValueError):
        await ups.entry.runtime_data.ups.control.command(Command(command), delay)
    assert sim.writes == []
