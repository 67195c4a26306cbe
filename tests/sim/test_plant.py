"""The plant follows the loop's clock."""

import pytest

from upslab.sim import Plant
from upslab.sim.measurements import measure


async def test_battery_drains_to_empty_and_the_output_restarts(skip):
    plant = Plant()
    plant.auto_restart_delay = 60
    plant.mains = False
    skip(900)
    assert (plant.charge, plant.runtime) == pytest.approx((50, 15), abs=0.2)
    assert not plant.battery_low
    skip(750)
    assert plant.battery_low
    skip(5000)
    assert (plant.supply, plant.charge, plant.discharges) == ("off", 0, 8)
    assert plant.discharge_seconds == pytest.approx(81_800)
    plant.mains = True
    skip(50)
    assert plant.supply == "off"
    skip(1750)
    assert plant.supply == "inverter"
    assert plant.charge == pytest.approx(50, abs=0.2)


async def test_output_stays_off_without_auto_restart(skip):
    plant = Plant()
    plant.auto_restart = False
    plant.autonomy = 10
    plant.mains = False
    skip(11)
    plant.mains = True
    skip(1000)
    assert plant.supply == "off"


async def test_bypass_drops_the_load_in_an_outage_but_eco_mode_does_not():
    eco, bypass = Plant(), Plant()
    eco.eco, bypass.inverter_on = True, False
    assert (eco.supply, bypass.supply) == ("bypass", "bypass")
    eco.mains = bypass.mains = False
    assert (eco.supply, bypass.supply) == ("battery", "off")


async def test_a_test_ends_by_itself(skip):
    plant = Plant()
    plant.test_fails = True
    assert plant.start_test("quick")
    assert (plant.supply, plant.test_failed) == ("battery", False)
    skip(3000)
    assert (plant.supply, plant.test, plant.test_failed) == ("inverter", None, True)
    assert plant.discharge_seconds == pytest.approx(80_030)


async def test_jitter_is_small_and_moves(skip):
    plant = Plant()
    plant.jitter = True
    volts = set()
    for _ in range(20):
        skip(0.5)
        volts.add(measure(plant).input_voltage[0])
    assert len(volts) == 20
    assert all(227 < value < 233 for value in volts)


async def test_shut_down_and_return_waits_for_mains_whatever_the_auto_restart(skip):
    plant = Plant()
    plant.auto_restart, plant.auto_restart_delay, plant.mains = False, 5, False
    plant.shut_down_and_return(30, off_for=8)
    skip(29)
    assert (plant.output_on, plant.shutdown_in) == (True, pytest.approx(1, abs=0.1))
    skip(600)
    assert (plant.output_on, plant.will_return) == (False, True)
    plant.mains = True
    skip(3)
    plant.mains = False
    skip(10)
    assert not plant.output_on
    plant.mains = True
    skip(6)
    assert plant.output_on


@pytest.mark.parametrize(("off_for", "comes_back"), [(8, True), (None, False)])
async def test_shut_down_and_return_on_mains(skip, off_for, comes_back):
    plant = Plant()
    plant.shut_down_and_return(10, off_for=off_for)
    skip(17)
    assert not plant.output_on
    skip(2)
    assert plant.output_on is comes_back
