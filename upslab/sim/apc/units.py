"""The nameplates and factory settings of the simulated units, and the extent of the register map."""

from typing import Literal, NamedTuple

from ..modbus_ups import text_words, words

type Series = Literal["smt", "smx", "srt"]


class Unit(NamedTuple):
    """What differs between the series."""

    model: str
    sku: str
    firmware: str
    volt_amperes: int
    watts: int
    cells: int
    #: As register 590: bit 0 for the main group, then the switched ones.
    groups: int
    off_delay: int


UNITS: dict[Series, Unit] = {
    "smt": Unit("Smart-UPS 1500", "SMT1500RM2UC", "UPS 04.1", 1440, 1000, 12, 0b0011, 90),
    "smx": Unit("Smart-UPS X 750", "SMX750", "UPS 09.8", 750, 600, 24, 0b1110, 90),
    "srt": Unit("Smart-UPS SRT 1000", "SRT1000XLA", "UPS 16.5", 1000, 900, 24, 0b0110, 60),
}

BLOCKS = (
    range(27),
    range(128, 172),
    range(516, 646),
    range(1024, 1074),
    range(1536, 1544),
    range(2048, 2062),
)
#: Those of more than one register: the first, and how many.
LONG_FIELDS = {
    **dict.fromkeys((0, 3, 6, 9, 12, 20, 128, 145, 157, 161, 165, 169, 644, 1536, 1538, 2048, 2054, 2056), 2),
    **dict.fromkeys((1031, 1036, 1041, 1046, 1054, 1056, 1058, 1060), 2),
    **dict.fromkeys((516, 564, 572, 580, 596, 604, 612, 620, 628), 8),
    532: 16,
    548: 16,
    2050: 4,
}
INSIDE_A_FIELD = frozenset(first + n for first, size in LONG_FIELDS.items() for n in range(1, size))

CONSTANTS = dict(
    enumerate(
        (
            *text_words("00.5", 2),
            *text_words("12345678", 4),
            0x1234,
            0x5678,
            *words(-5),
            0x1234,
            -5,
            0x2020,
            0xDFE0,
        ),
        2048,
    )
)
_VOLTAGE_BITS = {100: 0, 120: 1, 200: 2, 208: 3, 220: 4, 230: 5, 240: 6, 110: 11}


def nameplate(unit: Unit, serial_number: str, volts: float) -> dict[int, int]:
    voltage = 1 << _VOLTAGE_BITS[min(_VOLTAGE_BITS, key=lambda nominal: abs(nominal - volts))]
    table = {588: unit.volt_amperes, 589: unit.watts, 590: unit.groups, 591: 7594, 592: voltage}
    table |= enumerate(words(voltage), 644)
    texts = {516: unit.firmware, 532: unit.model, 548: unit.sku, 564: serial_number, 572: "APCRBC133"}
    for first, text in texts.items():
        table |= enumerate(text_words(text, LONG_FIELDS[first]), first)
    return table | dict.fromkeys(range(580, 588), 0)


def factory_settings(series: Series, groups: list[int], volts: float, hertz: float) -> dict[int, int]:
    """Only those that this unit has. Group 0 is the main one."""
    upper, lower = (127, 106) if volts < 150 else (253, 208)
    table = {595: 7684, 1024: 16, 1026: upper, 1027: lower}
    table |= {593: 1 << (3 if hertz < 55 else 6)} if series == "srt" else {1028: 1}
    table |= enumerate(text_words("APCUPS", 8), 596)
    for group in groups:
        name = f"Outlet Group {group}" if group else "UPS Outlets"
        table |= enumerate(text_words(name, 8), 604 + 8 * group)
        table |= enumerate((UNITS[series].off_delay if group else 0, 0, *words(8), 0), 1029 + 5 * group)
        table |= enumerate(words(0), 1054 + 2 * group)
        table |= {1063 + group: 0, 1067 + group: 32767} if group else {1072: 0, 1073: 32767}
    return table
