"""The automatic search over all models. Seconds here are the virtual clock's, on a paced line."""

import pytest

from custom_components.ups_direct.upslib import errors
from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.link.endpoint import Framing
from tests.library.test_detection import timed
from upslab.sim import create_ups

FACTORY = [
    *((model, {"transport": transport}) for model in DRIVERS for transport in ("pty", "tcp")),
    *((model, {"framing": "tcp"}) for model in DRIVERS if "tcp" in create_ups(model).framings),
    ("huawei_ups2000", {"transport": "pty", "baudrate": 19200}),
]
ON_RTU = [model for model in DRIVERS if "rtu" in create_ups(model).framings]


@pytest.mark.parametrize(("model", "settings"), FACTORY, ids=str)
async def test_each_model_is_found_within_20_seconds(open_line, model, settings):
    """At worst: the search opens with a rare function, which some firmware leaves unanswered."""
    sim = create_ups(model, **({"card": True} if "baudrate" in settings else {}))
    if 0x2B not in getattr(sim, "functions", ()):
        sim.ignored_functions = (0x2B,)
    found, seconds = await timed(await open_line(sim, paced=True, **settings))
    print(f"\n{model} {settings}: {seconds:.1f} s")
    assert (found.config.model, found.power.status, found.readings["load"]) == (model, "online", 40)
    assert seconds < 20
    assert sim.writes == sim.commands == []


@pytest.mark.parametrize(
    ("actual", "variant"),
    [
        *((model, {}) for model in ON_RTU),
        # These answer a read of registers that they lack.
        *((model, {"strict": False}) for model in ON_RTU if model != "apc_smart_ups"),
        ("apc_smart_ups", {"port": "card"}),
    ],
    ids=str,
)
async def test_no_model_is_taken_for_another(open_line, actual, variant):
    sim = create_ups(actual, **variant)
    line = await open_line(sim, framing="rtu")
    for sim.plant.mains, sim.plant.output_on in ((True, True), (False, True), (True, False)):
        for chosen in set(ON_RTU) - {actual}:
            outcome, _ = await timed(line, model=chosen, framing=Framing.RTU)
            assert isinstance(outcome, errors.WrongDeviceError), chosen
    assert sim.writes == sim.commands == []


@pytest.mark.parametrize("transport", ["pty", "tcp"])
async def test_a_silent_line_is_given_up_within_60_seconds(open_line, transport):
    sim = create_ups("invt")
    sim.silent = True
    outcome, seconds = await timed(await open_line(sim, transport=transport, paced=True))
    print(f"\nsilent {transport}: {seconds:.1f} s")
    assert (outcome.reason, seconds < 60) == ("no_reply", True)


@pytest.mark.parametrize("model", DRIVERS)
async def test_a_slow_ups_on_a_serial_port_is_reached_before_the_search_gives_up(open_line, model):
    sim = create_ups(model)
    sim.reply_delay = 2
    found, _ = await timed(await open_line(sim, transport="pty", paced=True))
    assert found.config.model == model
