"""The search through poor gateways. Seconds here are the virtual clock's, on a paced line."""

import asyncio

import pytest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.detection import AddressError, Found, finder, order
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.drivers.base import LineSetting
from custom_components.ups_direct.upslib.link.endpoint import Framing
from tests.clock import until
from tests.library.bench import polling
from tests.library.test_detection import timed
from upslab.sim import create_ups, faults
from upslab.sim.gateway import Gateway

MODBUS = [
    ("huawei_ups5000", "rtu"),
    ("huawei_ups5000", "tcp"),
    ("ita2_modbus", "rtu"),
    ("ita2_modbus", "tcp"),
    ("invt", "ascii"),
    ("invt", "tcp"),
]
LINES = [*MODBUS, ("ita2_ydn23", "ydn23")]
SMALL_UNITS = [(model, wire) for model in ("apc_smart_ups", "huawei_ups2000") for wire in ("rtu", "tcp")]


async def found_through(open_line, model, framing, **gateway):
    line = await open_line(create_ups(model), framing=framing, paced=True, gateway=Gateway(**gateway))
    found, seconds = await timed(line)
    assert isinstance(found, Found), repr(found)
    assert (found.config.model, found.config.framing) == (model, framing)
    assert (found.power.status, found.readings["load"]) == ("online", 40)
    assert line.units[0].writes == line.units[0].commands == []
    return line, found, seconds


async def assert_polls_cleanly(line, found):
    await asyncio.sleep(10)
    async with polling(found.config, tuning=found.tuning, want=("load", "battery_charge")) as ups:
        await until(lambda: ups.snapshot.values.get("load") == 40, 120)
        await asyncio.sleep(30)
        assert ups.snapshot.power.status == "online"
        assert ups.driver.link.statistics["timeouts"] == 0


@pytest.mark.parametrize("model", DRIVERS)
@pytest.mark.parametrize("transport", ["pty", "tcp"])
async def test_each_model_at_its_factory_settings_needs_no_tuning(open_line, model, transport):
    found, seconds = await timed(await open_line(create_ups(model), transport=transport, paced=True))
    assert (found.config.model, found.tuning) == (model, Tuning())
    assert seconds < 20


@pytest.mark.parametrize(("model", "framing"), LINES)
@pytest.mark.parametrize("flaw", [{"deaf_seconds": 1}, {"slot_release": 0.3}, {"slot_release": 2}], ids=str)
async def test_a_gateway_that_is_slow_to_connect(open_line, model, framing, flaw):
    line, found, seconds = await found_through(open_line, model, framing, **flaw)
    assert (found.tuning, seconds < 20) == (Tuning(), True)
    assert framing == "tcp" or line.endpoint.accepted == 1


@pytest.mark.parametrize(("model", "framing"), LINES)
@pytest.mark.parametrize("delay", [1.3, 2.5])
async def test_slow_replies(open_line, model, framing, delay):
    line, found, _ = await found_through(open_line, model, framing, reply_delay=delay)
    assert delay * 1.4 < (found.tuning.timeout or DRIVERS[model].default_timing.timeout) <= 5
    assert (found.tuning.request_gap, found.tuning.max_registers) == (None, None)
    await assert_polls_cleanly(line, found)


@pytest.mark.parametrize(("model", "framing"), [*LINES, *SMALL_UNITS])
async def test_rest_between_requests(open_line, model, framing):
    line, found, _ = await found_through(open_line, model, framing, rest=0.3)
    assert found.tuning == Tuning(request_gap=0.35)
    await assert_polls_cleanly(line, found)


@pytest.mark.parametrize(("model", "framing"), [*LINES, *SMALL_UNITS])
@pytest.mark.parametrize(("rest", "enough"), [(0.01, 0.1), (0.12, 0.35), (0.3, 0.35)])
async def test_rest_is_learned_with_the_model_named_and_when_it_is_short(
    open_line, model, framing, rest, enough
):
    line = await open_line(create_ups(model), framing=framing, paced=True, gateway=Gateway(rest=rest))
    found, _ = await timed(line, model=model)
    assert (found.tuning.request_gap or 0) <= enough
    await assert_polls_cleanly(line, found)


@pytest.mark.parametrize(("model", "framing"), LINES)
async def test_long_rest_is_taken_from_the_user(open_line, model, framing):
    line = await open_line(create_ups(model), framing=framing, paced=True, gateway=Gateway(rest=0.8))
    found, _ = await timed(line, tuning=Tuning(request_gap=1))
    assert (found.config.model, found.tuning.request_gap) == (model, 1)
    await assert_polls_cleanly(line, found)


