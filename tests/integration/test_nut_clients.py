"""Real NUT clients against simulated UPSes, on the real clock."""

import asyncio

import pytest
from aionut import AIONUTClient, NUTLoginError

from tests.clock import until
from tests.nut.client import HOST, PASSWORD, USERNAME
from tests.nut.installed import add_server_fixture  # noqa: F401
from tests.nut.upsmon import require, run_upsmon
from upslab.sim import create_ups


async def upsc(*arguments):
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec("upsc", *arguments, stdout=pipe, stderr=pipe)
    output, errors = await process.communicate()
    return (errors if process.returncode else output).decode("ascii").splitlines()


async def test_upsc(hass, add_ups, add_server):
    require("upsc")
    server = await add_server()
    ups = await add_ups(create_ups("ita2_modbus"), name='机房 "A" #1\\')
    where = f"{HOST}:{server.connect.port}"
    await (await server.connect("127.0.0.5")).log_in()

    assert await upsc("-L", where) == ['ji_fang_a_1: ji fang "A" #1\\']
    assert await upsc("-c", f"ups@{where}") == ["127.0.0.5"]
    assert await upsc(f"qnapups@{where}", "ups.status") == ["OL"]
    expected = {"battery.charge: 100", "battery.runtime: 1800", "input.L2-N.voltage: 231.0", "ups.load: 40"}
    assert expected <= set(await upsc(f"ji_fang_a_1@{where}"))
    await hass.config_entries.async_unload(ups.entry.entry_id)
    assert "Error: Data stale" in await upsc(f"ups@{where}", "ups.status")


async def test_aionut(clock, add_ups, add_server):
    sim = create_ups("ita2_ydn23")
    server = await add_server()
    await add_ups(sim, name="机房", allow_power_control=True)
    client = AIONUTClient(HOST, server.connect.port, USERNAME, PASSWORD)

    assert await client.list_ups() == {"ji_fang": "ji fang"}
    assert await client.description("ji_fang") == "ji fang"
    assert await client.list_commands("ji_fang") == set()
    variables = await client.list_vars("ji_fang")
    assert [variables[key] for key in ("ups.status", "input.voltage", "ups.load")] == ["OL", "230.0", "40"]
    with pytest.raises(NUTLoginError):
        await client.run_command("ji_fang", "load.off")
    assert sim.commands == []
    client.shutdown()


async def test_upsmon_shuts_down_on_low_battery_in_an_outage_and_not_before(
    hass, add_ups, add_server, tmp_path
):
    """One upsmon sees it all, so its shutdown at the end proves that it could have done so earlier."""
    require("upsmon")
    sim = create_ups("ita2_modbus")
    ups, server = await add_ups(sim), await add_server()
    async with run_upsmon(tmp_path / "host", server.connect.port) as upsmon:
        await upsmon.stays_up_through("OL", polls=1)

        sim.plant.start_test("maintenance")
        sim.plant.charge = 9
        await ups.reaches("low_battery", "on")
        await upsmon.stays_up_through("OL DISCHRG")
        assert ups.state("status") == "battery_test"

        sim.plant.stop_test()
        sim.plant.charge = 100
        sim.plant.inverter_on = False
        await ups.reaches("status", "bypass")
        await upsmon.stays_up_through("OL")

        await hass.config_entries.async_unload(server.entry.entry_id)
        await until(lambda: upsmon.has_shut_down or upsmon.log.count("Connection refused") >= 4)
        await hass.config_entries.async_setup(server.entry.entry_id)
        await upsmon.stays_up_through("OL", polls=1)
        assert server.sensor.state == "1"

        sim.plant.inverter_on = True
        sim.plant.mains = False
        await upsmon.stays_up_through("OB DISCHRG")

        # Under the user's threshold, and above the UPS's own warning.
        sim.plant.charge = 19
        await until(lambda: upsmon.has_shut_down)
        assert upsmon.statuses[-1] == "OB DISCHRG LB"
        await until(lambda: server.sensor.state == "0")


async def test_upsmon_obeys_the_action_once(add_ups, add_server, tmp_path):
    require("upsmon")
    server = await add_server()
    ups = await add_ups(create_ups("ita2_ydn23"), allow_power_control=True)
    async with run_upsmon(tmp_path / "host", server.connect.port) as upsmon:
        await upsmon.stays_up_through("OL", polls=1)
        await ups.action("shut_down_clients")
        await until(lambda: upsmon.has_shut_down)

    async with run_upsmon(tmp_path / "rebooted", server.connect.port) as upsmon:
        await upsmon.stays_up_through("OL", polls=2)
    assert await (await server.connect("127.0.0.2")).status() == "FSD OB LB"
