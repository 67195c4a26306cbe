"""When a UPS5000's discharge is an outage, and when it is by choice."""

import asyncio

import pytest
from homeassistant.const import EVENT_STATE_CHANGED

from upslab.sim import create_ups, faults

pytestmark = pytest.mark.usefixtures("clock")

# Wire addresses from the offset base.
STATUS, RECTIFIER, TESTS = 126, 136, 146
ON_BATTERY = 0xA180


@pytest.fixture
def sim():
    sim = create_ups("huawei_ups5000")
    sim.plant.autonomy = 36000
    return sim


@pytest.fixture
async def ups(add_ups, sim):
    return await add_ups(sim, model="huawei_ups5000")


@pytest.fixture
def statuses(hass, ups):
    """Each new status, in order."""
    entity_id, seen = ups.entity_id("status"), []

    async def note(event):
        if event.data["entity_id"] == entity_id:
            seen.append(event.data["new_state"].state)

    hass.bus.async_listen(EVENT_STATE_CHANGED, note)
    return seen


@pytest.mark.parametrize("eco", [False, True])
@pytest.mark.tidy
async def test_an_outage_takes_two_reads(ups, sim, eco):
    sim.plant.eco = eco
    await asyncio.sleep(6)
    assert [ups.state(key) for key in ("status", "on_bypass", "alarm")] == [
        "eco" if eco else "online",
        "off",
        "off",
    ]
    sim.plant.mains = False
    ups.line.requests.clear()
    await ups.reaches("on_battery", "on", 0.65)
    asked = [int.from_bytes(frame[2:4]) for frame in ups.line.requests]
    assert asked[asked.index(STATUS) + 1] == RECTIFIER
    await ups.reaches("input_alarm", "on", 2)
    sim.plant.mains = True
    await ups.reaches("on_battery", "off", 0.65)


async def test_a_battery_test_is_no_outage_until_mains_fails(ups, sim, statuses):
    sim.plant.start_test("quick")
    await asyncio.sleep(10)
    assert ups.state("alarm") == "off"
    await ups.reaches("status", "online", 60)
    sim.plant.start_test("maintenance")
    await asyncio.sleep(10)
    sim.plant.mains = False
    await ups.reaches("on_battery", "on", 0.65)
    assert statuses == ["battery_test", "online", "battery_test", "on_battery"]


async def test_what_a_discharge_means(ups, sim):
    for overrides, status in (
        ({40147: 0x0002}, "battery_test"),
        ({40147: 0x0004}, "battery_test"),
        ({40147: 0x0008}, "battery_test"),
        ({40147: 0x0040}, "battery_test"),
        ({40138: 0x0014}, "battery_test"),
        # The load stays on mains while one group of the battery discharges.
        ({40131: 0xA100, 40147: 0x0040}, "battery_test"),
        ({40131: 0xA100}, "online"),
        # "Inverter on mains", but the battery discharges and mains is bad.
        ({40131: 0xA100, 40138: 0x0028}, "on_battery"),
        ({40147: 0x0031}, "on_battery"),
        ({40131: 0xA200}, "on_battery"),
        ({40131: 0xA300}, "on_battery"),
        ({40147: 0x0002, 40138: 0x0030}, "on_battery"),
        ({40147: 0x0002, 40138: 0xFFFF}, "on_battery"),
        ({40131: 0xA380}, "unknown"),
        ({40131: 0xFFFF}, "unknown"),
    ):
        sim.overrides.update({40131: ON_BATTERY, **overrides})
        await asyncio.sleep(2)
        assert (ups.state("status"), ups.state("connection")) == (status, "on"), overrides
        sim.overrides.clear()
        await ups.reaches("status", "online", 1)


@pytest.mark.parametrize(("kind", "joint"), [("ffr", False), ("peak_shaving", False), ("peak_shaving", True)])
async def test_grid_support_is_no_outage_until_mains_fails(ups, sim, statuses, kind, joint):
    sim.start_grid_support(kind, joint=joint)
    await asyncio.sleep(12)
    assert ups.state("alarm") == "off"
    sim.plant.mains = False
    await ups.reaches("on_battery", "on", 0.65)
    assert statuses == ["grid_support", "on_battery"]


async def test_peak_shaving_does_not_hide_a_fault(ups, sim):
    sim.start_grid_support("peak_shaving")
    for overrides in (
        {40138: 0x0410},  # the rectifier's alarm level
        {40169: 0x0001},  # rectifier abnormal
        {40170: 0x1000},  # too many transfers to battery
        {40313: 0x0001},  # output overload
        {40183: 0x0002},  # rack overload
        {40110: 44},  # under the exit charge
        {40110: 0xFFFF},  # charge unknown
        {10661: 0},  # not enabled
    ):
        await asyncio.sleep(7)
        assert ups.state("status") == "grid_support"
        sim.overrides.update(overrides)
        await asyncio.sleep(11)
        assert ups.state("status") == "on_battery", overrides
        sim.overrides.clear()


async def test_maintenance_bypass_is_not_off(ups, sim, statuses):
    # Nothing supplies, and the input breaker is open.
    isolated = {40131: 0x2000, 40138: 0x0020}
    for breaker in ({40144: 0x0001}, {40144: 0x0010}, {40149: 0x0001}, {40149: 0x0010}, {40151: 0x0800}):
        sim.overrides.update(isolated | breaker)
        await ups.reaches("status", "bypass", 2)
        ups.line.inject(faults.Lost(), when=lambda request: request.frame[2:4] == (143).to_bytes(2))
        await asyncio.sleep(4)
        assert statuses[-1] == "bypass"
        sim.overrides.clear()
        await ups.reaches("status", "online", 5)
    assert "off" not in statuses
    sim.overrides.update(isolated)
    await ups.reaches("status", "off", 2)


async def test_one_lost_reply_does_not_make_a_test_an_outage(ups, sim, statuses):
    # Mains is healthy, and only the second flag tells of the test.
    sim.overrides[40138] = 0x0010
    for read in (f"{RECTIFIER:04x}0003", f"{TESTS:04x}0001"):
        ups.line.inject(faults.Lost(), when=lambda request, read=read: request.frame[2:6].hex() == read)
    sim.plant.start_test("maintenance")
    await asyncio.sleep(20)
    assert (statuses, ups.line.faults.struck["Lost"]) == (["battery_test"], 2)
