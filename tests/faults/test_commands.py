"""Commands and settings through every fault: sent once, and never reported done without proof."""

import asyncio

import pytest

from custom_components.ups_direct.upslib.errors import (
    CommandUnconfirmedError,
    NotConnectedError,
    RefusedError,
    SettingNotAppliedError,
    SettingUnconfirmedError,
    UpsError,
)
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.model.commands import Command
from tests.clock import until
from tests.faults.witness import LINES
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults

OUTPUT_OFF = b"~21012A8BC0042003FCB3\r"


def is_command(request):
    return request.function == 0x8B


def is_write(request):
    return request.function in (0x06, 0x49)


@pytest.fixture
async def ydn23(open_line):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, "ita2_ydn23"), want=()) as ups:
        await asyncio.sleep(3)
        yield sim, line, ups


@pytest.mark.parametrize(
    ("fault", "outcome"),
    [
        (faults.Late(seconds=1.2), CommandUnconfirmedError),
        (faults.Late(requests=3, stall=False), CommandUnconfirmedError),
        (faults.Lost(), CommandUnconfirmedError),
        (faults.Lost(request=True), CommandUnconfirmedError),
        (faults.Truncated(), CommandUnconfirmedError),
        (faults.FlippedBit(), CommandUnconfirmedError),
        (faults.Echo(alone=True), CommandUnconfirmedError),
        (faults.OtherUnit(instead=True), CommandUnconfirmedError),
        (faults.Noise(seconds=3), CommandUnconfirmedError),
        (faults.GatewaySilent(seconds=3), CommandUnconfirmedError),
        (faults.Unplugged(seconds=3), CommandUnconfirmedError),
        (faults.Busy(), RefusedError),
        (faults.Doubled(), None),
        (faults.Fragmented(), None),
        (faults.StrayBytes(), None),
        (faults.Echo(), None),
        (faults.OtherUnit(), None),
    ],
    ids=str,
)
async def test_command_is_sent_once(ydn23, fault, outcome):
    _, line, ups = ydn23
    line.inject(fault, when=is_command)
    if outcome:
        with pytest.raises(outcome):
            await ups.control.command(Command.STOP_OUTPUT)
    else:
        await ups.control.command(Command.STOP_OUTPUT)
    await asyncio.sleep(30)

    assert b"".join(line.heard).count(OUTPUT_OFF) == 1
    assert ups.snapshot.connected


@pytest.mark.parametrize("first", [faults.Late(seconds=1.4, stall=False), faults.Doubled(gap=0.05)], ids=str)
async def test_an_earlier_acknowledgement_does_not_confirm_a_command(ydn23, first):
    sim, line, ups = ydn23
    line.inject(first, when=lambda request: is_command(request) and request.data.endswith(b"2006"))
    line.inject(faults.Lost(request=True), when=lambda request: request.frame == OUTPUT_OFF)
    await asyncio.gather(ups.control.command(Command.CANCEL_SHUTDOWN), return_exceptions=True)

    with pytest.raises(CommandUnconfirmedError):
        await ups.control.command(Command.STOP_OUTPUT)
    assert sim.commands == [(0x20, 0x06)]


async def test_delayed_command_is_held_back_if_its_delay_was_not_stored(ydn23):
    sim, line, ups = ydn23
    line.inject(faults.Lost(request=True), when=is_write)

    with pytest.raises(SettingNotAppliedError):
        await ups.control.command(Command.STOP_OUTPUT_DELAYED, 120)
    assert sim.commands == []


async def test_command_is_not_kept_for_a_ups_that_is_away(ydn23):
    sim, line, ups = ydn23
    line.inject(faults.Unplugged())
    await until(lambda: ups.snapshot.connected is False)

    with pytest.raises(NotConnectedError):
        await ups.control.command(Command.STOP_OUTPUT)
    line.heal()
    await asyncio.sleep(30)
    assert ups.snapshot.connected
    assert sim.commands == []


async def test_unload_waits_for_the_command_under_way_and_drops_the_next(open_line):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    config, pool = await configure(line, "ita2_ydn23"), LinkPool()
    line.inject(faults.Late(seconds=0.5), when=is_command)
    async with polling(config, pool=pool, want=()) as ups:
        under_way = asyncio.create_task(ups.control.command(Command.STOP_INVERTER))
        queued = asyncio.create_task(ups.control.command(Command.STOP_OUTPUT))
        await until(lambda: sim.commands)

    await under_way
    with pytest.raises(UpsError):
        await queued
    async with polling(config, pool=pool, want=()):
        await asyncio.sleep(10)
    assert sim.commands == [(0x20, 0x02)]


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("ita2-rtu", "shutdown_delay", range(100, 200)),
        ("ita2-swapped-crc", "shutdown_delay", range(100, 200)),
        ("ita2-ydn23-serial", "shutdown_delay", range(100, 200)),
        ("huawei-rtu", "ffr_reserve", range(100, 200)),
        ("huawei-tcp", "ffr_reserve", range(100, 200)),
    ],
)
async def test_setting_is_written_once_and_its_outcome_told_truly(open_line, name, key, values):
    model, settings = LINES[name]
    sim = create_ups(model)
    line = await open_line(sim, paced=True, **settings)
    async with polling(await configure(line, model), want=[key]) as ups:
        spoilers = (*faults.reply_faults(ups.driver.timing.timeout), faults.Echo(alone=True))
        for value, fault in zip(values, (fault for fault in spoilers if fault.suits(line)), strict=False):
            sim.writes.clear()
            line.inject(fault, when=is_write)
            (error,) = await asyncio.gather(
                ups.control.write(ups.signals[key], value), return_exceptions=True
            )
            await asyncio.sleep(12)

            never_heard = isinstance(fault, faults.Busy) or fault in (
                faults.Lost(request=True),
                faults.Echo(alone=True),
            )
            assert [written for _, written in sim.writes] == ([] if never_heard else [value]), fault
            if never_heard:
                assert isinstance(error, SettingNotAppliedError | RefusedError), fault
                assert ups.snapshot.values[key] != value
            else:
                assert error is None or isinstance(error, SettingUnconfirmedError), fault
                assert error or ups.snapshot.values[key] == value
