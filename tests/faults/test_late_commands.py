"""A write that is reported as failed must not take effect later, unless the error says that it may."""

import asyncio
import time
from dataclasses import replace

import pytest
from serialx import get_serial_classes, register_uri_handler

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.link.endpoint import NetworkEndpoint, SerialEndpoint
from custom_components.ups_direct.upslib.model.commands import Command
from tests.library.bench import configure, polling
from upslab.sim import create_ups, faults

# Longer than the kernel waits before its first two retransmissions, which no virtual clock hurries.
RETRANSMISSION = 0.8
SETTINGS = [("ita2_modbus", "shutdown_delay"), ("huawei_ups5000", "ffr_reserve")]


def is_write(request):
    return request.function == 0x06


def stall_before_the_write(ups, line):
    """The network fails just as the write is sent."""
    exchange = ups.driver.link.exchange

    def stalling(request, *arguments):
        if not request.is_read:
            line.inject(faults.NetworkStall())
        return exchange(request, *arguments)

    ups.driver.link.exchange = stalling


async def let_the_network_come_back(line):
    line.heal()
    await asyncio.get_running_loop().run_in_executor(None, time.sleep, RETRANSMISSION)
    await asyncio.sleep(10)


@pytest.mark.parametrize("scheme", [None, "socket", "tcp"])
async def test_command_that_a_stalled_network_holds_up_never_arrives(open_line, scheme):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    config = await configure(line, "ita2_ydn23")
    if scheme:
        config = replace(config, endpoint=SerialEndpoint(f"{scheme}://{line.host}:{line.port}"))
    async with polling(config, want=()) as ups:
        stall_before_the_write(ups, line)
        with pytest.raises(errors.CommandUnconfirmedError) as raised:
            await ups.control.command(Command.STOP_OUTPUT)
        await let_the_network_come_back(line)
        assert (raised.value.reason, sim.commands) == ("command_unconfirmed", [])
        assert ups.snapshot.connected


async def test_stall_does_deliver_what_is_not_withdrawn(open_line):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim)
    _, writer = await asyncio.open_connection(line.host, line.port)
    await asyncio.sleep(1)
    line.inject(faults.NetworkStall())
    writer.write(b"~21012A8BC0042003FCB3\r")
    writer.close()
    await asyncio.sleep(5)
    assert sim.commands == []
    await let_the_network_come_back(line)
    assert sim.commands == [(0x20, 0x03)]


@pytest.mark.parametrize(
    ("device", "can_withdraw"),
    [
        ("/dev/ttyUSB0", True),
        ("socket://gateway:4001", True),
        ("rfc2217://gateway:2217", False),
        ("esphome://proxy:6053/?port_name=UPS", False),
        ("esphome-hass://esphome/0123?port_name=UPS", False),
    ],
)
def test_which_ports_can_withdraw(device, can_withdraw):
    assert SerialEndpoint(device).can_withdraw is can_withdraw


@pytest.fixture
def proxy_scheme():
    """A kind of port whose socket is out of our reach, as an ESPHome proxy's is."""
    blocking, transport = get_serial_classes("socket://")
    unregister = register_uri_handler(
        scheme="proxy://", unique_scheme="proxy://", sync_cls=blocking, async_transport_cls=transport
    )
    yield "proxy"
    unregister()


async def test_write_that_cannot_be_withdrawn_is_said_to_be_in_transit(open_line, proxy_scheme):
    sim = create_ups("ita2_ydn23")
    line = await open_line(sim, paced=True)
    endpoint = SerialEndpoint(f"{proxy_scheme}://{line.host}:{line.port}")
    async with polling(replace(await configure(line, "ita2_ydn23"), endpoint=endpoint), want=()) as ups:
        line.inject(faults.Lost(request=True), when=lambda request: request.function == 0x49)
        with pytest.raises(errors.SettingInTransitError):
            await ups.control.write(ups.signals["shutdown_delay"], 120)

        stall_before_the_write(ups, line)
        with pytest.raises(errors.CommandInTransitError):
            await ups.control.command(Command.STOP_OUTPUT)
        await let_the_network_come_back(line)
    assert sim.commands == [(0x20, 0x03)]


def test_socket_url_is_the_same_wire_as_its_host():
    assert SerialEndpoint("tcp://[::1]:4001").key == NetworkEndpoint("::1", 4001).key


@pytest.mark.parametrize(("model", "key"), SETTINGS)
@pytest.mark.parametrize("framing", ["rtu", "tcp"])
async def test_exception_05_is_decided_by_the_read_back(open_line, model, key, framing):
    sim = create_ups(model)
    line = await open_line(sim, framing=framing, paced=True)
    async with polling(await configure(line, model), want=[key]) as ups:
        for value, seconds in ((110, 0), (120, 4)):
            line.inject(faults.StillWorking(seconds), when=is_write)
            await ups.control.write(ups.signals[key], value)
            assert ups.snapshot.values[key] == value

        line.inject(faults.StillWorking(30), when=is_write)
        with pytest.raises(errors.SettingPendingError):
            await ups.control.write(ups.signals[key], 130)
        await asyncio.sleep(30)
    assert [value for _, value in sim.writes] == [110, 120, 130]
