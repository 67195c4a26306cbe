"""Every protocol and framing, polled through every fault."""

import asyncio
import logging
import os

import pytest

from custom_components.ups_direct.upslib.link.pool import LinkPool
from tests.clock import until
from tests.faults.witness import LINES, every, watched
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults

every_line = pytest.mark.parametrize("name", LINES)


def our_log(caplog):
    ours = (record for record in caplog.records if record.name.startswith("custom_components"))
    return [record.getMessage() for record in ours if record.levelno >= logging.INFO]


def late_faults(timeout):
    """Replies at the edges: just past the time-out with the frame's wire time, and seconds later."""
    return [faults.Late(seconds=timeout + late, stall=stall) for late in (0.3, 3) for stall in (True, False)]


@every_line
async def test_spoiled_replies_publish_nothing_wrong(open_line, name):
    async with watched(open_line, name) as rig:
        timeout = rig.ups.driver.timing.timeout
        for fault in (*faults.reply_faults(timeout), *late_faults(timeout)):
            if not fault.suits(rig.line):
                continue
            rig.witness.statuses[:] = ["online"]
            rig.line.faults.struck.clear()
            # One request in five suffers, counting those that a stall takes along.
            stalls = isinstance(fault, faults.Late) and fault.stall
            stalled = int(fault.requests + fault.seconds / timeout) if stalls else 0
            rig.line.inject(fault, count=None, when=every(5 * (1 + stalled)))
            for mains in (True, False, True):
                await rig.set_mains(mains, within=15)
                await asyncio.sleep(12)
            rig.line.heal()
            await until(lambda: rig.in_service, 10)

            assert rig.line.faults.struck.total() >= 3, fault
            assert rig.witness.statuses == ["online", "on_battery", "online"], fault
            assert rig.witness.wrong == [], fault


@every_line
async def test_one_spoiled_reply_changes_nothing_visible(open_line, name, caplog):
    async with watched(open_line, name) as rig:
        caplog.clear()
        keys = set(rig.ups.snapshot.values)
        for number, fault in enumerate(faults.reply_faults(rig.ups.driver.timing.timeout)):
            if fault.suits(rig.line) and not (
                isinstance(fault, faults.Late) and fault.requests and fault.stall
            ):
                rig.line.inject(fault, when=every(number + 1))
                await until(lambda: set(rig.ups.snapshot.values) != keys or not rig.line.faults.pending, 60)
                for _ in range(20):
                    assert set(rig.ups.snapshot.values) == keys, fault
                    await asyncio.sleep(0.5)

        assert rig.witness.connections == [True]
        assert rig.witness.statuses == ["online"]
        assert our_log(caplog) == []


@every_line
async def test_battery_test_on_a_bad_line_is_no_outage(open_line, name):
    async with watched(open_line, name) as rig:
        rig.witness.learning = True
        rig.line.inject_random(0.2, faults.reply_faults(rig.ups.driver.timing.timeout), seed=7)
        for _ in range(8):
            rig.sim.plant.start_test("quick")
            await asyncio.sleep(20)
            rig.sim.plant.stop_test()
            await asyncio.sleep(10)
        assert set(rig.witness.statuses) == {"online", "battery_test"}

        rig.sim.plant.start_test("maintenance")
        await until(lambda: rig.witness.statuses[-1] == "battery_test")
        await rig.set_mains(False, within=15)


@every_line
async def test_service_resumes_after_lasting_faults(open_line, name, caplog):
    async with watched(open_line, name) as rig:
        descriptors, tasks = len(os.listdir("/proc/self/fd")), len(asyncio.all_tasks())  # noqa: PTH208
        for kind in (faults.Noise, faults.GatewaySilent, faults.Unplugged, faults.Reboot):
            if not kind().suits(rig.line):
                continue
            for mains in (False, True):
                caplog.clear()
                rig.line.inject(kind())
                await until(lambda: rig.ups.snapshot.connected is False, 10)
                assert rig.ups.snapshot.values == {}
                assert rig.ups.snapshot.power is None
                rig.sim.plant.mains = mains
                await asyncio.sleep(31.3 if mains else 17)
                rig.line.heal()
                await until(lambda: rig.in_service, 10)

                assert rig.ups.snapshot.on_battery is (not mains), kind
                went, came = our_log(caplog)
                assert went.startswith("UPS is unavailable: ")
                assert came == "UPS is answering again"
        await asyncio.sleep(1)
        assert len(os.listdir("/proc/self/fd")) == descriptors  # noqa: PTH208
        assert len(asyncio.all_tasks()) <= tasks + 1


