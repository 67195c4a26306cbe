"""The UPS5000's alarms, bit by bit."""

import asyncio

import pytest
from homeassistant.helpers import entity_registry as er

from upslab.sim import create_ups

pytestmark = pytest.mark.usefixtures("clock")

# From bit 0: Critical, minor, information, or no alarm.
SEVERITIES = {
    10167: "iiii............",
    10168: "iiii............",
    10169: "iiii............",
    40137: "C..i............",
    40144: "..........CC....",
    40153: "mmmmmmmmmmmmmmmm",
    40154: ".immmmmmmmiimiCC",
    40155: "mmCCCCCCCCmmmmmm",
    40157: "mmmm............",
    40158: "mmmCCmmmmmmmmm..",
    40161: "mmmm............",
    40163: "mimmCmmmmmmmm...",
    40165: "mmmmmmmmmmmmmm.m",
    40166: "mmmmmm.mmmmm....",
    40167: "CCCCCCCCCCCCCCCC",
    40168: "CiCm.....iiiiiii",
    40169: "CCCCCCCCCCCCCCCC",
    40170: "CCCCCCCCCCCCCCCC",
    40171: "CCmimCCC.C......",
    40172: "CCCCCCCCCCCCCCCC",
    40173: "CCCCCCCCCCCCCCmm",
    40174: "CmCmCCC.........",
    40175: "CC..............",
    40176: "CCCCCCCCCCCCCCCm",
    40177: "CmCCmmCCC.......",
    40178: "Cm..............",
    40179: "CCCCCCCCm.......",
    40181: ".CCCCCCCCCCCCCCC",
    40182: "CCCCCCCCCCCCCCCC",
    40183: "CCCCCCCCCCC.CCCm",
    40184: "CCmm............",
    40186: "CCCCC.C..CCC....",
    40187: "mmmmmmmCCCCCC...",
    40303: "i...............",
    40304: "i...............",
    40313: "C...............",
    40315: "i...............",
    40983: "mmmmmm..iiiiiiim",
    40984: "m.mmm...C.......",
    52011: "mmimC...........",
    52012: "mmCC............",
    52769: "mmmm............",
}
LETTERS = {"critical": "C", "warning": "m", "information": "i"}


async def test_every_bit_raises_one_cause_of_its_severity(add_ups):
    sim = create_ups("huawei_ups5000")
    ups = await add_ups(sim, model="huawei_ups5000")
    seen, names = dict.fromkeys(SEVERITIES, ""), []
    for position in range(16):
        sim.overrides.update(dict.fromkeys(SEVERITIES, 1 << position))
        await asyncio.sleep(6)
        causes = [cause for active in ups.entry.runtime_data.data.alarms for cause in active.causes]
        names += [cause.name.en for cause in causes]
        letters = {cause.source.spans[0].start: LETTERS[cause.severity.key] for cause in causes}
        for register in SEVERITIES:
            seen[register] += letters.get(register, ".")
    assert seen == SEVERITIES
    assert len(names) == len(set(names)) == 377


async def test_numbered_causes_share_an_entity(add_ups):
    sim = create_ups("huawei_ups5000")
    ups = await add_ups(sim, model="huawei_ups5000")
    er.async_get(ups.hass).async_update_entity(ups.entity_id("rectifier_abnormal"), disabled_by=None)
    await ups.reload()
    assert (ups.state("alarm"), ups.state("rectifier_abnormal")) == ("off", "off")
    sim.overrides.update({40169: 0x0004, 40170: 0x0100, 40178: 0x0001})
    await asyncio.sleep(6)
    assert ups.attributes("rectifier_abnormal")["causes"] == [f"Rectifier abnormal {n}" for n in (3, 26, 29)]
    assert [ups.state(key) for key in ("rectifier_alarm", "fan_alarm", "active_alarms")] == ["on", "off", "1"]


async def test_only_the_low_battery_warnings_mean_low_battery(add_ups):
    sim = create_ups("huawei_ups5000")
    ups = await add_ups(sim, model="huawei_ups5000")
    for register, warning in ((40163, 0x0040), (40163, 0x0080), (40178, 0x0002), (40179, 0x0001)):
        sim.overrides[register] = warning
        await asyncio.sleep(7)
        assert ups.state("low_battery") == "on"
        del sim.overrides[register]
        await asyncio.sleep(7)
        assert ups.state("low_battery") == "off"
    # All the other battery alarms, end of discharge and a missing battery among them.
    sim.overrides.update({40163: 0x1F3F, 40170: 0x201C, 40179: 0x01FE})
    await asyncio.sleep(6)
    assert (ups.state("battery_alarm"), ups.state("low_battery")) == ("on", "off")


async def test_information_and_invalid_words_are_no_problem(add_ups):
    sim = create_ups("huawei_ups5000")
    sim.overrides.update({40168: 0x8200, 40163: 0xFFFF, 40179: 0x7FFF})
    ups = await add_ups(sim, model="huawei_ups5000")
    assert ups.state("alarm") == "off"
    assert ups.state("low_battery") != "on"


@pytest.mark.parametrize("high_base", ["offset", "literal"])
@pytest.mark.parametrize("strict", [True, False])
async def test_a_lithium_alarm_is_seen_with_no_temperatures_to_prove_its_base(add_ups, strict, high_base):
    sim = create_ups("huawei_ups5000", high_base=high_base, strict=strict, busbars=False, lithium=True)
    ups = await add_ups(sim, model="huawei_ups5000")
    assert ups.state("battery_alarm") == "off"
    sim.set_bit(52011, 4)
    await ups.reaches("battery_alarm", "on", 7)
