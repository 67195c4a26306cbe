"""Selects, numbers and switches: written once, read back, and shown only as the UPS reports them."""

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")

MODBUS, YDN23 = "ita2_modbus", "ita2_ydn23"
# Key, action, its data, the state that follows.
CHANGES = [
    ("auto_restart_delay", "set_value", {"value": 5}, "5"),
    ("shutdown_delay", "set_value", {"value": 999}, "999"),
    ("battery_test_interval", "select_option", {"option": "26_weeks"}, "26_weeks"),
    ("operating_mode", "select_option", {"option": "eco"}, "eco"),
    ("auto_restart", "turn_off", {}, "off"),
    ("redundancy", "turn_on", {}, "on"),
    ("start_delay", "set_value", {"value": 258}, "258"),
]
FRAMES = {
    MODBUS: [
        bytes.fromhex("01 06 1388 0005 CD67"),
        bytes.fromhex("01 06 1389 03E7 1C1E"),
        bytes.fromhex("01 06 138B 0005 3D67"),
        bytes.fromhex("01 06 138C 0001 8D65"),
        bytes.fromhex("01 06 138D 0000 1D65"),
        bytes.fromhex("01 06 138E 0001 2CA5"),
        bytes.fromhex("01 06 138F 0102 3CF4"),
    ],
    YDN23: [
        b"~21012A49A006E10005FC4A\r",
        b"~21012A49A006E203E7FC2F\r",
        b"~21012A49A006E30005FC48\r",
        b"~21012A49A006E40001FC4B\r",
        b"~21012A49A006E50000FC4B\r",
        b"~21012A49A006E60001FC49\r",
        b"~21012A49A006E70102FC46\r",
    ],
}


@pytest.fixture(params=[MODBUS, YDN23])
def model(request):
    return request.param


@pytest.fixture
def sim(model):
    return create_ups(model)


@pytest.fixture
async def ups(clock, add_ups, sim, model):
    return await add_ups(sim, model=model)


def is_write(request):
    return request.function in (0x06, 0x49)


async def select_eco(ups):
    await ups.call("operating_mode", "select_option", option="eco")


async def test_every_setting_is_written_once_and_shown_at_once(ups, sim, model):
    await ups.enable(*(key for key, *_ in CHANGES))
    for key, action, data, state in CHANGES:
        assert ups.state(key) != state
        await ups.call(key, action, **data)
        assert ups.state(key) == state
    assert [frame for frame in ups.line.requests if frame in FRAMES[model]] == FRAMES[model]
    await ups.reaches("status", "eco", timeout=1)

    for delay in (-1, 1000, 1.5):
        with pytest.raises(ServiceValidationError):
            await ups.call("shutdown_delay", "set_value", value=delay)
    assert (len(sim.writes), sim.undocumented) == (7, [])


async def test_a_change_at_the_panel_shows(ups, sim):
    sim.machine.test_interval = 0
    await ups.reaches("battery_test_interval", "off", timeout=61)


async def test_a_lost_acknowledgement_is_settled_by_the_read_back(ups, sim):
    ups.line.inject(faults.Lost(), when=is_write)
    await select_eco(ups)
    assert (ups.state("operating_mode"), len(sim.writes)) == ("eco", 1)


async def test_a_setting_that_is_not_applied(ups, sim):
    sim.overrides.update({5004: 0, (0x47, 9): 0})
    with pytest.raises(HomeAssistantError, match="did not take the setting"):
        await select_eco(ups)
    assert (ups.state("operating_mode"), len(sim.writes)) == ("normal", 1)


async def test_a_setting_that_cannot_be_read_back(ups, sim):
    ups.line.inject(faults.Lost(), count=None, when=lambda request: sim.writes)
    with pytest.raises(HomeAssistantError, match="may or may not have changed"):
        await select_eco(ups)
    assert ups.state("operating_mode") != "eco"
    assert len(sim.writes) == 1


async def test_a_refused_setting_is_not_sent_again(ups, sim):
    ups.line.inject(faults.Busy(), when=is_write)
    with pytest.raises(HomeAssistantError, match="refused, with error code"):
        await select_eco(ups)
    assert (ups.state("operating_mode"), sim.writes) == ("normal", [])


@pytest.mark.parametrize("model", [MODBUS])
async def test_the_modbus_address_is_shown_and_cannot_be_set(ups):
    assert ups.entities["modbus_address"].domain == "sensor"
