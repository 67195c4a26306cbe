"""What the soak puts a plant through. Each scene begins and is left with a full battery on good mains."""

from upslab.sim import UNTIDY

LONG_ENOUGH_TO_SHOW = 25, 40


async def short_outages(stage):
    for _ in range(3):
        await stage.set(mains=False, hold=(0.5, 6))
        await stage.set(mains=True, hold=(0.5, 6))


async def estimates_that_start_wrong(stage):
    seconds = stage.chance.uniform(4, 13)
    await stage.set(charge=87, untidiness=UNTIDY.but(runtime_dip=0.95, charge_dip=0.9, dip_seconds=seconds))
    await stage.set(mains=False, hold=LONG_ENOUGH_TO_SHOW)


async def runtime_of_zero(stage):
    await stage.set(charge=87, untidiness=UNTIDY.but(zero_runtime=6), hold=(12, 15))
    await stage.set(mains=False, hold=LONG_ENOUGH_TO_SHOW)


async def own_warning(stage):
    """It comes while charge and runtime are still over our thresholds."""
    await stage.set(low_charge=50, mains=False, hold=(0, 20))
    await stage.set(charge=45, hold=(12, 20))


async def charge_falls(stage):
    await stage.set(autonomy=7200, charge=60, mains=False, hold=(5, 25))
    await stage.set(charge=15, hold=(41, 44))


async def runtime_falls_and_recovers(stage):
    await stage.set(charge=30, mains=False, hold=(16, 25))
    await stage.set(load=95, hold=(31, 35))
    await stage.set(load=10, hold=(10, 15))


async def outage_on_a_spent_battery(stage):
    await stage.set(charge=15, hold=(15, 25))
    await stage.set(mains=False, hold=(46, 48))


async def battery_runs_out(stage):
    await stage.set(mains=False, hold=(3, 10))
    await stage.set(autonomy=stage.chance.uniform(10, 40), hold=(65, 80))


async def outage_in_a_test(stage):
    stage.plant.start_test("maintenance")
    await stage.set(hold=(1, 15))
    await stage.set(mains=False, hold=(5, 15))
    await stage.set(charge=8, hold=(12, 20))


async def discharge_outlasts_its_test(stage):
    await stage.set(untidiness=UNTIDY.but(test_tail=stage.chance.uniform(5, 30)))
    stage.plant.start_test("maintenance")
    await stage.set(charge=18, hold=(15, 25))
    stage.plant.stop_test()
    await stage.set(hold=(30, 35))


async def deep_test(stage):
    stage.plant.start_test("maintenance")
    await stage.set(hold=(3, 10))
    await stage.set(charge=8, hold=(15, 25))
    stage.plant.stop_test()
    await stage.set(hold=(3, 10))


async def bypass_and_eco(stage):
    await stage.set(charge=15, inverter_on=False, hold=(10, 20))
    await stage.set(charge=100, inverter_on=True, eco=True, hold=(15, 20))
    await stage.set(mains=False, hold=(5, 20))


async def bypass_without_mains(stage):
    await stage.set(mains=False, hold=(5, 10))
    for charge in (80, 8):
        await stage.set(charge=charge, hold=(10, 12))
        stage.plant.visit_bypass(2)
        await stage.set(hold=(5, 10))


async def maintenance_bypass(stage):
    if hasattr(stage.sim, "breakers_reported"):
        stage.sim.breakers_reported = not stage.sim.breakers_reported
    await stage.set(maintenance_bypass=True, hold=LONG_ENOUGH_TO_SHOW)


async def isolated_from_its_system(stage):
    await stage.set(isolated=True, hold=LONG_ENOUGH_TO_SHOW)


async def off_on_good_mains(stage):
    stage.plant.shut_down()
    await stage.set(hold=LONG_ENOUGH_TO_SHOW)


async def off_in_an_outage(stage):
    await stage.set(mains=False, hold=(8, 15))
    stage.plant.shut_down()
    await stage.set(hold=(21, 35))


async def late_flags_and_other_alarms(stage):
    late = UNTIDY.but(mains_flag_lag=stage.chance.uniform(0.5, 3), alarm_lag=5, estimate_lag=4)
    await stage.set(untidiness=late, battery_worn=True, unlisted_alarm="critical", hold=(5, 10))
    await stage.set(mains=False, hold=(10, 20))


#: How each scene finds the plant. The load comes before the autonomy, which is for that load.
AT_REST = {
    "mains": True,
    "maintenance_bypass": False,
    "isolated": False,
    "eco": False,
    "load": 40,
    "autonomy": 1800,
    "charge": 100,
    "low_charge": 10,
    "battery_worn": False,
    "unlisted_alarm": None,
}
FOR_A_SHORT_SOAK = (
    estimates_that_start_wrong,
    runtime_of_zero,
    own_warning,
    own_warning,
    charge_falls,
    battery_runs_out,
    discharge_outlasts_its_test,
    deep_test,
    bypass_without_mains,
)
FOR_EVERY_UPS = (
    short_outages,
    estimates_that_start_wrong,
    runtime_of_zero,
    *[own_warning] * 3,
    charge_falls,
    runtime_falls_and_recovers,
    outage_on_a_spent_battery,
    battery_runs_out,
    outage_in_a_test,
    discharge_outlasts_its_test,
    deep_test,
    bypass_and_eco,
    bypass_without_mains,
    off_on_good_mains,
    off_in_an_outage,
    late_flags_and_other_alarms,
)
