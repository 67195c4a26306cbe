"""A Huawei UPS2000-A or -G, on its built-in port or its RS-485 card."""

from collections.abc import Collection, Mapping
from typing import ClassVar, Literal

from ..modbus_ups import READ_IDENTITY, IgnoredError, ModbusUps, RefusalError
from ..plant import Plant
from ..ups import Framing
from .registers import alarms, analog, states

type Undefined = Literal["exception", "zeros", "silence"]

_BLOCKS_BY_RATING = {1: 2, 2: 4, 3: 6, 6: 16, 10: 16, 20: 16}
_POWER_CLASSES = {6: 16, 10: 32, 20: 64}
_SMALL_UNITS_ONLY = frozenset((*range(11043, 11051), 12007, 12028, 12033))
_START, _STOP, _AUTO_START, _BYPASS, _SILENCE = 11029, 11030, 11044, 11045, 11046
_OFF_AFTER, _CANCEL, _DEEP_TEST, _STOP_TEST, _SHORT_TEST = 11049, 11050, 12021, 12023, 12028
_COMMAND_VALUES = {
    **dict.fromkeys((_START, _STOP, _CANCEL, _DEEP_TEST, _STOP_TEST, _SHORT_TEST), range(1, 2)),
    11047: range(1, 991),
    11048: range(1, 10_000),
    _OFF_AFTER: range(1, 991),
}
_SECONDS_A_STEP = 6
_SLOWEST_REPLY = 2.0
_RUBBISH = 0xA000
# What a real unit sends for a register that it lacks, amid others that it has, is not known.
_GAP = 0xFFFF


