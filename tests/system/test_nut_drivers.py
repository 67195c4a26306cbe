"""NUT's own drivers and UPS Direct read the same simulated UPSes, and must differ only as the docs say."""

import asyncio
import time
from contextlib import AsyncExitStack

import pytest

from tests.system.household import add_nut_server
from tests.system.nut_differences import differences, discrepancies, listed
from tests.system.programs import ROOT
from upslab import nut
from upslab.hass import Flow, Hass
from upslab.hass.entries import add_ups
from upslab.sim import Line, create_ups

PAGE = ROOT / "docs/nut-comparison.md"

# Model, variant, and the line's transport and framing.
UNITS = {
    "SRT": ("apc_smart_ups", {"series": "srt"}, ("pty",)),
    "SMT": (
        "apc_smart_ups",
        {"series": "smt", "port": "card", "grid_voltage": 120, "grid_frequency": 60},
        ("tcp", "tcp"),
    ),
    "UPS2000": ("huawei_ups2000", {}, ("pty",)),
}

# huawei-ups2000 has other names for these, which would keep their values from being compared.
OUR_NAMES = {"output.power": "ups.power", "output.realpower": "ups.realpower"}


def having(**attributes):
    def enter(plant):
        for name, value in attributes.items():
            setattr(plant, name, value)

    return enter


def after_a_test(*, fails):
    def enter(plant):
        plant.test_fails, plant.test_seconds["quick"] = fails, 1
        plant.start_test()

    return enter


def off_without_mains(plant):
    plant.mains = False
    plant.shut_down_and_return(1)


# How the plant gets there, and what our server must then say. NUT agrees unless the page says otherwise.
STATES = {
    "mains": (having(), "OL"),
    "charging": (having(charge=60), "OL"),
    "small load": (having(load=2), "OL"),
    "overload": (having(load=107), "OL OVER"),
    "ECO": (having(eco=True), "OL"),
    "bypass": (having(inverter_on=False), "OL BYPASS"),
    "test": (lambda plant: plant.start_test(), "OL DISCHRG"),
    "calibration": (lambda plant: plant.start_test("maintenance"), "OL DISCHRG"),
    "passed test": (after_a_test(fails=False), "OL"),
    "failed test": (after_a_test(fails=True), "OL"),
    "worn battery": (having(battery_worn=True), "OL RB"),
    "no battery": (having(battery_fitted=False), "OL ALARM"),
    "outage": (having(mains=False), "OB DISCHRG"),
    "low battery": (having(mains=False, charge=9), "OB DISCHRG LB"),
    "countdown": (lambda plant: plant.shut_down(600), "OL"),
    "off": (lambda plant: plant.shut_down(), "OL OFF"),
    "off in an outage": (off_without_mains, "OB LB OFF"),
}
# A line-interactive unit has neither.
CASES = [
    (unit, state) for unit in UNITS for state in STATES if unit != "SMT" or state not in ("ECO", "bypass")
]

# Past the lags of an untidy UPS, and the end of a short test.
TIME_TO_ENTER = 4
# Our server waits 30 s before it says OFF.
TIME_TO_SHOW = 30
# A driver that misses one reply leaves upsd stale until its next poll.
PATIENCE = 30


def name_of(unit, state):
    return f"{unit}_{state}".lower().replace(" ", "_")


@pytest.mark.timeout(300)
async def test_nut_differs_only_as_the_docs_say(tmp_path, monkeypatch):
    async with AsyncExitStack() as stack:
        hass = await stack.enter_async_context(Hass(tmp_path))
        plants, driven, adding = {}, {}, []
        for number, (unit, state) in enumerate(CASES):
            model, variant, wire = UNITS[unit]
            ups = create_ups(model, serial_number=f"SIM{number:09}", **variant)
            ours, theirs = [await stack.enter_async_context(Line([ups], *wire)) for _ in range(2)]
            plants[unit, state] = ups.plant
            # 2.8.5 allows a card 0.5 s, which a busy machine would overrun.
            patient = {"response_timeout_ms": 3000} if model == "apc_smart_ups" else {}
            driven[name_of(unit, state)] = nut.Driven(model, theirs, patient)
            adding.append((hass, ours, name_of(unit, state), model))
        await asyncio.gather(*(add_ups(*each, model=model) for *each, model in adding))
        our_port = await serve_every_token(hass)
        their_port = await stack.enter_async_context(nut.serving(driven))

        for (_, state), plant in plants.items():
            STATES[state][0](plant)
        await asyncio.sleep(TIME_TO_ENTER)
        for plant in plants.values():
            # The two read at different moments, so the plant's clock stops.
            plant.advance()
            monkeypatch.setattr(plant, "advance", lambda: None)
        await asyncio.sleep(TIME_TO_SHOW)

        rows, deadline = list(listed(PAGE.read_text(), CASES)), time.monotonic() + PATIENCE
        while (faults := await compare(their_port, our_port, rows)) and time.monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(2)
    assert not faults, "\n".join(faults)


async def serve_every_token(hass):
    server = await add_nut_server(hass, port := nut.free_port())
    options = await Flow.options(hass, server.id)
    defaults = {each["name"]: each["default"] for each in options.step["data_schema"] if "default" in each}
    await options.submit("nut_server", defaults | {"report_bypass": True, "report_alarm": True})
    return port


async def compare(their_port, our_port, rows):
    found, faults = [], []
    for unit, state in CASES:
        theirs, ours = [await nut.variables(port, name_of(unit, state)) for port in (their_port, our_port)]
        theirs = {OUR_NAMES.get(name, name): value for name, value in theirs.items()}
        found += differences(unit, state, theirs, ours)
        if not set(STATES[state][1].split()) <= set(ours.get("ups.status", "").split()):
            faults.append(f"Our status on the {unit} in {state} is {ours.get('ups.status')}")
    return faults + discrepancies(found, rows)