@pytest.mark.parametrize("name", [name for name, (_, line) in LINES.items() if line["transport"] == "tcp"])
async def test_gateway_that_closes_idle_sockets_goes_unnoticed(open_line, name, caplog):
    async with watched(open_line, name) as rig:
        caplog.clear()
        rig.line.inject(faults.IdleClose())
        for mains in (True, False, True):
            await rig.set_mains(mains, within=2)
            await asyncio.sleep(20)

        assert rig.ups.driver.link.statistics["connections"] > 30
        assert rig.witness.connections == [True]
        assert our_log(caplog) == []


@pytest.mark.parametrize("name", [name for name, (_, line) in LINES.items() if line["framing"] != "tcp"])
async def test_adapter_that_echoes_needs_no_setting(open_line, name):
    async with watched(open_line, name, echo=True) as rig:
        assert rig.witness.connections == [True]
        assert rig.ups.snapshot.values["input_voltage_l1"] == 230.0
        assert rig.ups.snapshot.values.keys() == rig.ups.signals.keys()


@pytest.mark.parametrize(
    ("name", "stranger", "variant"),
    [
        ("ita2-rtu", "all_zero", {}),
        ("ita2-rtu", "huawei_ups5000", {"strict": False}),
        ("huawei-rtu", "invt", {"strict": False}),
        ("huawei-rtu", "huawei_ups5000", {"strict": False, "base": "literal"}),
        ("huawei-tcp", "energy_meter", {"strict": False}),
        ("invt-rtu", "huawei_ups5000", {}),
        ("invt-rtu", "all_zero", {}),
        ("ita2-ydn23-gateway", "liebert_gxe", {}),
    ],
)
@pytest.mark.parametrize("unplugged_for", [0, 3, 20])
async def test_swapped_for_another_device(open_line, name, stranger, variant, unplugged_for):
    async with watched(open_line, name) as rig:
        rig.line.units.clear()
        await asyncio.sleep(unplugged_for)
        other = create_ups(stranger, tidy=True, **variant)
        if stranger == LINES[name][0]:
            # Another UPS of the same make is taken on, so its readings must be the witness's too.
            other.plant = rig.sim.plant
        rig.line.units.append(other)
        await asyncio.sleep(30)
        assert rig.witness.statuses == ["online"]
        if stranger != LINES[name][0]:
            assert rig.ups.snapshot.connected is False
            assert rig.ups.snapshot.problem == "other_device"

        rig.line.units[:] = [rig.sim]
        await until(lambda: rig.in_service, 10)


@pytest.mark.parametrize("name", ["ita2-rtu", "ita2-ydn23-gateway", "huawei-rtu", "huawei-tcp", "invt-ascii"])
async def test_dead_unit_costs_its_neighbour_one_time_out_now_and_then(open_line, name):
    model, settings = LINES[name]
    living, dead = create_ups(model, address=1), create_ups(model, address=2)
    line = await open_line(living, dead, paced=True, **settings)
    first, second, pool = await configure(line, model, 1), await configure(line, model, 2), LinkPool()
    async with polling(first, pool=pool, want=()) as ups, polling(second, pool=pool, want=()) as neighbour:
        assert ups.driver.link is neighbour.driver.link
        dead.silent = True
        await until(lambda: neighbour.snapshot.connected is False, 10)
        timeout, interval = ups.driver.timing.timeout, ups.driver.default_status_interval
        before = ups.driver.link.statistics["timeouts"]
        for step in range(20):
            living.plant.mains = mains = bool(step % 2)
            await until(lambda mains=mains: ups.snapshot.on_battery is (not mains), timeout + interval + 0.7)
            await asyncio.sleep(2.3)
        await asyncio.sleep(60 - 20 * 2.3)

        assert 1 <= ups.driver.link.statistics["timeouts"] - before <= 14
        dead.silent = False
        await until(lambda: neighbour.snapshot.connected, 10)


@every_line
async def test_reload_in_mid_request_takes_no_stale_reply(open_line, name):
    model, settings = LINES[name]
    sim = create_ups(model)
    line = await open_line(sim, paced=True, **settings)
    config, pool = await configure(line, model), LinkPool()
    for lateness in (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6):
        sim.plant.mains = False
        async with polling(config, pool=pool, want=()) as ups:
            await asyncio.sleep(3.1)
            assert ups.snapshot.on_battery
            line.inject(faults.Late(seconds=lateness, stall=False))
            count = line.request_count
            await until(lambda count=count: line.request_count > count)
            await asyncio.sleep(0.04)
        sim.plant.mains = True
        seen = []
        async with polling(config, pool=pool, want=(), listener=seen.append):
            await asyncio.sleep(3)
        assert {snapshot.on_battery for snapshot in seen} - {None} == {False}
    await asyncio.sleep(0.1)
    assert line.transport == "pty" or line.endpoint.clients == []
