"""An `rfc2217://` port, against pyserial's server on loopback."""

import asyncio
import importlib
import re
import subprocess
from contextlib import asynccontextmanager

import pytest

from custom_components.ups_direct.upslib.detection import Search, detect
from custom_components.ups_direct.upslib.errors import CommandInTransitError, LinkError
from custom_components.ups_direct.upslib.link.endpoint import SerialEndpoint
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.model.commands import Command
from tests.clock import until
from tests.library.bench import polling
from tests.system.programs import ROOT, UV, environment
from upslab.sim import MODELS, Line, create_ups, faults

pytestmark = [pytest.mark.system, pytest.mark.pip]

# The commands that set the line-state and modem-state masks. A server answers with their code plus 100.
SET_MASK = re.compile(rb"\xff\xfa\x2c([\x0a\x0b])(.)", re.DOTALL)


@pytest.fixture(scope="module")
def pyserial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pyserial")
    install = UV, "pip", "install", "--python", environment("dev") / "python", "--target", folder
    subprocess.run([*install, "pyserial==3.5"], cwd=ROOT, check=True)
    with pytest.MonkeyPatch.context() as patches:
        patches.syspath_prepend(folder)
        importlib.import_module("serial.rfc2217")
        yield importlib.import_module("serial")


@asynccontextmanager
async def served(pyserial, line, *, acknowledges_masks=True):
    """Yields the URL, and the port whose settings the client changes. The bytes go to `line`."""
    # A pty has no modem lines, which the server asks for.
    port = pyserial.serial_for_url("loop://", baudrate=300)

    async def serve(reader, writer):
        manager = pyserial.rfc2217.PortManager(port, writer)
        from_ups, to_ups = await asyncio.open_connection(line.host, line.port)

        async def pass_replies():
            while data := await from_ups.read(4096):
                writer.write(b"".join(manager.escape(data)))

        replies = asyncio.create_task(pass_replies())
        try:
            while data := await reader.read(4096):
                to_ups.write(b"".join(manager.filter(data)))
                for command, mask in SET_MASK.findall(data) if acknowledges_masks else ():
                    manager.rfc2217_send_subnegotiation(bytes([command[0] + 100]), mask)
        finally:
            replies.cancel()
            to_ups.close()
            writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        yield f"rfc2217://127.0.0.1:{server.sockets[0].getsockname()[1]}", port


async def test_server_as_it_comes_never_completes_the_handshake(pyserial):
    line = Line([create_ups("ita2_modbus")], "tcp")
    async with line, served(pyserial, line, acknowledges_masks=False) as (url, _):
        with pytest.raises(LinkError) as raised:
            await detect(LinkPool(), Search(SerialEndpoint(url), "ita2_modbus"))
    assert raised.value.reason == "rfc2217_failed"


@pytest.mark.parametrize("model", MODELS)
async def test_found_and_polled(pyserial, model):
    sim = create_ups(model)
    async with (
        Line([sim], "tcp", "ydn23" if "ydn23" in sim.framings else "rtu") as line,
        served(pyserial, line) as (url, port),
    ):
        config = (await detect(LinkPool(), Search(SerialEndpoint(url), model))).config
        assert port.baudrate == config.endpoint.baudrate
        async with polling(config, want=()) as ups:
            sim.plant.mains = False
            await until(lambda: ups.snapshot.on_battery)
            assert not ups.driver.link.in_telnet_mode


async def test_unacknowledged_command_is_said_to_be_in_transit(pyserial):
    sim = create_ups("ita2_ydn23")
    async with Line([sim], "tcp") as line, served(pyserial, line) as (url, _):
        config = (await detect(LinkPool(), Search(SerialEndpoint(url), "ita2_ydn23"))).config
        async with polling(config, want=()) as ups:
            await ups.control.command(Command.CANCEL_SHUTDOWN)
            line.inject(faults.Lost(request=True), when=lambda request: request.function == 0x8B)
            with pytest.raises(CommandInTransitError):
                await ups.control.command(Command.STOP_OUTPUT)
    assert sim.commands == [(0x20, 0x06)]
