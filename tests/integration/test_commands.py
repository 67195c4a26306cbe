"""Buttons and actions: what is sent, what is refused, and that nothing is sent twice."""

import asyncio

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError, Unauthorized

from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")

ACTIONS = ("start", "shutdown", "cancel_shutdown", "start_battery_test", "stop_battery_test")
QUICK_TEST, STOP_QUICK_TEST = b"~21012A8BC0041001FCB6\r", b"~21012A8BC0041002FCB5\r"
START, INVERTER_OFF = b"~21012A8BC0042001FCB5\r", b"~21012A8BC0042002FCB4\r"
OUTPUT_OFF, START_DELAYED = b"~21012A8BC0042003FCB3\r", b"~21012A8BC0042004FCB2\r"
OUTPUT_OFF_DELAYED, CANCEL = b"~21012A8BC0042005FCB1\r", b"~21012A8BC0042006FCB0\r"
MAINTENANCE_TEST, STOP_MAINTENANCE_TEST = b"~21012A8BC0043001FCB4\r", b"~21012A8BC0043002FCB3\r"
SHUTDOWN_DELAY_60, SHUTDOWN_DELAY_999 = b"~21012A49A006E2003CFC38\r", b"~21012A49A006E203E7FC2F\r"
START_DELAY_45 = b"~21012A49A006E7002DFC33\r"
READ_SETTINGS = b"~21012A470000FD9E\r"


@pytest.fixture
def sim():
    return create_ups("ita2_ydn23")


@pytest.fixture
async def ups(clock, add_ups, sim):
    return await add_ups(sim, model="ita2_ydn23", allow_power_control=True)


def orders(ups):
    """The requests that are not reads."""
    return [frame for frame in ups.line.requests if frame[7:9] in (b"49", b"8B")]


def is_command(request):
    return request.function == 0x8B


async def test_what_each_action_sends(ups, sim):
    for action, data, frames in (
        ("start_battery_test", {}, [QUICK_TEST]),
        ("start_battery_test", {"type": "maintenance"}, [MAINTENANCE_TEST]),
        ("stop_battery_test", {}, [STOP_QUICK_TEST, STOP_MAINTENANCE_TEST]),
        ("shutdown", {}, [OUTPUT_OFF_DELAYED]),
        ("shutdown", {"delay": "60"}, [SHUTDOWN_DELAY_60, OUTPUT_OFF_DELAYED]),
        ("shutdown", {"delay": 999.0}, [SHUTDOWN_DELAY_999, OUTPUT_OFF_DELAYED]),
        ("cancel_shutdown", {}, [CANCEL]),
        ("shutdown", {"mode": "inverter"}, [INVERTER_OFF]),
        ("shutdown", {"mode": "inverter", "delay": 0}, [INVERTER_OFF]),
        ("shutdown", {"delay": 0}, [OUTPUT_OFF]),
        ("start", {"delay": 45}, [START_DELAY_45, START_DELAYED]),
        ("start", {"delay": 0}, [START]),
        ("start", {}, [START]),
    ):
        ups.line.requests.clear()
        await ups.action(action, **data)
        assert orders(ups) == frames, (action, data)
    assert sim.undocumented == []


@pytest.mark.tidy
async def test_what_each_button_does(ups):
    await ups.call("start_battery_test", "press")
    await ups.reaches("status", "battery_test", timeout=1)
    await ups.call("stop_battery_test", "press")
    await ups.reaches("status", "online", timeout=1)

    # The stored delay of 30 s is raised to 60 s, which leaves time to cancel.
    await ups.call("shutdown", "press")
    await asyncio.sleep(55)
    await ups.call("cancel_shutdown", "press")
    await asyncio.sleep(10)
    assert ups.state("status") == "online"

    await ups.call("shutdown", "press")
    assert await ups.reaches("status", "off", timeout=62) > 59
    await ups.call("start", "press")
    await ups.reaches("status", "online", timeout=1)
    delayed = OUTPUT_OFF_DELAYED
    assert orders(ups) == [
        QUICK_TEST,
        STOP_QUICK_TEST,
        STOP_MAINTENANCE_TEST,
        SHUTDOWN_DELAY_60,
        delayed,
        CANCEL,
        delayed,
        START,
    ]


async def test_a_delay_is_written_and_read_back_before_its_command(ups):
    await ups.action("shutdown", delay=60)
    sent = ups.line.requests
    assert READ_SETTINGS in sent[sent.index(SHUTDOWN_DELAY_60) : sent.index(OUTPUT_OFF_DELAYED)]
    assert await ups.reaches("status", "off", timeout=62) > 59


async def test_two_delayed_commands_at_once_keep_their_own_delays(ups):
    await asyncio.gather(ups.action("shutdown", delay=60), ups.action("shutdown", delay=999))
    assert orders(ups) == [SHUTDOWN_DELAY_60, OUTPUT_OFF_DELAYED, SHUTDOWN_DELAY_999, OUTPUT_OFF_DELAYED]


async def test_no_command_follows_a_delay_that_did_not_take(ups, sim):
    sim.overrides[0x47, 7] = 0
    with pytest.raises(HomeAssistantError, match="did not take the setting"):
        await ups.action("shutdown", delay=60)
    assert orders(ups) == [SHUTDOWN_DELAY_60]


