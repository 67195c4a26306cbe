"""Devices that answer on the same wires and must not be taken for a supported UPS."""

import struct
from collections.abc import Mapping

from .measurements import measure
from .modbus_ups import ModbusUps
from .plant import Plant
from .ydn23_ups import UNKNOWN_COMMAND, ReturnCodeError, Row, Ydn23Ups, text_row


class AllZero(ModbusUps):
    """Reads zero at every address, on functions 3 and 4."""

    functions = (3, 4)

    def __init__(self, address: int = 1) -> None:
        super().__init__(Plant(), address)

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        return dict.fromkeys(span, 0)


class EnergyMeter(ModbusUps):
    """A three-phase meter with 32-bit floats in registers 0 to 399, on functions 3 and 4."""

    functions = (3, 4)

    def __init__(self, address: int = 1, *, strict: bool = True) -> None:
        super().__init__(Plant(), address, strict=strict)

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        now = measure(self.plant)
        watts = [kw * 1000 for kw in now.output_power]
        values = [*now.input_voltage, *now.input_current, *watts, *now.input_power_factor]
        values += [0.0] * (35 - len(values)) + [now.input_frequency, self.plant.input_energy]
        return dict(
            enumerate(struct.unpack(">400H", struct.pack(f">{len(values)}f", *values).ljust(800, b"\0")))
        )


class LiebertGxe(Ydn23Ups):
    """A stand-in for the Liebert GXE: the ITA2's framing with other lengths, scales and codes.

    It is not built from the GXE's document. It only differs from an ITA2 in the ways that family does.
    """

    def __init__(self, address: int = 1, *, name: str = "GXE-02K00") -> None:
        super().__init__(Plant((1, 1), rating=2, cells=24), address)
        self.name = name

    def info(self, cid2: int, command: bytes) -> bytes:
        if cid2 == 0x8B and len(command) == 2:
            self.commands.append((command[0], command[1]))
            return b""
        if cid2 == 0x51:
            return self.encode(
                cid2, [text_row(self.name, 10), (2, 0x0100), text_row("EmersonNetworkPower", 20)]
            )
        now = measure(self.plant, strings=1)

        def hundredths(*values: float | None) -> list[Row]:
            return [(2, None if value is None else round(value * 100)) for value in values]

        phase_a = [now.input_voltage[0], now.output_voltage[0], now.output_current[0]]
        tables: dict[int, list[Row]] = {
            0x42: [
                *hundredths(*(value for first in phase_a for value in (first, None, None))),
                *hundredths(now.battery_voltage[0], now.output_frequency),
                *[(1, 0), (2, 0), (1, 7)],
                *hundredths(now.input_frequency, now.bypass_voltage[0], now.bypass_frequency),
                *hundredths(
                    now.output_power[0], now.output_apparent_power[0], now.load[0], self.plant.runtime
                ),
            ],
            0x43: [
                (1, 0x01),
                (1, 0x04),
                (1, 0xE0 if self.plant.mains else 0xE1),
                (1, 0xE1),
                (1, 0xE2),
                (1, 0xE0),
            ],
            0x44: [(1, 0x14 if row == 8 else 0x00) for row in range(1, 29)],
            0xE1: [(2, 0x03), *hundredths(now.output_power[0], now.output_apparent_power[0], now.load[0])],
            0xE3: [(2, 0x02), *hundredths(now.battery_voltage[0], self.plant.charge)],
        }
        if cid2 not in tables:
            raise ReturnCodeError(UNKNOWN_COMMAND)
        return b"00" + self.encode(cid2, tables[cid2])
