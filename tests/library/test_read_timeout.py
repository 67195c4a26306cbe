"""The shorter first try on a wire that keeps losing replies."""

import asyncio

import pytest

from custom_components.ups_direct.upslib.link.read_timeout import ReadTimeout
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults


def learned(seconds, failures):
    timeout = ReadTimeout()
    for _ in range(failures):
        timeout.failed(b"status", 0, 0)
    for _ in range(20):
        timeout.answered(b"status", seconds, 0)
    return timeout


def test_only_a_wire_that_has_lately_lost_replies_gets_less_than_the_whole_time_out():
    assert learned(0.05, failures=1).seconds(b"status", 2.5, now=1) == 2.5
    assert learned(0.05, failures=2).seconds(b"status", 2.5, now=1) == 0.3
    assert learned(0.05, failures=2).seconds(b"status", 2.5, now=61) == 2.5


def test_slow_ups_keeps_the_whole_time_out():
    assert learned(1, failures=2).seconds(b"status", 2.5, now=1) == 2.5


def test_block_that_is_always_slow_gets_its_time():
    timeout, waits = learned(0.05, failures=2), []
    for _ in range(4):
        waits.append(timeout.seconds(b"cells", 2.5, now=1))
        timeout.failed(b"cells", 1, 1)
        timeout.answered(b"status", 0.05, 1)
    assert waits == [0.3, 0.3, 0.6, 2.5]


@pytest.mark.parametrize(("apart", "wait"), [(0.05, 0.3), (2, 2.5)])
def test_backlog_tells_a_ups_that_had_stalled_from_a_slow_one(apart, wait):
    timeout = learned(0.05, failures=2)
    for _ in range(3):
        timeout.failed(b"status", 0, 1)
    timeout.late_reply(b"status", now=3)
    assert timeout.seconds(b"status", 2.5, now=3) == 2.5
    timeout.late_reply(b"status", now=3 + apart)
    assert timeout.seconds(b"status", 2.5, now=3 + apart) == wait


async def test_reply_that_is_lost_behind_a_stall_costs_no_whole_time_out(open_line):
    line = await open_line(create_ups("huawei_ups5000"), framing="tcp", paced=True)
    async with polling(await configure(line, "huawei_ups5000"), want=()) as ups:
        await asyncio.sleep(10)
        line.inject(faults.Lost(), count=2)
        await asyncio.sleep(20)
        attempts = []
        ups.driver.link.recorders.append(attempts.append)
        # The fourth try waits behind the other three, and only its own reply never comes.
        line.inject(faults.Late(seconds=2))
        line.inject(faults.Fragmented(), count=2)
        line.inject(faults.Lost())
        await asyncio.sleep(10)
    waits = [attempt.seconds for attempt in attempts if attempt.payload is None]
    assert len(waits) == 4
    assert sum(waits) < 3


@pytest.mark.parametrize("framing", ["rtu", "tcp"])
@pytest.mark.parametrize("delay", [0.5, 0.8, 1.5, 2.2])
async def test_block_that_always_stalls_the_ups_is_still_read(open_line, framing, delay):
    sim = create_ups("huawei_ups5000", tidy=True)
    line = await open_line(sim, framing=framing, paced=True)
    async with polling(await configure(line, "huawei_ups5000"), want=("input_voltage_l1",)) as ups:
        await asyncio.sleep(10)
        line.inject(faults.Lost(), count=2)
        line.inject(faults.Late(seconds=delay), count=None, when=lambda request: request.data[:2] == bytes(2))
        await asyncio.sleep(60)
        assert line.faults.struck["Late"] > 3
        assert "input_voltage_l1" in ups.snapshot.values


@pytest.mark.parametrize("framing", ["rtu", "tcp"])
@pytest.mark.parametrize("delay", [0.4, 0.8, 2])
async def test_ups_that_turns_slow_on_a_bad_wire_is_still_followed(open_line, framing, delay):
    sim = create_ups("huawei_ups5000")
    line = await open_line(sim, framing=framing, paced=True)
    async with polling(await configure(line, "huawei_ups5000"), want=()) as ups:
        await asyncio.sleep(10)
        line.inject(faults.Lost(), count=2)
        await asyncio.sleep(10)
        sim.reply_delay, sim.plant.mains = delay, False
        print(await until(lambda: ups.snapshot.on_battery, 40))
