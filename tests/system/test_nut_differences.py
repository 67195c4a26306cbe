"""The comparison with NUT can fail, both ways."""

import pytest

from tests.system.nut_differences import differences, discrepancies, listed

PAGE = """
| `ups.status` | `RB` | – | SRT | all but mains | A reason. |
| `driver.*` | any | – | SRT | all | Another. |
"""
AS_LISTED = {"ups.status": "OB RB", "driver.state": "quiet", "input.voltage": "229.96"}


@pytest.mark.parametrize(
    ("theirs", "complaints"),
    [
        ({}, []),
        ({"input.voltage": "229.90"}, ["Not listed: input.voltage"]),
        ({"ups.load": "40"}, ["Not listed: ups.load"]),
        ({"ups.status": "OB"}, ["Listed, but does not occur: ups.status"]),
        ({"ups.status": "OB LB"}, ["Not listed: ups.status", "Listed, but does not occur: ups.status"]),
    ],
)
def test_discrepancies(theirs, complaints):
    found = [
        *differences("SRT", "mains", {"ups.status": "OL", "driver.state": "quiet"}, {"ups.status": "OL"}),
        *differences("SRT", "outage", AS_LISTED | theirs, {"ups.status": "OB", "input.voltage": "230.0"}),
    ]
    rows = list(listed(PAGE, [("SRT", "mains"), ("SRT", "outage")]))
    assert [line.partition(" on the ")[0] for line in discrepancies(found, rows)] == complaints
