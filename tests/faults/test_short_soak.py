"""One round of half the soak's scenes on each driver."""

import pytest

from tests.faults.scenes import FOR_A_SHORT_SOAK
from tests.faults.stage import Stage
from tests.faults.witness import LINES
from tests.integration.conftest import add_ups, integration  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401

pytest_plugins = ["tests.integration.outage_fixtures"]


class MissedLowBatteryError(AssertionError):
    """Every violation is a low battery that showed too late; none is a false one."""


FIRST_LINE_OF_EACH_MODEL = {model: name for name, (model, _) in reversed(LINES.items())}
KNOWN_MISSES = {
    "ups2000-serial": pytest.mark.xfail(
        reason="its estimates' reply is as long as its status's, and changes while it is being confirmed",
        raises=MissedLowBatteryError,
    )
}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=KNOWN_MISSES.get(name, ()))
        for name in sorted(FIRST_LINE_OF_EACH_MODEL.values())
    ],
)
async def test_low_battery_is_never_false_and_never_missed(new_rig, add_server, name):
    stage = await Stage.create(new_rig, add_server, name, seed=1)
    await stage.play(1, FOR_A_SHORT_SOAK)
    violations = stage.referee.violations
    assert all(" missed, at " in violation for violation in violations), "\n\n".join(violations)
    if violations:
        raise MissedLowBatteryError("\n\n".join(violations))
    assert stage.referee.delays["warning"]
