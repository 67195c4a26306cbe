"""How the benchmark reads NUT's clients and judges their delays."""

import math

import pytest

from upslab.benchmark.nut_clients import notification, on_battery
from upslab.benchmark.nut_peer import Place, median_row


@pytest.mark.parametrize(
    ("status", "expected"),
    [("OL CHRG", False), ("ALARM OB DISCHRG", True), ("WAIT", None), ("unavailable", None), ("", None)],
)
def test_status(status, expected):
    assert on_battery(status) is expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("UPS ups3@127.0.0.1:3493 on battery\n", ("ups3", True)),
        ("UPS ups3@127.0.0.1:3493 on line power\n", ("ups3", False)),
        ("UPS ups3@127.0.0.1:3493 battery is low\n", None),
    ],
)
def test_upsmons_log(line, expected):
    assert notification(line) == expected


@pytest.mark.parametrize(
    ("place", "ours", "theirs", "met"),
    [
        (Place.CLIENT, 0.5, 1, True),
        (Place.UPSMON, 0.51, 1, False),
        (Place.STATE, 1.5, 30, True),
        (Place.STATE, 1.51, 30, False),
        (Place.STATE, 0.3, math.inf, False),
    ],
)
def test_medians_are_judged_with_the_defaults_on_both_sides(place, ours, theirs, met):
    def delays(middle):
        return {(place, "defaults"): [0, middle, math.inf], (place, "fastest"): [0.01]}

    assert median_row("UPS", place, delays(ours), delays(theirs)).met is met