async def test_no_command_follows_a_delay_that_cannot_be_read_back(ups, sim):
    ups.line.inject(faults.Lost(), count=None, when=lambda request: request.function == 0x47 and sim.writes)
    with pytest.raises(HomeAssistantError, match="could not be read back"):
        await ups.action("shutdown", delay=60)
    assert orders(ups) == [SHUTDOWN_DELAY_60]


async def test_bad_delays_are_refused_before_anything_is_sent(ups):
    for action in ("start", "shutdown"):
        for delay in (-1, 1000, 1.5, "", "soon", "nan", "inf", None, False, [5]):
            with pytest.raises(ServiceValidationError, match="from 0 to 999"):
                await ups.action(action, delay=delay)
    with pytest.raises(ServiceValidationError, match="only be switched off at once"):
        await ups.action("shutdown", mode="inverter", delay=5)
    assert orders(ups) == []


@pytest.mark.parametrize(("fault", "obeyed"), [(faults.Lost(), True), (faults.Lost(request=True), False)])
async def test_an_unanswered_command_is_sent_once(ups, sim, fault, obeyed):
    ups.line.inject(fault, when=is_command)
    with pytest.raises(HomeAssistantError, match="may or may not have been carried out"):
        await ups.action("shutdown", delay=0)
    await asyncio.sleep(20)
    assert orders(ups) == [OUTPUT_OFF]
    assert ups.state("status") == ("off" if obeyed else "online")


async def test_a_refused_command_names_the_code(ups, sim):
    sim.plant.mains = False
    with pytest.raises(HomeAssistantError, match="UPS refused, with error code 0xE0"):
        await ups.call("start_battery_test", "press")
    assert orders(ups) == [QUICK_TEST]


async def test_stopping_a_test_fails_only_if_it_may_still_run(ups):
    ups.line.inject(faults.Busy(), when=is_command)
    await ups.action("stop_battery_test")
    ups.line.inject(faults.Busy(), count=2, when=is_command)
    with pytest.raises(HomeAssistantError, match="refused"):
        await ups.action("stop_battery_test")
    ups.line.inject(faults.Lost(), when=is_command)
    with pytest.raises(HomeAssistantError, match="may or may not"):
        await ups.action("stop_battery_test")
    assert orders(ups) == [STOP_QUICK_TEST, STOP_MAINTENANCE_TEST] * 3


async def test_nothing_is_sent_or_kept_for_later_while_the_ups_is_away(ups, sim):
    sim.silent = True
    await ups.reaches("shutdown", "unavailable")
    with pytest.raises(HomeAssistantError, match="not connected, so nothing was sent"):
        await ups.action("shutdown", delay=0)
    sim.silent = False
    await ups.settle()
    assert orders(ups) == []


async def test_a_look_alike_in_its_place_gets_no_command(ups):
    ups.line.units[0] = gxe = create_ups("liebert_gxe")
    await asyncio.sleep(15)
    with pytest.raises(HomeAssistantError, match="nothing was sent"):
        await ups.action("stop_battery_test")
    assert gxe.commands == []


async def test_shutdown_needs_power_control(add_ups, sim):
    ups = await add_ups(sim, model="ita2_ydn23")
    assert [key for key in ACTIONS if key not in ups.entities] == ["shutdown"]
    for data in ({}, {"delay": 0}, {"delay": 5}, {"mode": "inverter"}):
        with pytest.raises(ServiceValidationError, match="Power control is off for UPS"):
            await ups.action("shutdown", **data)
    await ups.action("start")
    assert orders(ups) == [START]


async def test_actions_are_for_admins(hass, ups, hass_read_only_user, hass_admin_user):
    async def call_as(user, action):
        data, context = {"device_id": ups.device_id}, Context(user_id=user.id)
        await hass.services.async_call("ups_direct", action, data, blocking=True, context=context)

    for action in ACTIONS:
        with pytest.raises(Unauthorized):
            await call_as(hass_read_only_user, action)
    await call_as(hass_admin_user, "cancel_shutdown")
    assert orders(ups) == [CANCEL]


async def test_an_action_needs_a_loaded_ups(hass, ups):
    with pytest.raises(ServiceValidationError):
        await ups.action("start", device_id="no such device")
    with pytest.raises(ServiceValidationError, match="does not report single battery cells"):
        await ups.action("get_battery_cells", response=True)
    await hass.config_entries.async_unload(ups.entry.entry_id)
    with pytest.raises(ServiceValidationError):
        await ups.action("start")
    assert orders(ups) == []


async def test_modbus_has_no_buttons_and_points_to_ydn23(add_ups):
    ups = await add_ups(create_ups("ita2_modbus"))
    assert ups.entities.keys().isdisjoint(ACTIONS)
    # The search begins with function 43, which reads a device's identity.
    assert {frame[1] for frame in ups.line.requests} == {0x03, 43}
    ups.line.requests.clear()
    await asyncio.sleep(1)
    for action in ACTIONS:
        with pytest.raises(ServiceValidationError, match=r"Reconfigure it as Vertiv ITA2 \(YDN23\)"):
            await ups.action(action)
    assert {frame[1] for frame in ups.line.requests} == {0x03}


async def test_a_make_without_commands_says_so(add_ups):
    ups = await add_ups(create_ups("invt"), model="invt")
    with pytest.raises(ServiceValidationError, match="cannot start, stop or test"):
        await ups.action("shutdown")
