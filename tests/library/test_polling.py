"""Polling at the extremes of its options, and beside things that go wrong off the wire."""

import asyncio
import itertools
import socket

import pytest

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.errors import CommandUnconfirmedError, UnansweredError
from custom_components.ups_direct.upslib.link.endpoint import NetworkEndpoint
from custom_components.ups_direct.upslib.link.link import Timing
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from custom_components.ups_direct.upslib.link.ydn23 import Ydn23Request
from tests.clock import until
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults


async def test_busy_line_publishes_between_rare_status_reads(open_line):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    tuning = Tuning(status_interval=60, measurement_interval=1, request_gap=0.5)
    async with polling(await configure(line, "ita2_ydn23"), tuning=tuning) as ups:
        await asyncio.sleep(70)
        sim.plant.load = 75
        await until(lambda: ups.snapshot.values["load"] >= 75, 15)


async def test_page_that_is_not_ready_does_not_halt_polling_until_the_next_status(open_line):
    sim = create_ups("invt")
    line = await open_line(sim, paced=True)
    config = await configure(line, "invt")
    sim.selector_delay = 2
    async with polling(config, tuning=Tuning(status_interval=60)) as ups:
        await asyncio.sleep(15)
        sim.silent = True
        await until(lambda: ups.snapshot.connected is False, 10)


async def test_long_gap_does_not_split_reads_and_hold_up_low_battery(open_line):
    sim = create_ups("invt")
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, "invt"), tuning=Tuning(request_gap=2), want=()) as ups:
        ups.want(key for key, signal in ups.signals.items() if signal.shown)
        await asyncio.sleep(150)
        sim.plant.mains, sim.plant.charge = False, 18
        await until(lambda: ups.snapshot.low_battery, 60)


async def test_charge_from_before_an_outage_ages_at_the_pace_of_the_outage(open_line):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    tuning = Tuning(measurement_interval=600)
    async with polling(await configure(line, "ita2_ydn23"), tuning=tuning, want=()) as ups:
        await until(lambda: ups.snapshot.values.get("battery_charge") == 100)
        line.inject(faults.Busy(), count=None, when=lambda request: request.function == 0xE3)
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery)

        await until(lambda: "battery_charge" not in ups.snapshot.values, 12)
        assert ups.snapshot.on_battery


async def test_listener_that_raises_does_not_end_the_polling(open_line, caplog):
    def listener(snapshot):
        raise RuntimeError("a bug in the listener")

    sim = create_ups("ita2_modbus")
    line = await open_line(sim)
    async with polling(await configure(line, "ita2_modbus"), listener=listener, want=()) as ups:
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery, 1)
    assert "a bug in the listener" in caplog.text


async def test_unanswered_command_is_not_delivered_after_its_connection_is_dropped(socket_enabled):
    with socket.create_server(("127.0.0.1", 0)) as gateway:
        # A frame too long for the gateway's window waits in our kernel, as any does while the network is cut.
        gateway.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        command = Ydn23Request(0x21, 1, 0x8B, bytes(2000))
        async with LinkPool().use(NetworkEndpoint(*gateway.getsockname())) as link:
            with pytest.raises(UnansweredError):
                await link.exchange(command, Timing(), Priority.COMMAND)

        connection, _ = gateway.accept()
        with connection, connection.makefile("rb") as received, pytest.raises(ConnectionResetError):
            received.read()


async def test_stopping_a_test_is_not_reported_unsent_once_half_of_it_went_out(open_line):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    async with polling(await configure(line, "ita2_ydn23"), want=()) as ups:
        sim.plant.start_test("quick")
        line.inject(faults.Unplugged(), when=lambda request: request.function == 0x8B)

        with pytest.raises(CommandUnconfirmedError):
            await ups.control.stop_battery_test()
        assert sim.commands == [(0x10, 0x02)]


async def test_reading_300_jittering_cells_neither_fails_nor_holds_up_the_status(open_line):
    sim = create_ups("huawei_ups5000", iboxes=1, ibox_cells=(75, 75, 75, 75))
    sim.plant.jitter = True
    line = await open_line(sim, paced=True)
    tuning = Tuning(driver_options={"ibox_first_address": 50, "ibox_count": 1})
    async with polling(await configure(line, "huawei_ups5000", tuning=tuning), tuning=tuning, want=()) as ups:
        await asyncio.sleep(10)
        loop, status_reads = asyncio.get_running_loop(), []

        def note_status(request, reply):
            if request.message == bytes.fromhex("0103007e0005"):
                status_reads.append(loop.time())

        ups.driver.link.taps.append(note_status)
        for _ in range(8):
            sim.plant.mains = not sim.plant.mains
            assert sum(cell["voltage"] is not None for cell in await ups.read_cells()) == 300

    assert max(later - earlier for earlier, later in itertools.pairwise(status_reads)) < 0.6
