"""Finding a Smart-UPS on each of its ports, and never taking it for another UPS or another for it."""

import asyncio

import pytest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.detection import Found
from custom_components.ups_direct.upslib.drivers import DRIVERS
from tests.clock import until
from tests.library.bench import polling
from tests.library.test_detection import timed
from upslab.sim import create_ups
from upslab.sim.modbus_ups import ModbusUps, text_words

APC = "apc_smart_ups"
PORTS = {
    "serial jack": ({}, {"transport": "pty"}),
    "serial jack behind a gateway": ({}, {"framing": "rtu"}),
    "SmartConnect": ({"port": "smartconnect"}, {"framing": "tcp"}),
    "slow SmartConnect": ({"port": "smartconnect"}, {"framing": "tcp"}),
    "one request a connection": (
        {"port": "smartconnect", "one_request_per_connection": True},
        {"framing": "tcp"},
    ),
    "card": ({"port": "card"}, {"framing": "tcp"}),
    "card on RS-485": ({"port": "card"}, {"transport": "pty"}),
}


@pytest.mark.parametrize("series", ["smt", "srt"])
@pytest.mark.parametrize("port", PORTS)
async def test_found_and_polled_on_every_port(open_line, monkeypatch, port, series):
    variant, settings = PORTS[port]
    sim = create_ups(APC, series=series, **variant)
    line = await open_line(sim, paced=True, **settings)
    if port.startswith("slow"):
        sim.tcp_reply_delay = 0.7
        # As from the factory. On any other port, Modbus TCP is the last framing that is tried.
        monkeypatch.setattr("custom_components.ups_direct.upslib.detection.order.MODBUS_TCP_PORT", line.port)
    found, seconds = await timed(line)
    assert isinstance(found, Found), repr(found)
    assert (found.config.model, found.power.status, found.readings["load"]) == (APC, "online", 40)
    assert (found.identity.serial_number, found.identity.model_id[:3]) == ("AS2041123456", series.upper())
    assert seconds < 20
    assert sim.writes == []

    async with polling(found.config, tuning=found.tuning) as ups:
        sim.undocumented.clear()
        missed, failed = sim.missed, ups.driver.link.statistics["timeouts"]
        await until(lambda: ups.snapshot.values.keys() == ups.signals.keys(), 30)
        sim.plant.mains = False
        await until(lambda: ups.snapshot.on_battery, 2.5)
        sim.plant.charge = 5
        await until(lambda: ups.snapshot.low_battery, 6)
        await asyncio.sleep(20)
        assert ups.snapshot.connected
        assert (sim.missed, ups.driver.link.statistics["timeouts"], sim.undocumented) == (missed, failed, [])


@pytest.mark.parametrize("port", ["serial", "smartconnect", "card"])
async def test_never_taken_for_another(open_line, port):
    line = await open_line(create_ups(APC, series="smt", port=port), framing="rtu")
    for model in DRIVERS.keys() - {APC}:
        outcome, _ = await timed(line, model=model)
        assert isinstance(outcome, errors.UpsError), model


@pytest.mark.parametrize(
    "model", [model for model in DRIVERS if model != APC and isinstance(create_ups(model), ModbusUps)]
)
@pytest.mark.parametrize("strict", [True, False])
async def test_no_other_is_taken_for_it(open_line, model, strict):
    sim = create_ups(model)
    sim.strict = strict
    outcome, _ = await timed(await open_line(sim, framing="rtu"), model=APC)
    assert isinstance(outcome, errors.WrongDeviceError)


@pytest.mark.parametrize("port", ["serial", "card"])
async def test_its_name_will_do_without_the_constants(open_line, port):
    sim = create_ups(APC, port=port, has_constants=False)
    line = await open_line(sim)
    found, _ = await timed(line, model=APC)
    assert found.identity.model == "Smart-UPS SRT 1000"
    sim.overrides |= enumerate(text_words("Rack PDU", 16), 532)
    outcome, _ = await timed(line, model=APC)
    assert isinstance(outcome, errors.WrongDeviceError)


async def test_swapped_words_are_refused(open_line):
    sim = create_ups(APC)
    sim.overrides |= {2054: 0x5678, 2055: 0x1234}
    outcome, _ = await timed(await open_line(sim), model=APC)
    assert isinstance(outcome, errors.WrongDeviceError)


@pytest.mark.parametrize("sku", ["SMC1000I", "SURTD5000XLI"])
async def test_other_series_are_refused_by_name(open_line, sku):
    sim = create_ups(APC)
    sim.overrides |= enumerate(text_words(sku, 16), 548)
    outcome, _ = await timed(await open_line(sim))
    assert (outcome.name, outcome.check) == (sku, errors.Check.MAKER)


@pytest.mark.parametrize("transport", ["pty", "tcp"])
async def test_modbus_still_off_is_given_up_within_a_minute(open_line, transport):
    sim = create_ups(APC)
    sim.silent = True
    outcome, seconds = await timed(await open_line(sim, transport=transport))
    assert (outcome.reason, seconds < 60) == ("no_reply", True)
