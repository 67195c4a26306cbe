"""The UPS5000's settings for FFR and peak shaving."""

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er

from upslab.sim import create_ups

pytestmark = [pytest.mark.usefixtures("clock"), pytest.mark.tidy]

# Key, factory value, new value, and the write that makes it.
NUMBERS = (
    ("ffr_response_time", 0.7, 5.0, (41008, 50)),
    ("ffr_frequency", 49.5, 49.41, (41019, 4941)),
    ("ffr_duration", 30, 3276.7, (41020, 32767)),
    ("ffr_battery_share", 100, 30, (41021, 30)),
    ("ffr_reserve", 10, 600, (41022, 600)),
    ("ffr_entry_charge", 95, 91, (41023, 91)),
    ("ffr_exit_charge", 85, 31, (41024, 31)),
    ("peak_shaving_exit_voltage", 2.0, 1.85, (10662, 185)),
    ("peak_shaving_reserve", 10, 5, (10664, 5)),
    ("peak_shaving_exit_charge", 50, 0, (10665, 0)),
)
DAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
TIMES = {
    "peak_shaving_start_1": "08:00:00",
    "peak_shaving_end_1": "10:00:00",
    "peak_shaving_start_2": "13:00:00",
    "peak_shaving_end_2": "15:30:00",
    "peak_shaving_start_3": "18:00:00",
    "peak_shaving_end_3": "21:15:00",
}


def settings(ups):
    return [key for key, entity in ups.entities.items() if entity.domain in ("switch", "number", "time")]


@pytest.fixture
def add_with_settings(hass, add_ups):
    async def add(sim, *keys):
        ups = await add_ups(sim, model="huawei_ups5000", allow_power_control=True)
        # Reloading at once spares the half minute of polling that `enable` waits out.
        for key in keys or settings(ups):
            er.async_get(hass).async_update_entity(ups.entity_id(key), disabled_by=None)
        await ups.reload()
        sim.undocumented.clear()
        return ups

    return add


async def test_there_are_none_without_power_control(add_ups):
    ups = await add_ups(create_ups("huawei_ups5000"), model="huawei_ups5000")
    assert settings(ups) == []
    await ups.set_options(allow_power_control=True)
    assert len(settings(ups)) == 25


async def test_every_setting_is_written_once_and_never_out_of_range(add_with_settings):
    sim = create_ups("huawei_ups5000")
    ups = await add_with_settings(sim)
    for key, factory, value, _ in NUMBERS:
        assert ups.number(key) == factory
        await ups.call(key, "set_value", value=value)
        assert ups.number(key) == value
    for key in ("ffr", "peak_shaving", *(f"peak_shaving_{day}" for day in DAYS)):
        assert ups.state(key) == "off"
        await ups.call(key, "turn_on")
        assert ups.state(key) == "on"
    await ups.call("peak_shaving_monday", "turn_off")
    masks = [(10663, mask) for mask in (0x7E, 0x7C, 0x78, 0x70, 0x60, 0x40, 0x00, 0x02)]
    assert list(sim.writes) == [*(write for *_, write in NUMBERS), (41018, 1), (10661, 1), *masks]

    assert {key: ups.state(key) for key in TIMES} == TIMES
    await ups.call("peak_shaving_end_3", "set_value", time="23:59:58")
    # 2022-05-24 23:59:58 is 1653436798.
    assert (sim.settings[10677], sim.settings[10678]) == (0x628D, 0x717E)
    assert ups.state("peak_shaving_end_3") == "23:59:58"
    assert not sim.undocumented

    sim.writes.clear()
    sim.overrides.update({10667: 0xFFFF, 10668: 0xFFFF})
    for key, data in (
        ("ffr_frequency", {"value": 49.39}),
        ("ffr_exit_charge", {"value": 85.5}),
        ("peak_shaving_start_1", {"time": "07:00:00"}),
    ):
        with pytest.raises(ServiceValidationError):
            await ups.call(key, "set_value", **data)
    assert not sim.writes


async def test_a_unit_that_no_longer_has_the_block_is_not_written(add_with_settings):
    ups = await add_with_settings(create_ups("huawei_ups5000", strict=False), "ffr", "peak_shaving")
    other = ups.line.units[0] = create_ups("huawei_ups5000", strict=False, ffr=False, peak_shaving=False)
    for key in ("ffr", "peak_shaving"):
        with pytest.raises(ServiceValidationError):
            await ups.call(key, "turn_on")
    assert (list(other.writes), list(other.undocumented)) == ([], [])


async def test_firmware_that_ignores_function_16_keeps_its_times_whole(add_with_settings):
    sim = create_ups("huawei_ups5000", ignored_functions=(16,), base="literal")
    ups = await add_with_settings(sim, "peak_shaving_start_1", "ffr")
    with pytest.raises(HomeAssistantError) as error:
        await ups.call("peak_shaving_start_1", "set_value", time="07:00:00")
    assert error.value.translation_key == "setting_not_applied"
    assert (ups.state("peak_shaving_start_1"), list(sim.writes)) == ("08:00:00", [])
    await ups.call("ffr", "turn_on")
    assert list(sim.writes) == [(41018, 1)]
