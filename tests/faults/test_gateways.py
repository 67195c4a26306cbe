"""Cheap gateways, with every model in every framing that it has."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from custom_components.ups_direct.upslib.config import Tuning
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.errors import UnansweredError
from custom_components.ups_direct.upslib.link.pool import LinkPool
from custom_components.ups_direct.upslib.link.turns import Priority
from custom_components.ups_direct.upslib.survey import identify
from tests.clock import until
from tests.faults.witness import Witness
from tests.library.bench import configure, polling
from upslab.sim import MODELS, create_ups, faults
from upslab.sim.gateway import Gateway, SecondMaster

ALL = [(model, framing) for model in MODELS for framing in create_ups(model).framings]
MODBUS = [line for line in ALL if line[1] != "ydn23"]
BINARY = [line for line in ALL if line[1] in ("rtu", "tcp")]
TCP = [line for line in ALL if line[1] == "tcp"]
WANTED = ("battery_charge", "load", "input_voltage_l1")


def each(lines):
    return pytest.mark.parametrize(("model", "framing"), lines)


@pytest.fixture
async def behind(open_line, model, framing):
    """Finds the UPS through a sound gateway, and then gives the gateway its flaws."""

    async def behind(**flaws):
        sim = create_ups(model, tidy=True)
        sim.plant.autonomy = 50_000
        line = await open_line(sim, framing=framing, paced=True, gateway=Gateway())
        config = await configure(line, model)
        await asyncio.sleep(1)
        for name, value in flaws.items():
            setattr(line.gateway, name, value)
        return sim, line, config

    return behind


@asynccontextmanager
async def witnessed(config, **settings):
    witness = Witness()
    async with polling(config, listener=witness, want=WANTED, **settings) as ups:
        await until(lambda: set(WANTED) <= ups.snapshot.values.keys(), 120)
        yield ups, witness


async def assert_follows_an_outage(sim, ups, witness, within=10):
    assert ups.snapshot.values["battery_charge"] == 100
    for mains in (False, True):
        sim.plant.mains = mains
        await until(lambda mains=mains: ups.snapshot.on_battery is (not mains), within)
        await asyncio.sleep(5)
    assert witness.statuses == ["online", "on_battery", "online"]


async def why_not(config, pool=None):
    """The reason why the UPS cannot be identified."""
    async with (pool or LinkPool()).use(config.endpoint) as link:
        with pytest.raises(UnansweredError) as raised:
            await identify(DRIVERS[config.model](link, config, Tuning()), Priority.BACKGROUND)
    return raised.value.reason


async def status_request(line):
    """The request that is sent most often."""
    first = len(line.requests)
    await asyncio.sleep(10)
    requests = [replace(line.framer.take(bytearray(frame)), frame=b"") for frame in line.requests[first:]]
    questions = [(request.function, request.data) for request in requests]
    return requests[questions.index(max(questions, key=questions.count))]


@each(ALL)
@pytest.mark.parametrize("timeout", [None, 0.4, 4])
async def test_first_second_is_lost(behind, timeout):
    _, line, config = await behind(deaf_seconds=1)
    before = line.endpoint.accepted
    async with witnessed(config, tuning=Tuning(timeout=timeout)) as (_, witness):
        assert witness.statuses == ["online"]
    assert line.endpoint.accepted == before + 1


@each(ALL)
async def test_one_slot_is_free_again_for_the_next_link(behind):
    _, _, config = await behind(slot_release=0.3)
    pool = LinkPool()
    for _ in range(2):
        async with pool.use(config.endpoint) as link:
            await identify(DRIVERS[config.model](link, config, Tuning()), Priority.BACKGROUND)
            assert link.statistics["connections"] == 1


@each(ALL)
@pytest.mark.parametrize(
    ("flaws", "tuning"),
    [
        ({"reply_delay": 1.3}, Tuning(timeout=2)),
        ({"rest": 0.3}, Tuning(request_gap=0.35)),
        ({"max_registers": 8, "too_many_code": None}, Tuning(max_registers=8)),
    ],
    ids=["slow", "rest", "short"],
)
async def test_slow_or_narrow_gateway_with_its_setting(behind, flaws, tuning):
    sim, _, config = await behind(**flaws)
    async with witnessed(config, tuning=tuning) as (ups, witness):
        await assert_follows_an_outage(sim, ups, witness, within=20)
        assert ups.driver.link.statistics["timeouts"] == 0


@each(TCP)
@pytest.mark.parametrize("ids", [{"transaction": 0}, {"unit": 255}, {"transaction": 0, "unit": 0}], ids=str)
async def test_odd_ids_are_trusted_as_on_rtu(behind, model, ids):
    sim, line, _ = await behind(**ids)
    async with witnessed(await configure(line, model)) as (ups, witness):
        timeout = ups.driver.timing.timeout
        line.inject_random(0.1, [faults.Late(seconds=timeout * 1.1), faults.Doubled(gap=0.05)], seed=3)
        await asyncio.sleep(60)
        line.heal()
        await until(lambda: ups.snapshot.connected and "battery_charge" in ups.snapshot.values)
        await assert_follows_an_outage(sim, ups, witness)
        assert line.faults.struck.total() >= 3


@each(TCP)
@pytest.mark.parametrize("address", [0, 255])
async def test_unit_ids_0_and_255(behind, address):
    sim, line, config = await behind(default_unit=1)
    line.requests.clear()
    async with witnessed(replace(config, address=address)) as (ups, witness):
        await assert_follows_an_outage(sim, ups, witness)
    assert line.requests[0][6] == address


@each(MODBUS)
@pytest.mark.parametrize("tells", [True, False])
async def test_late_reply_under_the_next_id_is_never_believed(behind, tells):
    _, line, config = await behind()
    witness = Witness()
    async with polling(config, listener=witness) as ups:
        witness.signals = ups.signals
        await asyncio.sleep(65)
        witness.learning = False
        line.inject_random(0.15, [faults.GatewayTimeout(tells)], seed=1)
        await asyncio.sleep(120)
        assert line.faults.struck.total() > 10
        assert (witness.statuses, witness.wrong) == (["online"], [])
        assert not ups.driver.link.has_second_master


@each(ALL)
@pytest.mark.parametrize("period", [0.23, 0.9])
async def test_second_master_is_noticed_and_not_believed(behind, open_line, model, framing, period):
    """Its replies have the shape of our status, and say that mains has failed."""
    sim, line, config = await behind()
    async with witnessed(config) as (ups, witness):
        request = await status_request(line)
        assert not ups.driver.link.has_second_master
        other = create_ups(model, tidy=True)
        other.plant.mains = False
        foreign = await (await open_line(other, framing=framing)).answer(request)
        line.set_second_master(SecondMaster(request, period, reply=foreign))
        await asyncio.sleep(60)
        assert witness.statuses == ["online"]
        assert ups.driver.link.has_second_master
        await assert_follows_an_outage(sim, ups, witness)

        line.set_second_master(None)
        await until(lambda: not ups.driver.link.has_second_master, 310)


@each(ALL)
async def test_second_master_is_not_believed_while_two_of_our_replies_are_lost(
    behind, open_line, model, framing
):
    _, line, config = await behind()
    async with witnessed(config) as (_, witness):
        request = await status_request(line)
        other = create_ups(model, tidy=True)
        other.plant.mains = False
        foreign = await (await open_line(other, framing=framing)).answer(request)
        line.set_second_master(SecondMaster(request, reply=foreign))
        for _ in range(40):
            await asyncio.sleep(3.1)
            line.inject(faults.Lost(), count=2)
        assert witness.statuses == ["online"]


@each(ALL)
@pytest.mark.parametrize(
    ("flaws", "reason"),
    [({"hangs_up": True}, "hung_up"), ({"tls": True}, "wants_tls"), ({"odd_shape": "web"}, "odd_reply")],
    ids=str,
)
async def test_host_that_passes_nothing_on(behind, flaws, reason):
    _, _, config = await behind(**flaws)
    assert await why_not(config) == reason


@each(MODBUS)
@pytest.mark.parametrize(("code", "reason"), [(0x0A, "gateway_no_path"), (0x0B, "gateway_no_reply")])
async def test_gateway_answers_for_the_ups(behind, code, reason):
    sim, line, config = await behind()
    sim.silent, line.absent_unit_code = True, code
    assert await why_not(config) == reason


@pytest.mark.parametrize(
    ("model", "framing", "shape"),
    [(*line, "short") for line in MODBUS] + [(*line, shape) for line in TCP for shape in ("length", "crc")],
)
async def test_odd_shape(behind, shape):
    _, _, config = await behind(odd_shape=shape)
    assert await why_not(config) == "odd_reply"


@each(ALL)
async def test_telnet_mode_is_noticed_where_it_does_harm(behind, model, framing):
    _, _, config = await behind(telnet=True)
    async with LinkPool().use(config.endpoint) as link:
        driver = DRIVERS[model](link, config, Tuning())
        await asyncio.gather(identify(driver, Priority.BACKGROUND), return_exceptions=True)
        assert link.in_telnet_mode is ((model, framing) in BINARY)
