"""Frequency response (FFR) and peak shaving: their settings (section 9.2) and the FFR status word."""

from collections.abc import Mapping

from ..modbus_ups import words
from ..plant import Plant

FFR_STATUS = 40319
FFR_ENABLED = 41018
FFR_TRIGGER = 41019
FFR_RESERVE = 41022
FFR_ENTRY_CHARGE = 41023
FFR_EXIT_CHARGE = 41024
SHAVING_ENABLED = 10661
SHAVING_LEAD_ACID_VOLTAGE = 10662
SHAVING_EXIT_CHARGE = 10665

#: Default, lowest and highest value.
_NUMBERS = {
    41008: (7, 7, 50),
    FFR_ENABLED: (0, 0, 1),
    FFR_TRIGGER: (4950, 4940, 5990),
    41020: (300, 50, 36000),
    41021: (100, 30, 100),
    FFR_RESERVE: (10, 5, 600),
    FFR_ENTRY_CHARGE: (95, 40, 100),
    FFR_EXIT_CHARGE: (85, 30, 90),
    SHAVING_ENABLED: (0, 0, 1),
    SHAVING_LEAD_ACID_VOLTAGE: (200, 160, 230),
    10663: (127, 0, 127),
    10664: (10, 5, 600),
    SHAVING_EXIT_CHARGE: (50, 0, 100),
}
#: Hours into `_WINDOW_DAY`. A new unit holds 0 in all six.
_WINDOWS = {10667: 8, 10669: 10, 10671: 13, 10673: 15.5, 10675: 18, 10677: 21.25}
_WINDOW_DAY = 1_653_350_400  # 2022-05-24 00:00 UTC
_LAST_TIMESTAMP = 4_102_531_199

FFR = (FFR_STATUS, 41008, *range(41018, 41025))
PEAK_SHAVING = (*range(10661, 10666), *range(10667, 10679))


def default_settings(*, windows_set: bool) -> dict[int, int]:
    settings = {register: default for register, (default, _, _) in _NUMBERS.items()}
    for register, hours in _WINDOWS.items():
        settings.update(enumerate(words(_WINDOW_DAY + hours * 3600 if windows_set else 0), register))
    return settings


def in_range(register: int, settings: Mapping[int, int]) -> bool:
    """Check one register. Half a timestamp is judged together with its other half."""
    if register in _NUMBERS:
        _, lowest, highest = _NUMBERS[register]
        return lowest <= settings[register] <= highest
    first = register if register in _WINDOWS else register - 1
    return settings[first] << 16 | settings[first + 1] <= _LAST_TIMESTAMP


def ffr_status(plant: Plant, settings: Mapping[int, int], *, running: bool) -> int:
    """Return bit 0 while FFR runs, else the reasons why it does not."""
    if running:
        return 1
    return (
        (not plant.input_live) << 1
        | (plant.supply != "inverter") << 4
        | (not settings[FFR_ENABLED]) << 5
        | 1 << 6  # the frequency has not dipped
        | (plant.runtime < settings[FFR_RESERVE]) << 8
        | (plant.charge < settings[FFR_ENTRY_CHARGE]) << 9
    )