@pytest.mark.parametrize(("model", "framing"), MODBUS)
@pytest.mark.parametrize("code", [0x02, 0x03, 0x0B, None])
async def test_at_most_eight_registers(open_line, model, framing, code):
    line, found, _ = await found_through(open_line, model, framing, max_registers=8, too_many_code=code)
    assert found.tuning == Tuning(max_registers=8)
    assert found.config.facts == (await found_through(open_line, model, framing))[1].config.facts
    await assert_polls_cleanly(line, found)


async def test_a_higher_limit_is_made_use_of(open_line):
    _, found, _ = await found_through(open_line, "ita2_modbus", "rtu", max_registers=40)
    assert 30 < found.tuning.max_registers <= 40


async def test_a_missing_register_is_not_taken_for_a_limit(open_line):
    sim = create_ups("ita2_modbus")
    sim.refused.add(1121)
    found, _ = await timed(await open_line(sim))
    assert found.tuning == Tuning()


@pytest.mark.parametrize(("model", "framing"), [*LINES, *SMALL_UNITS])
async def test_all_flaws_at_once(open_line, model, framing):
    flaws = {"deaf_seconds": 1, "slot_release": 0.3, "reply_delay": 1.3, "rest": 0.3, "max_registers": 8}
    _, found, _ = await found_through(open_line, model, framing, **flaws)
    assert found.tuning.request_gap == 0.35
    assert found.tuning.max_registers == (None if framing == "ydn23" else 8)


@pytest.mark.parametrize(("model", "framing"), MODBUS)
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("fault", [faults.Busy(), faults.Lost()], ids=["busy", "lost"])
async def test_one_bad_reply_neither_ends_a_search_nor_slows_the_line(
    open_line, model, framing, named, fault
):
    line = await open_line(create_ups(model), framing=framing)
    line.inject(fault)
    found, _ = await timed(line, model=model if named else None)
    assert (found.config.model, found.tuning) == (model, Tuning())


@pytest.mark.parametrize("unit", [0, 255])
@pytest.mark.parametrize("model", ["huawei_ups5000", "ita2_modbus", "invt"])
async def test_unit_ids_of_a_modbus_tcp_server(open_line, model, unit):
    line = await open_line(create_ups(model), framing="tcp", gateway=Gateway(default_unit=1))
    found, _ = await timed(line, address=unit)
    assert (found.config.model, found.config.address, found.readings["load"]) == (model, unit, 40)


async def test_nothing_is_broadcast(open_line):
    line = await open_line(create_ups("ita2_modbus"), transport="pty")
    assert isinstance((await timed(line, address=0))[0], AddressError)
    assert line.heard == []


@pytest.mark.parametrize("flaws", [{"max_registers": 8}, {"rest": 0.3}, {"reply_delay": 1.3}], ids=str)
@pytest.mark.parametrize("stranger", ["energy_meter", "all_zero", "liebert_gxe"])
async def test_care_makes_no_stranger_a_ups(open_line, stranger, flaws):
    outcome, _ = await timed(await open_line(create_ups(stranger), gateway=Gateway(**flaws)))
    assert isinstance(outcome, errors.WrongDeviceError)


async def test_a_port_that_refuses_connections_for_a_moment_after_a_close(open_line):
    line = await open_line(create_ups("invt"), framing="tcp")

    async def refuse_after_the_first_close():
        await until(lambda: line.endpoint.clients)
        await until(lambda: not line.endpoint.clients)
        line.endpoint.close()
        await asyncio.sleep(1.9)
        line.endpoint.open()

    _, (found, _) = await asyncio.gather(refuse_after_the_first_close(), timed(line))
    assert found.config.model == "invt"


async def test_more_models_keep_the_search_within_its_times(open_line, monkeypatch):
    """Two more, asked first, with a second factory speed and several others."""
    usual = LineSetting(Framing.RTU, factory=True), LineSetting(Framing.TCP, factory=True)
    others = [LineSetting(Framing.RTU, rate) for rate in (2400, 4800, 38400)]
    known = dict(DRIVERS)
    more = {
        model: type(model, (known["huawei_ups5000"],), {"model": model, "line_settings": (*usual, *own)})
        for model, own in (("first", others), ("second", [LineSetting(Framing.RTU, 19200, factory=True)]))
    }
    for module in (order, finder):
        monkeypatch.setattr(module, "DRIVERS", more | known)

    units = [(model, {"transport": transport}) for model in known for transport in ("pty", "tcp")]
    for model, settings in (*units, ("huawei_ups5000", {"transport": "pty", "baudrate": 19200})):
        found, seconds = await timed(await open_line(create_ups(model), paced=True, **settings))
        assert (isinstance(found, Found), seconds < 20) == (True, True), model
    for transport in ("pty", "tcp"):
        outcome, seconds = await timed(await open_line(create_ups("invt", address=2), transport=transport))
        assert (outcome.reason, seconds < 60) == ("no_reply", True)
