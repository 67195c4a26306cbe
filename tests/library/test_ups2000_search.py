"""Finding a UPS2000 without locking its port. Seconds here are the virtual clock's, on a paced line."""

from itertools import product

import pytest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.detection import Evidence, Search, detect
from custom_components.ups_direct.upslib.link.endpoint import Framing, SerialEndpoint
from custom_components.ups_direct.upslib.link.modbus import ModbusRequest
from custom_components.ups_direct.upslib.link.pool import LinkPool
from tests.library.bench import endpoint_of
from tests.library.test_detection import timed
from tests.sim.test_ups2000 import frame
from upslab.sim import create_ups, faults
from upslab.sim.gateway import Gateway

MODEL = "huawei_ups2000"
ASK_IDENTITY = bytes.fromhex("012B0E03873175")


def assert_unharmed(line):
    """Judged from the bytes themselves, and also by the simulator, which knows their speed."""
    (sim,) = line.units
    assert line.heard[0] == ASK_IDENTITY
    for heard in line.heard:
        assert heard == ASK_IDENTITY or (heard[:2] == b"\1\3" and heard == frame(heard[:6].hex()))
    assert (sim.malformed, sim.locked, sim.writes) == ([], False, [])


@pytest.mark.parametrize("transport", ["pty", "tcp"])
@pytest.mark.parametrize(
    ("undefined", "trouble"),
    [
        *product(
            ("exception", "zeros", "silence"), (None, "some slow", "all slow", "lost", "garbled", "busy")
        ),
        # The third request is another model's, and helps only if it gets some answer.
        *product(("exception", "zeros"), ["lost twice"]),
    ],
)
async def test_the_automatic_search_sends_it_nothing_malformed(open_line, transport, undefined, trouble):
    sim = create_ups(MODEL, undefined=undefined, slow_every={"some slow": 3, "all slow": 1}.get(trouble, 0))
    line = await open_line(sim, transport=transport, paced=True)
    spoilers = {
        "lost": faults.Lost,
        "lost twice": faults.Lost,
        "garbled": faults.Truncated,
        "busy": faults.Busy,
    }
    if trouble in spoilers:
        line.inject(spoilers[trouble](), count=2 if trouble == "lost twice" else 1)
    found, seconds = await timed(line)

    assert (found.config.model, found.readings["load"]) == (MODEL, 40)
    assert seconds < 20 or trouble == "all slow"
    assert_unharmed(line)


@pytest.mark.parametrize("way", ["socket://", "port 502", "deaf at first"])
async def test_nor_through_any_transparent_gateway(open_line, monkeypatch, way):
    gateway = Gateway(deaf_seconds=1 if way == "deaf at first" else 0)
    line = await open_line(create_ups(MODEL, slow_every=4), paced=True, gateway=gateway)
    if way == "port 502":
        monkeypatch.setattr("custom_components.ups_direct.upslib.detection.order.MODBUS_TCP_PORT", line.port)
    url = SerialEndpoint(f"socket://{line.host}:{line.port}")
    found = await detect(LinkPool(), Search(url if way == "socket://" else endpoint_of(line)))
    assert (found.config.model, found.tuning.max_registers) == (MODEL, None)
    assert_unharmed(line)


async def test_naming_another_model_does_lock_it(open_line):
    """So the tests above can fail."""
    sim = create_ups(MODEL)
    await timed(await open_line(sim), model="ita2_ydn23")
    assert (await timed(await open_line(sim)))[0].reason == "no_reply"
    assert sim.locked


@pytest.mark.parametrize(("baudrate", "at_another_speed"), [(None, 3), (19200, 0)])
async def test_the_card_hears_only_what_is_meant_for_the_built_in_port(open_line, baudrate, at_another_speed):
    sim = create_ups(MODEL, card=True)
    found, _ = await timed(await open_line(sim, transport="pty", baudrate=19200), baudrate=baudrate)
    assert (found.config.model, found.config.endpoint.baudrate, found.tuning) == (MODEL, 19200, Tuning())
    assert len(sim.malformed) == at_another_speed


