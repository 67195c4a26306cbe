"""The benchmark's arithmetic. Its measurements are timed, and so are no tests."""

import math

import pytest

from upslab.benchmark import peer
from upslab.benchmark.__main__ import PAGE
from upslab.benchmark.arithmetic import fewest_bytes, grows_linearly, one_reading, per_day
from upslab.benchmark.latency import worst_case
from upslab.benchmark.report import BEGIN, END, table, with_figures


def single(*registers):
    return [range(register, register + 1) for register in registers]


@pytest.mark.parametrize(
    ("values", "documented", "longest", "expected"),
    [
        (single(0), range(99), 100, 15),
        # Six spare registers cost 12 bytes, and seven cost 14: a second request costs 13.
        (single(0, 7), range(99), 100, 29),
        (single(0, 8), range(99), 100, 30),
        (single(0, 2), {0, 2}, 100, 30),
        (single(0, 1, 2), range(99), 2, 32),
        ([range(2), range(2, 4), range(4, 6)], range(99), 3, 51),
        (single(0), (), 100, math.inf),
    ],
)
def test_fewest_bytes(values, documented, longest, expected):
    assert fewest_bytes(values, documented, longest) == expected


def test_fewest_bytes_for_the_ita2():
    # 1030-1041, 1080, 1100-1131, 1141-1187, 1196-1203 and 5000-5007.
    assert len(peer.VALUES) == 83
    assert fewest_bytes(peer.VALUES, peer.DOCUMENTED, peer.LONGEST_READ) == 6 * 13 + 2 * 108


def test_one_reading_counts_a_confirming_repeat_but_not_the_next_status():
    status, block = bytes.fromhex("01 03 0438 0001 0000"), bytes.fromhex("01 03 044C 000A 0000")
    reading = one_reading([status, status, status, block, block, status, block], 1080)
    assert (reading.requests, reading.size) == (2.5, 15 + 1.5 * 33)
    assert reading.seconds == pytest.approx(64.5 / 960 + 0.025)
    assert reading.registers == {1080, *range(1100, 1110)}


def test_per_day():
    assert per_day(100, 432) == 20_000


@pytest.mark.parametrize(("at_100", "linear"), [(105, True), (155, True), (156, False)])
def test_growth_is_judged_above_the_idle_cost(at_100, linear):
    assert grows_linearly(5, (10, 15), (100, at_100)) is linear


@pytest.mark.parametrize(
    ("worst", "result"), [(0.65, "met"), (0.651, "**MISSED**"), (math.inf, "**MISSED**")]
)
def test_one_slow_or_unseen_outage_misses_the_target(worst, result):
    assert table([worst_case("Outage", [0.1, 0.2, worst], 0.5)]).endswith(f"| ≤ 0.65 s | {result} |")


@pytest.mark.parametrize(("state", "expected"), [("6", False), ("10", True), ("unavailable", None)])
def test_peer_status_word(state, expected):
    assert peer.on_battery(state) is expected


def test_writing_replaces_the_figures_only():
    assert with_figures(f"a{BEGIN}old{END}b", "new") == f"a{BEGIN}\n\nnew\n\n{END}b"
    assert "\nnew\n" in with_figures(PAGE.read_text(encoding="utf-8"), "new")
    with pytest.raises(ValueError, match="has no"):
        with_figures(f"a{END}{BEGIN}b", "new")
