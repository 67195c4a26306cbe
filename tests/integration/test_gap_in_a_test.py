"""A battery test that ends while the UPS cannot be heard."""

import asyncio

import pytest

from tests.integration.verdicts import observe_fixture  # noqa: F401
from tests.nut.installed import add_server_fixture  # noqa: F401
from upslab.sim import UNTIDY

pytest_plugins = ["tests.integration.outage_fixtures"]


@pytest.mark.parametrize("model", ["ita2_ydn23", "huawei_ups5000", "invt"])
async def test_the_rest_of_its_discharge_is_no_outage_until_mains_fails(observe, model):
    rig, seen = await observe(model, variant={"untidiness": UNTIDY.but(test_tail=50)})
    rig.plant.start_test("maintenance")
    rig.plant.charge = 18
    await asyncio.sleep(5)
    await rig.unplug()
    rig.plant.stop_test()
    await rig.replug()
    await seen.never_low(20)
    assert (rig.ups.state("status"), rig.names) == ("battery_test", ["connection_lost"])
    rig.plant.mains = False
    await rig.ups.reaches("on_battery", "on", 2)