@pytest.mark.parametrize("baudrate", [2400, 4800])
async def test_the_cards_other_speeds(open_line, baudrate):
    line = await open_line(create_ups(MODEL, card=True), transport="pty", baudrate=baudrate, paced=True)
    found, _ = await timed(line)
    assert (found.config.model, found.config.endpoint.baudrate) == (MODEL, baudrate)


@pytest.mark.parametrize("model", [None, MODEL])
@pytest.mark.parametrize(
    ("variant", "refused", "size"),
    [
        ({"rating": 6, "name": "UPS2000A"}, (), "6"),
        ({"rating": 10, "strict": False}, (), "10"),
        ({"rating": 20}, (), "20"),
        ({"rating": 10}, (19009,), "6–20"),
    ],
)
async def test_the_large_units_are_refused_by_name(open_line, model, variant, refused, size):
    sim, evidence = create_ups(MODEL, **variant), Evidence()
    sim.refused.update(refused)
    line = await open_line(sim, transport="pty")
    with pytest.raises(errors.WrongDeviceError) as raised:
        await detect(LinkPool(), Search(endpoint_of(line), model), evidence=evidence)
    assert (raised.value.name, raised.value.look_alike) == (f"Huawei UPS2000 ({size} kVA)", True)
    assert evidence.unproven is None
    assert_unharmed(line)


@pytest.mark.parametrize("name", ["UPS2000", "UPS2000A", "UPS2000G"])
@pytest.mark.parametrize("framing", ["rtu", "tcp"])
async def test_the_names_that_owners_have_seen(open_line, name, framing):
    sim = create_ups(MODEL, name=name, rating=1, firmware="V2R1C1SPC40", serial_number="/")
    found, _ = await timed(await open_line(sim, framing=framing))
    assert found.identity == ("Huawei", "UPS2000", name, "V2R1C1SPC40", None, 1000, None)


@pytest.mark.parametrize("name", ["SUN2000", "UPS5000"])
async def test_huaweis_other_products_answer_the_same_request(open_line, name):
    outcome, _ = await timed(await open_line(create_ups(MODEL, name=name)), model=MODEL)
    assert isinstance(outcome, errors.WrongDeviceError)


async def test_a_ups5000_that_names_itself_is_still_found(open_line):
    sim = create_ups("huawei_ups5000")
    sim.functions, sim.identity = (*sim.functions, 0x2B), create_ups(MODEL, name="UPS5000").identity
    found, _ = await timed(await open_line(sim, framing="rtu"))
    assert found.config.model == "huawei_ups5000"


async def test_behind_a_gateway_that_refuses_the_identity_request_it_must_be_named(open_line):
    sim = create_ups(MODEL)
    sim.functions = (3, 6)
    line = await open_line(sim, framing="tcp")
    assert (await timed(line))[0].check == "name"
    found, _ = await timed(line, model=MODEL)
    assert (found.config.verified, found.identity.rated_volt_amperes, found.readings["load"]) == (
        True,
        3000,
        40,
    )

    sim.overrides |= {11000: 5, 11008: 5}
    assert (await timed(line, model=MODEL))[0].check == "measurements"


def test_an_identity_reply_counts_only_when_it_is_whole():
    request = ModbusRequest(Framing.RTU, 1, ASK_IDENTITY[1:-2])
    reply = frame("012B0E0303000002 870400000001 8809" + b"1=UPS2000".hex())
    assert (request.frame, request.is_read) == (ASK_IDENTITY, True)
    assert request.find_reply(b"\1\x2b" + ASK_IDENTITY + reply + b"\0").reply == reply
    assert not any(request.find_reply(reply[:size]) for size in range(len(reply)))
    for position in range(len(reply)):
        assert not request.find_reply(reply[:position] + bytes([reply[position] ^ 4]) + reply[position + 1 :])
