"""One round of half the soak's scenes on each driver."""

import pytest

from tests.faults.scenes import FOR_A_SHORT_SOAK
from tests.faults.stage import Stage
from tests.faults.witness import LINES
from tests.integration.conftest import add_ups, integration  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401

pytest_plugins = ["tests.integration.outage_fixtures"]


FIRST_LINE_OF_EACH_MODEL = {model: name for name, (model, _) in reversed(LINES.items())}


@pytest.mark.parametrize("name", sorted(FIRST_LINE_OF_EACH_MODEL.values()))
async def test_low_battery_is_never_false_and_never_missed(new_rig, add_server, name):
    stage = await Stage.create(new_rig, add_server, name, seed=1)
    await stage.play(1, FOR_A_SHORT_SOAK)
    assert not stage.referee.violations, "\n\n".join(stage.referee.violations)
    assert stage.referee.delays["warning"]
