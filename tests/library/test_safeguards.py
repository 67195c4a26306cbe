"""Safeguards that no ordinary run reaches. Each test fails if its safeguard is taken out."""

import asyncio
from unittest.mock import patch

import pytest

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.errors import LinkError, LinkFailure, NotConnectedError
from custom_components.ups_direct.upslib.link.ledger import Freshness
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from custom_components.ups_direct.upslib.model.commands import Command
from custom_components.ups_direct.upslib.model.sources import Space, integer
from custom_components.ups_direct.upslib.reader import Reader, ReadSession
from custom_components.ups_direct.upslib.ups import Ups
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults

# The requests that carry each protocol's mains alarm, where that is not in the status itself.
MAINS_ALARM_READS = {
    "ita2_modbus": lambda request: 1030 <= request.register <= 1044,
    "ita2_ydn23": lambda request: request.function == 0x44,
    "huawei_ups5000": lambda request: 136 <= request.register <= 138,
}


async def test_polling_outlives_a_bug(open_line, caplog):
    sim = create_ups("ita2_modbus")
    line = await open_line(sim)
    async with polling(await configure(line, "ita2_modbus"), want=()) as ups:
        with patch.object(ups.driver, "read_power", side_effect=RuntimeError("a bug in a driver")):
            await asyncio.sleep(5)
            assert (ups.snapshot.connected, ups.snapshot.problem) == (False, "unknown")
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery, 3)
    assert caplog.text.count("Unexpected error while polling") == 1


async def test_command_after_a_gap_waits_for_proof_of_identity(open_line):
    line = await open_line(create_ups("ita2_ydn23"), paced=True)
    async with polling(await configure(line, "ita2_ydn23"), want=()) as ups:
        await asyncio.sleep(3)
        line.units.clear()
        await until(lambda: ups.driver.link.statistics["timeouts"] == 2)
        # To this one, "stop the test" means "start one".
        line.units.append(create_ups("liebert_gxe"))
        assert ups.snapshot.connected

        with pytest.raises(NotConnectedError):
            await ups.control.command(Command.STOP_QUICK_TEST)
    assert [frame for frame in line.requests if frame[7:9] == b"8B"] == []


@pytest.mark.parametrize("model", MAINS_ALARM_READS)
async def test_mains_alarm_that_cannot_be_read_does_not_hide_an_outage_in_a_test(open_line, model):
    sim = create_ups(model)
    sim.plant.test_survives_outage = True
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, model), want=()) as ups:
        sim.plant.start_test("maintenance")
        await until(lambda: ups.snapshot.power.status == "battery_test")
        line.inject(faults.Busy(), count=None, when=MAINS_ALARM_READS[model])
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery, 10)


@pytest.mark.parametrize("model", MAINS_ALARM_READS)
async def test_mains_alarm_that_cannot_be_read_does_not_end_an_outage(open_line, model):
    sim = create_ups(model)
    line = await open_line(sim, paced=True)
    seen = []
    async with polling(await configure(line, model), want=(), listener=seen.append) as ups:
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery)
        seen.clear()
        line.inject(faults.Busy(), count=None, when=MAINS_ALARM_READS[model])
        sim.plant.charge = 0
        await asyncio.sleep(30)

        assert ups.snapshot.power.status == "off"
    assert not any(snapshot.power.mains_ok for snapshot in seen if snapshot.power)


async def test_late_reply_that_equals_an_old_answer_does_not_hide_a_mains_alarm(open_line):
    sim = create_ups("ita2_modbus")
    line = await open_line(sim, paced=True)
    config = await configure(line, "ita2_modbus")
    mains_alarms, operating_mode = (integer(Space(3), register) for register in (1030, 5004))
    async with LinkPool().use(config.endpoint) as link:
        reader = Reader(Ups(link, config, Tuning(), "UPS").driver)

        async def look_at(source):
            (value,) = await ReadSession(reader, Priority.STATUS, Freshness.LATEST).try_read(source)
            return value

        assert [await look_at(operating_mode), await look_at(mains_alarms)] == [0, 0]
        sim.plant.mains = False
        await asyncio.sleep(60)
        line.inject(faults.Late(requests=1))
        assert await look_at(operating_mode) is None
        assert await look_at(mains_alarms) != 0
        await asyncio.sleep(10)
        assert await look_at(mains_alarms)


async def test_port_that_vanishes_under_an_unpublished_warning_is_not_tried_without_pause(open_line):
    sim = create_ups("ita2_modbus", tidy=True)
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, "ita2_modbus"), want=()) as ups:
        await asyncio.sleep(6)
        read, warned, tries = ups.driver.read, False, 0

        async def read_until_warned(block, *how):
            nonlocal warned, tries
            if warned:
                tries += 1
                await asyncio.sleep(0.01)
                raise LinkError(LinkFailure.CLOSED)
            words = await read(block, *how)
            warned = 1031 in block.addresses
            return words

        sim.plant.mains, sim.plant.charge = False, 9
        with patch.object(ups.driver, "read", read_until_warned):
            await until(lambda: ups.snapshot.connected is False, 15)
    assert tries < 25
