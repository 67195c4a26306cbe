"""When a discharge counts as an outage."""

import pytest

from custom_components.ups_direct.upslib.model.power import Feed, PowerJudge, PowerReading, Status

ONLINE = PowerReading(Feed.MAINS)
TEST = PowerReading(Feed.BATTERY, Status.BATTERY_TEST, mains_ok=True)
UNEXPLAINED = PowerReading(Feed.BATTERY, mains_ok=True)
OUTAGE = PowerReading(Feed.BATTERY, mains_ok=False)
OFF = PowerReading(Feed.NOTHING, mains_ok=False)
UNREAD = PowerReading(Feed.BATTERY, incomplete=True)


@pytest.mark.parametrize(
    ("readings", "statuses"),
    [
        ({0: ONLINE, 0.5: PowerReading(Feed.BATTERY, mains_ok=False)}, ["online", "on_battery"]),
        (
            {0: TEST, 0.5: PowerReading(Feed.BATTERY, Status.BATTERY_TEST, False)},
            ["battery_test", "on_battery"],
        ),
        ({0: ONLINE, 0.5: UNEXPLAINED, 0.9: UNEXPLAINED, 1: TEST}, ["online", None, None, "battery_test"]),
        ({0: ONLINE, 0.5: UNEXPLAINED, 1.2: UNEXPLAINED}, ["online", None, "on_battery"]),
        ({0: TEST, 1: UNEXPLAINED, 3: UNEXPLAINED, 3.5: ONLINE}, ["battery_test", None, None, "online"]),
        (
            {0: TEST} | dict.fromkeys((1, 4, 60, 61), UNEXPLAINED),
            ["battery_test", None, "battery_test", "battery_test", "on_battery"],
        ),
        ({0: PowerReading(Feed.BATTERY), 0.1: PowerReading(Feed.BATTERY)}, [None, "on_battery"]),
        (
            {0: OUTAGE, 9: OFF, 9.1: OUTAGE, 10: OFF, 10.1: OFF},
            ["on_battery", None, "on_battery", None, "off"],
        ),
        ({0: TEST} | dict.fromkeys(range(1, 6), UNREAD), ["battery_test", *[None] * 4, "on_battery"]),
        (
            {0: TEST}
            | dict.fromkeys(range(1, 7), PowerReading(Feed.BATTERY, mains_ok=True, incomplete=True)),
            ["battery_test", *[None] * 3, *["battery_test"] * 3],
        ),
        (
            dict.fromkeys(range(0, 30, 5), PowerReading(Feed.BATTERY, Status.BATTERY_TEST, incomplete=True)),
            [*[None] * 5, "on_battery"],
        ),
    ],
    ids=[
        "mains fails",
        "mains fails in a test",
        "test flag rises late",
        "unexplained discharge",
        "test flag clears early",
        "discharge outlasts its test",
        "no mains flag",
        "one reading of off is not enough",
        "cause cannot be read",
        "only the test's flag cannot be read",
        "mains cannot be read in a test",
    ],
)
def test_judgement(readings, statuses):
    judge = PowerJudge()
    verdicts = [judge.judge(reading, now) for now, reading in readings.items()]
    assert [power and power.status for power in verdicts] == statuses
