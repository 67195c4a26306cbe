"""How the benchmark splits a delay among its causes."""

import asyncio
import math
from types import SimpleNamespace

import pytest

from upslab.benchmark import stalls
from upslab.benchmark.causes import Cause, Trace
from upslab.benchmark.latency import traced_worst_case
from upslab.benchmark.outages import Outage
from upslab.benchmark.report import trace_table
from upslab.benchmark.stalls import Collection, Stalls, Turn
from upslab.benchmark.wire import Passage, TimedLine
from upslab.sim import create_ups

STATUS, OTHER = b"status", b"other"
CALM = Stalls([], [])


def passage(request, heard, length=0.03, late=0):
    return Passage(request, heard, heard + 0.02, heard + length, heard + length + late)


def outage(shown, *passages):
    """The status was read at 0 and mains cut at 0.1, so the next read is due at 0.5."""
    return Outage(shown - 0.1, [], 0.1, [passage(STATUS, 0), *passages], STATUS)


@pytest.mark.parametrize(
    ("found", "hass", "simulators", "expected"),
    [
        pytest.param(
            outage(0.53, passage(OTHER, 0.2), passage(STATUS, 0.5)),
            Stalls([Collection(0.25, 0.5)], []),
            CALM,
            {},
            id="nothing counts before the status is due",
        ),
        pytest.param(
            outage(0.73, passage(OTHER, 0.4, 0.28), passage(STATUS, 0.7)),
            CALM,
            CALM,
            {Cause.OTHER_REQUESTS: 0.18, Cause.IDLE: 0.02},
            id="a long request holds up the status",
        ),
        pytest.param(
            outage(0.73, passage(STATUS, 0.7)),
            Stalls([Collection(0.4, 0.65)], [Turn(0.39, 0.7, 0.06, 0, 0)]),
            CALM,
            {Cause.COLLECTION: 0.15, Cause.LOOP: 0.05},
            id="a collection counts from when the status was due",
        ),
        pytest.param(
            outage(0.93, passage(STATUS, 0.5)),
            Stalls([], [Turn(0.51, 0.93, 0.21, 0.105, 0.105)]),
            Stalls([], [Turn(0.6, 0.7, 0.1, 0, 0)]),
            {Cause.LOOP: 0.2, Cause.THREADS: 0.1, Cause.NOT_RUNNING: 0.1},
            id="a busy loop is split by CPU time",
        ),
        pytest.param(
            outage(0.83, passage(STATUS, 0.6, late=0.2)),
            CALM,
            Stalls([], [Turn(0.45, 0.6, 0.15, 0, 0)]),
            {Cause.SIMULATORS: 0.3},
            id="the simulator hears late and answers late",
        ),
        pytest.param(
            outage(0.53, passage(STATUS, 0.5, 0.022), passage(OTHER, 0.522, 0.008)),
            CALM,
            CALM,
            {},
            id="asking for the reason is part of the status read",
        ),
    ],
)
def test_each_moment_goes_to_one_cause(found, hass, simulators, expected):
    split = Trace(hass, simulators).split(found, 0.5)
    expected = {Cause.INTERVAL: 0.4, Cause.STATUS_READ: 0.03, **expected}
    assert {cause: split.get(cause, 0) for cause in Cause} == pytest.approx(
        {cause: expected.get(cause, 0) for cause in Cause}, abs=1e-9
    )


def test_the_table_groups_late_outages_by_their_main_cause():
    found = [outage(heard + 0.03, passage(STATUS, heard)) for heard in (0.5, 0.8, 1.0)]
    found.append(outage(0.83, passage(STATUS, 0.5, late=0.3)))
    row = traced_worst_case("INVT", found, 0.5, Trace(Stalls([Collection(0.5, 1)], []), CALM))
    assert trace_table([row]).splitlines()[2:] == [
        "| INVT | the slowest | 930 | 400 | 30 | – | 500 | – | – | – | – | – |",
        "| INVT | **2 late**, mainly garbage collection | 830 | 400 | 30 | – | 400 | – | – | – | – | – |",
        "| INVT | **1 late**, mainly simulators | 730 | 400 | 30 | – | – | – | – | – | 300 | – |",
    ]


def test_an_outage_that_never_showed_misses_the_target_without_a_trace():
    row = traced_worst_case("INVT", [outage(math.inf)], 0.5, Trace(CALM, CALM))
    assert (row.met, trace_table([row])) == (False, "")


@pytest.fixture
def spend(monkeypatch):
    """Moves the recorder's clocks: wall time, and the CPU time of its own thread and of the others."""
    clocks = {"wall": 0, "own": 0, "others": 0}
    fake = SimpleNamespace(
        time=lambda: clocks["wall"],
        thread_time=lambda: clocks["own"],
        process_time=lambda: clocks["own"] + clocks["others"],
    )
    monkeypatch.setattr(stalls, "time", fake)
    return lambda **seconds: clocks.update({name: clocks[name] + seconds[name] for name in seconds})


def test_a_turn_is_recorded_apart_from_its_collection(spend, tmp_path):
    recorder = stalls.Recorder()
    recorder.before_wait()
    spend(wall=10, others=7)
    recorder.after_wait(None)
    recorder.on_collection("start", {})
    spend(wall=4, own=4)
    recorder.on_collection("stop", {})
    spend(wall=6, own=1, others=2)
    recorder.before_wait()
    assert stalls.count_records(tmp_path) == 0
    recorder.save(tmp_path)
    assert stalls.count_records(tmp_path) == 1
    assert stalls.load(tmp_path) == Stalls([Collection(10, 14)], [Turn(10, 20, 1, 2, 3)])


def test_a_wait_that_outlasts_its_time_out_is_a_stall(spend):
    recorder = stalls.Recorder()
    recorder.before_wait()
    spend(wall=5, others=1)
    recorder.after_wait(1.999)
    recorder.before_wait()
    assert recorder.stalls().turns == [pytest.approx(Turn(2, 5, 0, 1, 2))]


async def test_the_line_notes_each_request_and_its_wire_time(socket_enabled):
    status, other = bytes.fromhex("01 03 0438 0001 04F7"), bytes.fromhex("01 03 044C 0001 44ED")
    async with TimedLine([create_ups("ita2_modbus")], "tcp", paced=True) as line:
        reader, writer = await asyncio.open_connection(line.host, line.port)
        for request in (other, status, status):
            writer.write(request)
            await reader.readexactly(7)
        writer.close()
        await writer.wait_closed()
    assert [each.request for each in line.passages] == [other, status, status]
    assert line.status_request == status
    # 8 bytes out and 7 back at 960 a second, and 10 ms between them.
    assert line.passages[0].due - line.passages[0].heard == pytest.approx(15 / 960 + 0.01, abs=1e-5)