class HuaweiUps2000(ModbusUps):
    """Its built-in port falls silent after a malformed frame, until `power_cycle`."""

    # Modbus TCP stands for a gateway that converts.
    framings: ClassVar[tuple[Framing, ...]] = ("rtu", "tcp")
    functions: Collection[int] = (3, 6, READ_IDENTITY)
    distinct_settings: ClassVar[dict[str, object]] = {"auto_start": True}

    def __init__(
        self,
        address: int = 1,
        *,
        rating: int = 3,
        name: str | None = None,
        firmware: str = "V2R1C1SPC50",
        serial_number: str = "2102290000SIM0000001",
        card: bool = False,
        auto_start: bool = False,
        strict: bool = True,
        undefined: Undefined | None = None,
        slow_every: int = 0,
        rubbish_every: int = 0,
        test_shows_mains: bool = False,
        ignores_function_16: bool = False,
        seed: int = 0,
    ) -> None:
        """`rating` is in kVA; from 6 up there is only enough of the unit to recognise it.

        The `card`, which any address but 1 implies, does not lock. `undefined` is the answer to a read
        that starts on no register. Every `slow_every`th reply takes 2 s, and every `rubbish_every`th has
        rubbish for the battery's state. With `test_shows_mains`, the supply reads "mains" in a test.
        """
        if rating not in _BLOCKS_BY_RATING:
            raise ValueError(f"the rating must be one of {', '.join(map(str, _BLOCKS_BY_RATING))}")
        plant = Plant((1, 1), rating=rating, cells=6 * _BLOCKS_BY_RATING[rating], seed=seed)
        super().__init__(plant, address, strict=strict)
        plant.auto_restart = auto_start
        self.power_class = _POWER_CLASSES.get(rating)
        self.name = name or ("UPS2000" if self.power_class else "UPS2000A")
        self.firmware, self.serial_number = firmware, serial_number
        self.card = card or address != 1 or self.power_class is not None
        self.undefined = undefined or ("exception" if strict else "zeros")
        self.slow_every, self.rubbish_every = slow_every, rubbish_every
        self.test_shows_mains, self.ignores_function_16 = test_shows_mains, ignores_function_16
        self.bypass_when_stopped = self.silenced = self.locked = False
        #: What it heard that was no whole frame with a good CRC.
        self.malformed: list[bytes] = []
        self._requests = 0

    @property
    def reply_delay(self) -> float:
        return max(self._reply_delay, _SLOWEST_REPLY * self._is_turn_of(self.slow_every))

    @reply_delay.setter
    def reply_delay(self, seconds: float) -> None:
        self._reply_delay = seconds

    def hear_malformed(self, data: bytes) -> None:
        self.malformed.append(data)
        self.locked = not self.card

    def power_cycle(self) -> None:
        """Power it down fully and up again, which alone frees a locked port."""
        self.plant.shut_down()
        self.locked = False
        self.plant.start()

    def check_function(self, function: int) -> None:
        if self.locked:
            raise IgnoredError
        self._requests += 1
        if function == 16 and self.ignores_function_16:
            self.undocumented.append("function 16")
            raise IgnoredError
        super().check_function(function)

    def identity(self, access_code: int, first_object: int) -> Mapping[int, bytes]:
        if (access_code, first_object) == (1, 0):
            return {0: b"HUAWEI", 1: self.name.encode(), 2: self.firmware.encode()}
        if (access_code, first_object) == (3, 0x87):
            description = f"1={self.name};2={self.firmware};3=P1.0-D1.0;4={self.serial_number};5=1;6=-1"
            return {0x87: (1).to_bytes(4), 0x88: description.encode()}
        return super().identity(access_code, first_object)

    def register_at(self, unit: int, wire_address: int) -> int:
        """UPS number 0 answers like number 1."""
        if wire_address < 10_000:
            return wire_address + 10_000
        return wire_address + 1024 if 40_000 <= wire_address < 41_024 else wire_address

    def read(self, unit: int, function: int, wire_address: int, count: int) -> list[int]:
        first = self.register_at(unit, wire_address)
        if first in self._table() or first in self.overrides:
            return super().read(unit, function, wire_address, count)
        self.undocumented.append(f"function {function}, unit {unit}, {count} registers from {first}")
        if self.undefined == "zeros":
            return [0] * count
        raise IgnoredError if self.undefined == "silence" else RefusalError(self.no_such_register)

    def registers(self, unit: int, function: int, span: range) -> Mapping[int, int]:
        return dict.fromkeys(span, _GAP) | self._table()

    def store(self, unit: int, register: int, value: int) -> None:
        allowed = range(2) if register in (_AUTO_START, _BYPASS, _SILENCE) else _COMMAND_VALUES.get(register)
        if allowed is None or (self.power_class and register in _SMALL_UNITS_ONLY):
            raise RefusalError(self.no_such_register)
        if value not in allowed:
            raise RefusalError(self.bad_value)
        if register == _AUTO_START:
            self.plant.auto_restart = bool(value)
        elif register == _SILENCE:
            self.silenced = bool(value)
        elif register == _BYPASS:
            self.bypass_when_stopped = bool(value)
            if not (value or self.plant.inverter_on):
                self.plant.shut_down()
        else:
            self.commands.append((register, value))
            self._obey(register, value)

    def _obey(self, register: int, value: int) -> None:
        """11047 and 11048 do nothing, as on the one unit whose owner tried them."""
        plant = self.plant
        if register == _START:
            plant.start()
        elif register == _STOP and self.bypass_when_stopped:
            plant.inverter_on = False
        elif register == _STOP:
            plant.shut_down()
        elif register == _OFF_AFTER:
            switch_off = plant.shut_down_and_return if plant.auto_restart else plant.shut_down
            switch_off(value * _SECONDS_A_STEP)
        elif register == _CANCEL:
            plant.cancel_shutdown()
        elif register in (_SHORT_TEST, _DEEP_TEST):
            plant.start_test("quick" if register == _SHORT_TEST else "maintenance")
        elif register == _STOP_TEST:
            plant.stop_test()

    def _is_turn_of(self, every: int) -> bool:
        return bool(every) and self._requests % every == 0

    def _table(self) -> dict[int, int]:
        plant = self.plant
        table = {
            **analog(plant),
            **states(plant, test_shows_mains=self.test_shows_mains),
            **alarms(plant),
            _AUTO_START: int(plant.auto_restart),
            _BYPASS: int(self.bypass_when_stopped),
            _SILENCE: int(self.silenced),
            **dict.fromkeys((11047, 11048, _OFF_AFTER), 0),
        }
        if self._is_turn_of(self.rubbish_every):
            table[12002] = _RUBBISH
        if self.power_class:
            table = {register: raw for register, raw in table.items() if register not in _SMALL_UNITS_ONLY}
            table[19007] = self.power_class
        return table
