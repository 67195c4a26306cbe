"""The simulated ITA2, against values worked out from its two documents."""

import pytest

from upslab.sim import create_ups
from upslab.sim.framing import Message
from upslab.sim.modbus_ups import RefusalError

from .wire import connected

pytestmark = pytest.mark.tidy


def info(ups, cid2, command=""):
    reply = ups.answer(Message(1, cid2, command.encode(), tag=0x21))
    assert reply.function == 0
    return reply.data.decode()


def packed(text):
    """Spaces only set fields apart here; an underscore stands for a space on the wire."""
    return text.replace(" ", "").replace("_", " ")


async def test_ydn23_frames():
    ups = create_ups("ita2_ydn23")
    async with connected([ups]) as (_, wire):
        await wire.expect(b"~21012A500000FDA4\r", b"~21012A000000FDA9\r")
        await wire.expect(b"~21012A500000FDA5\r", b"~21012A020000FDA7\r")  # checksum
        await wire.expect(b"~21012A501000FDA3\r", b"~21012A030000FDA6\r")  # length check
        await wire.expect(b"~20012A430000FDA3\r", b"~21012A010000FDA8\r")  # version
        await wire.expect(b"~21012ACB800800A20001FBE0\r", b"~21012A040000FDA5\r")  # the sample in 6.9
        await wire.expect(b"~21022A430000FDA1\r", b"")
        await wire.expect(b"~21012A8BC0042003FCB3\r", b"~21012A000000FDA9\r")
    assert (ups.commands, ups.plant.output_on) == ([(0x20, 0x03)], False)
    assert ups.undocumented == ["CID2 CBH with INFO '00A20001'"]


@pytest.mark.parametrize(
    ("cid2", "expected"),
    [
        (0x42, "00 08FC 0906 08F2 0898 089D 0893 0079 0073 006D ____ 1387 __ ____ 00"),
        (0x43, "00 01 08 E0 E1 E1 E0 E0 E0 E0 E1"),
        (0x44, "00" + "__" * 7 + "36" + "00" * 54),
        (0x47, "____" * 4 + "07 000A 001E 0002 0000 0001 0000 0014"),
        (0x51, "55484533323032303054 ____ 456D6572736F6E4E6574776F726B506F77657220"),
        (0x89, "00" * 16),
        (0x8A, "00" * 19),
        (
            0xE0,
            "00 0012 0003 0F98 0F90 0F87 006B 006D 0068 1388 0063 0062 0061"
            "08E8 08ED 08E3 0F71 0F6D 0F69 1389",
        ),
        (0xE1, "00 0010 0003 005A 005B 005C 008D 008E 008F 00F0 00E7 00DD 010B 00FD 00F0 0190 017C 0168"),
        (0xE2, "00 000A 005A 005B 005C 00F0 00E7 00DD 010B 00FD 00F0 0001"),
        (0xE3, "00 000C 007B 0870 000C 0000 086B 000B 0000 012C 00FA 00EB 0064 0007"),
        (0xE4, "00 0004 00011170 000103C4 00895440 00013880"),
    ],
)
def test_ydn23_tables_at_rest(cid2, expected):
    assert info(create_ups("ita2_ydn23"), cid2) == packed(expected)


def test_ydn23_variants():
    ups = create_ups("ita2_ydn23", phases=(1, 1), battery_temperature=False, trailing={0xE3: -2, 0x89: 1})
    ups.overrides[0xE3, 11] = -55
    assert info(ups, 0xE3) == packed("00 000A 007B 0870 000C 0000 ____ ____ ____ 012C ____ FFC9")
    assert info(ups, 0x42).startswith(packed("00 08FC ____ ____ 0898 ____ ____"))
    assert info(ups, 0x89) == "00" * 17
    assert len(info(create_ups("ita2_ydn23", alarm_bytes=66), 0x44)) == 2 * 67


@pytest.mark.parametrize(
    ("survives", "status", "alarms"), [(False, "E3 E3", [9, 21, 45]), (True, "E4 E4", [9])]
)
def test_ydn23_outage_in_a_test(survives, status, alarms):
    ups = create_ups("ita2_ydn23", test_survives_outage=survives)
    info(ups, 0x8B, "1001")
    assert info(ups, 0x43) == packed("00 01 08 E1 E4 E4 E1 E1 E0 E0 E1")
    assert "F0" not in info(ups, 0x44)
    ups.plant.mains = False
    assert info(ups, 0x43) == packed(f"01 01 08 E1 {status} E1 E1 E0 E0 E1")
    rows = info(ups, 0x44)
    assert [row for row in range(1, 63) if rows[2 * row : 2 * row + 2] == "F0"] == alarms


