"""Every field of a module's state page and summary alarms, in the order of the vendor's document."""

from custom_components.ups_direct.upslib.drivers.invt.driver import InvtDriver
from custom_components.ups_direct.upslib.model.signals import Alarm, Meaning

# From bits 12-15 down to bits 0-3.
PAGE = """
3001 output_source rectifier_state inverter_state bypass_available
3002 battery_state input_breaker_closed bypass_breaker_closed output_breaker_closed
3003 maintenance_breaker_closed battery_breaker_closed negative_battery_breaker_closed battery_connected
3004 negative_battery_connected inverter_start_allowed inverter_supply generator
3005 service_mode inverter_capacity_low load_above_capacity bcb_tripped
3006 bcb_connected bcb_closed emergency_power_off pulled_out
3007 inverter_available power_up_finished lbs_signal sync_source
3008 interrupted_transfer_allowed asleep display_key_pressed display_page
3009 waveform_stored waveform_recording - -
3017 synchronised input_abnormal rectifier_fault_detail inverter_fault_detail
3018 bypass_fault battery_voltage_abnormal negative_battery_voltage_abnormal battery_temperature_abnormal
3019 negative_battery_temperature_abnormal
     input_voltage_l1_abnormal input_voltage_l2_abnormal input_voltage_l3_abnormal
3020 input_current_l1_abnormal input_current_l2_abnormal input_current_l3_abnormal output_voltage_l1_abnormal
3021 output_voltage_l2_abnormal output_voltage_l3_abnormal
     output_current_l1_abnormal output_current_l2_abnormal
3022 output_current_l3_abnormal line_sync_fault pwm_sync_fault_detail input_current_unbalanced
3023 input_voltage_abnormal input_frequency_abnormal input_phase_reversed input_soft_start_failed
3024 rectifier_overcurrent input_inductor_overtemperature
     rectifier_overtemperature_detail positive_dc_bus_overvoltage
3025 negative_dc_bus_overvoltage fan_fault_detail input_backfeed dc_bus_unbalanced
3026 positive_dc_bus_undervoltage negative_dc_bus_undervoltage battery_reversed negative_battery_reversed
3027 battery_leakage cold_start_failed charger_voltage_abnormal negative_charger_voltage_abnormal
3028 charger_overtemperature negative_charger_overtemperature charger_fault negative_charger_fault
3029 battery_low_warning negative_battery_low_warning
     battery_end_of_discharge negative_battery_end_of_discharge
3030 input_neutral_lost bypass_phase_reversed bypass_voltage_abnormal bypass_thyristor_fault
3031 bypass_overload bypass_overload_timeout bypass_untracked bypass_backfeed
3032 load_surge_transfer overload_timeout_detail bypass_abnormal_off auxiliary_power_fault
3033 manual_off_detail inverter_protection_detail transfer_limit_reached inverter_backfeed
3034 input_fuse_blown bypass_overcurrent_lockout
     inverter_inductor_overtemperature inverter_overtemperature_detail
3035 inverter_overcurrent output_fuse_blown overload_detail inverter_thyristor_fault
3036 inverter_communication_fault manual_start_failed parallel_cable_fault load_sharing_fault
3037 operating_error output_short battery_test_result battery_capacity_test_result
3038 system_test_result inverter_bridge_open inverter_relay_open inverter_relay_short
3039 outlet_temperature_rise input_overcurrent_timeout inlet_sensor_missing outlet_sensor_missing
3040 fan_fault_overtemperature - - -
"""
# From bit 0 up, for module 28.
SUMMARY = """
3179 rectifier_fault inverter_fault rectifier_overtemperature fan_fault overload overload_timeout
     inverter_overtemperature inverter_protection manual_off battery_or_charger_fault load_sharing_abnormal
     sync_signal_abnormal input_sensing_fault battery_sensing_fault output_sensing_fault bypass_sensing_fault
3180 inverter_open temperature_rise outlet_air_abnormal dc_bus_overvoltage soft_start_failed relay_open
     relay_short pwm_sync_fault sleep_mode input_limit_timeout inlet_sensor_fault outlet_sensor_fault
     capacitor_service_due fan_service_due connection_fault -
"""


def test_each_field_raises_its_own_row():
    rows = list(InvtDriver.table({**InvtDriver.catalog_facts[0], "modules": [28]}))

    def raised_by(register, word):
        here = [row for row in rows if [cell.address for cell in row.source.cells][:1] == [register]]
        changed = [row for row in here if decode(row, word) != decode(row, 0)]
        assert all(decode(row, word) for row in changed)
        return " ".join(row.key for row in changed) or "-"

    def decode(row, word):
        return row.source.decode([word] * len(row.source.cells))

    for table, positions in ((PAGE, (12, 8, 4, 0)), (SUMMARY, range(16))):
        expected = table.split()
        found = []
        for register in filter(str.isdigit, expected):
            found += [register, *(raised_by(int(register), 1 << position) for position in positions)]
        assert found == expected


def test_only_the_systems_own_warning_means_low_battery():
    for facts in InvtDriver.catalog_facts:
        alarms = [row for row in InvtDriver.table(facts) if isinstance(row, Alarm)]
        assert [row.id for row in alarms if row.meaning is Meaning.LOW_BATTERY] == ["battery_low_warning"]


def test_english_names_keep_what_qualifies_the_chinese():
    names = {row.name.zh: row.name.en for row in InvtDriver.table(InvtDriver.catalog_facts[0])}
    for chinese, english in (
        ("启动容量", "to start"),
        ("本小时", "hourly"),
        ("手动", "manual"),
        ("掉电", "lost"),
    ):
        assert {english in en.lower() for zh, en in names.items() if chinese in zh} == {True}
    assert {en.rsplit(" ", 1)[0] for zh, en in names.items() if "BCB" in zh} == {"Battery breaker box"}
