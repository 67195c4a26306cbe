"""Finding any UPS from only a port or a host. Seconds here are the virtual clock's, on a paced line."""

import asyncio

import pytest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.detection import Search, detect
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.link.endpoint import SerialEndpoint
from custom_components.ups_direct.upslib.link.pool import LinkPool
from tests.library.bench import endpoint_of
from upslab.sim import create_ups, faults

FACTORY = [
    ("ita2_modbus", {}, {"framing": "rtu"}, "rtu"),
    ("ita2_modbus", {}, {"framing": "rtu", "swapped_crc": True}, "rtu_swapped_crc"),
    ("ita2_ydn23", {}, {}, "ydn23"),
    ("ita2_ydn23", {"version": 0x20, "address": 9}, {}, "ydn23"),
    ("huawei_ups5000", {}, {"framing": "rtu"}, "rtu"),
    ("huawei_ups5000", {"base": "literal"}, {"framing": "rtu"}, "rtu"),
    ("huawei_ups5000", {"base": "literal", "strict": False}, {"framing": "rtu"}, "rtu"),
    ("huawei_ups5000", {"strict": False}, {"framing": "tcp"}, "tcp"),
    ("invt", {}, {"framing": "ascii", "high_bit": True}, "ascii"),
    ("invt", {"strict": False, "series": 8}, {"framing": "rtu"}, "rtu"),
]


async def timed(line, **search):
    loop = asyncio.get_running_loop()
    started = loop.time()
    (outcome,) = await asyncio.gather(
        detect(LinkPool(), Search(endpoint_of(line), **search)), return_exceptions=True
    )
    return outcome, loop.time() - started


@pytest.mark.parametrize(("model", "variant", "settings", "framing"), FACTORY)
async def test_factory_settings_are_found_within_15_seconds(open_line, model, variant, settings, framing):
    for transport in ("tcp",) if framing == "tcp" else ("tcp", "pty"):
        for mains in (True, False):
            sim = create_ups(model, **variant)
            sim.plant.mains = mains
            found, seconds = await timed(await open_line(sim, transport=transport, paced=True, **settings))

            assert (found.config.model, found.config.framing, found.config.address) == (
                model,
                framing,
                sim.address,
            )
            assert found.power.status == ("online" if mains else "on_battery")
            assert found.readings["load"] == 40
            assert seconds < 15
            assert sim.writes == sim.commands == []


@pytest.mark.parametrize("baudrate", [19200, 115200])
@pytest.mark.parametrize("wrong_baud", ["silence", "garbage"])
async def test_baud_rate_is_found(open_line, baudrate, wrong_baud):
    line = await open_line(
        create_ups("huawei_ups5000"), transport="pty", baudrate=baudrate, wrong_baud=wrong_baud, paced=True
    )
    found, seconds = await timed(line)
    assert (found.config.model, found.config.endpoint.baudrate) == ("huawei_ups5000", baudrate)
    assert seconds < 45


async def test_ups_that_takes_two_seconds_over_each_reply_is_found(open_line):
    found, seconds = await timed(
        await open_line(create_ups("huawei_ups5000", reply_delay=2), transport="pty", paced=True)
    )
    assert found.config.model == "huawei_ups5000"
    assert seconds < 45


@pytest.mark.parametrize("model", DRIVERS)
async def test_other_address_must_be_given(open_line, model):
    line = await open_line(create_ups(model, address=7), create_ups(model, address=8))
    outcome, _ = await timed(line)
    assert isinstance(outcome, errors.UnansweredError)
    found, _ = await timed(line, address=8)
    assert (found.config.model, found.config.address) == (model, 8)


@pytest.mark.parametrize(
    ("stranger", "variant"),
    [("energy_meter", {}), ("energy_meter", {"strict": False}), ("all_zero", {}), ("liebert_gxe", {})],
)
async def test_another_device_is_never_taken(open_line, stranger, variant):
    sim = create_ups(stranger, **variant)
    for framing in sim.framings:
        outcome, seconds = await timed(await open_line(sim, framing=framing, paced=True))
        assert isinstance(outcome, errors.WrongDeviceError)
        assert seconds < 45
    assert sim.writes == sim.commands == []


@pytest.mark.parametrize("actual", ["ita2_modbus", "huawei_ups5000", "invt"])
@pytest.mark.parametrize("strict", [True, False])
async def test_one_ups_is_never_taken_for_another(open_line, actual, strict):
    sim = create_ups(actual, strict=strict)
    line = await open_line(sim, framing="rtu")
    for sim.plant.mains, sim.plant.output_on in ((True, True), (False, True), (True, False)):
        for chosen in {"ita2_modbus", "huawei_ups5000", "invt"} - {actual}:
            outcome, _ = await timed(line, model=chosen)
            assert isinstance(outcome, errors.WrongDeviceError), chosen


@pytest.mark.parametrize("transport", ["pty", "tcp"])
@pytest.mark.parametrize(("fault", "reason"), [(None, "no_reply"), (faults.Noise(), "garbled_reply")])
async def test_failure_takes_at_most_45_seconds_and_shows_progress(open_line, transport, fault, reason):
    sim = create_ups("ita2_modbus")
    sim.silent = True
    line = await open_line(sim, transport=transport, paced=True)
    if fault:
        line.inject(fault)
    loop, progress = asyncio.get_running_loop(), []
    started = loop.time()
    with pytest.raises(errors.UnansweredError) as raised:
        await detect(LinkPool(), Search(endpoint_of(line)), progress.append)

    assert raised.value.reason == reason
    assert loop.time() - started < 45
    assert progress == sorted(progress)
    assert progress[0] == 0 < 0.8 < progress[-1] < 1


async def test_serial_url(open_line):
    line = await open_line(create_ups("ita2_ydn23"))
    found = await detect(LinkPool(), Search(SerialEndpoint(f"socket://{line.host}:{line.port}")))
    assert found.config.model == "ita2_ydn23"