async def test_ydn23_commands_use_the_stored_delays(skip):
    ups = create_ups("ita2_ydn23")

    def supply_after(seconds, cid2=None, command=""):
        if cid2:
            info(ups, cid2, command)
        skip(seconds)
        return info(ups, 0x43)[2:4]

    info(ups, 0x49, "E20064")
    assert supply_after(90, 0x8B, "2005") == "01"
    assert supply_after(90, 0x8B, "2006") == "01"
    assert supply_after(101, 0x8B, "2005") == "E0"
    assert supply_after(15, 0x8B, "2004") == "E0"
    assert supply_after(6) == "01"
    assert supply_after(0, 0x8B, "2002") == "02"
    assert supply_after(0, 0x8B, "2001") == "01"
    assert supply_after(0, 0x49, "E40001") == "02"
    assert ups.answer(Message(1, 0x49, b"E203E8", tag=0x21)).function == 0x06


async def test_modbus_frames():
    ups = create_ups("ita2_modbus")
    async with connected([ups]) as (_, wire):
        await wire.expect(bytes.fromhex("01 03 0438 0001 04F7"), bytes.fromhex("01 03 02 6246 10D6"))
        await wire.expect(bytes.fromhex("01 03 0000 0001 840A"), bytes.fromhex("01 83 91 809C"))
        await wire.expect(bytes.fromhex("01 06 138C 0001 8D65"), bytes.fromhex("01 06 138C 0001 8D65"))
    assert (ups.writes, ups.plant.supply, len(ups.undocumented)) == ([(5004, 1)], "bypass", 1)


@pytest.mark.parametrize(
    ("variant", "first", "expected"),
    [
        ({}, 1005, [0x0103, 0x456D, 0x6572]),
        ({}, 1100, [2300, 2310, 2290, 2200, 2205, 2195, 121, 115, 109, 0, 4999, 0, 0, 0, 3, 3992]),
        ({}, 1118, [107, 109, 104, 5000, 99, 98, 97, 2280, 2285, 2275, 3953, 3949, 3945, 5001]),
        ({}, 1140, [3, 90, 91, 92, 141, 142, 143, 240, 231, 221, 267, 253, 240, 400, 380, 360]),
        ({"parallel": 2}, 1160, [93, 94, 95, 473, 454, 435, 507, 481, 456, 2]),
        ({}, 1176, [123, 21600, 12, 0, 21550, 11, 0, 300, 250, 235, 100, 7]),
        ({}, 1196, [0x1170, 1, 0x03C4, 1, 0x5440, 0x89, 0x3880, 1]),
        ({}, 5000, [10, 30, 1, 2, 0, 1, 0, 20]),
        ({"battery_voltage_scale": 0.1}, 1177, [2160]),
        ({"battery_temperature": False}, 1184, [0xFC18]),
        ({"phases": (3, 1), "absent": 0x7FFF}, 1100, [2300, 2310, 2290, 2200, 0x7FFF, 0x7FFF]),
        ({"phases": (1, 1)}, 1080, [0x63C6]),
        ({"strict": False}, 1079, [0, 0x6246, 0]),
    ],
)
def test_modbus_registers(variant, first, expected):
    assert create_ups("ita2_modbus", **variant).read(1, 3, first, len(expected)) == expected


def test_modbus_alarms_and_their_summary_bits():
    ups = create_ups("ita2_modbus")
    ups.set_bit(1032, 2)
    ups.set_bit(1035, 6)
    assert ups.read(1, 3, 1030, 6) == [0x0001, 0, 0x0004, 0, 0, 0x0041]
    ups.plant.mains = False
    assert ups.read(1, 3, 1030, 4) == [0x0291, 0x0020, 0x2004, 0]
    assert ups.read(1, 3, 1080, 1) == [0x6DBA]


@pytest.mark.parametrize(("first", "count", "code"), [(1100, 101, 0xA1), (1044, 2, 0x91), (1183, 2, 0x91)])
def test_modbus_refusals(first, count, code):
    ups = create_ups("ita2_modbus")
    ups.refused.add(1184)
    with pytest.raises(RefusalError) as refusal:
        ups.read(1, 3, first, count)
    assert refusal.value.code == code


def test_lookalikes():
    assert create_ups("all_zero").read(1, 4, 1080, 2) == [0, 0]
    assert create_ups("energy_meter").read(1, 4, 0, 2) == [0x4366, 0x0000]  # 230.0 as a float
    gxe = create_ups("liebert_gxe")
    assert info(gxe, 0x42).startswith("0059D8")  # 230.00 V
    assert len(info(gxe, 0x43)) == 14
