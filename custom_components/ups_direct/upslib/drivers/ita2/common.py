"""The logic that is the same on both of the ITA2's protocols."""

import asyncio
from functools import cache
from typing import Any, ClassVar

from ...config import Facts
from ...errors import UnknownCodeError, WrongDeviceError
from ...model.power import Feed, PowerReading, Status
from ...model.snapshot import Identity
from ...model.sources import Source, gather, lenient
from ..base import Driver
from ..look import Look
from .states import BATTERY, BYPASS, JOINT, NONE, TESTING

# On bypass with ECO selected, any of these means that the inverter would not take over.
_NOT_ECO = (
    "maintenance_bypass",
    "inverter_overload",
    "inverter_fault",
    "inverter_relay_welded",
    "dc_bus_abnormal",
    "event_remote_off",
    "event_manual_off",
    "event_overtemperature_off",
)
_ALARM_AGE = 6.0
# This long in ECO mode without the bypass alarm, and it is not merely late.
_QUIET_ECO_PROOF = 15.0
# Only Modbus has the second, in the same word as the first.
_MAINS_ALARMS = ("input_abnormal", "input_voltage_abnormal")


class Ita2Driver(Driver):
    """Reads power from the rows, so it need not know where they sit."""

    family = "ita2"
    catalog_facts: ClassVar[tuple[Facts, ...]] = (
        {
            "input_phases": 3,
            "output_phases": 3,
            "parallel": True,
            "split_battery": True,
            "battery_scale": 0.01,
        },
        {"input_phases": 1, "output_phases": 1, "parallel": True, "battery_scale": 0.01},
    )

    _quiet_eco_since: float | None = None
    _quiet_eco_seen = False

    @property
    def identity(self) -> Identity:
        return Identity("Vertiv", "ITA2", self.facts.get("name"), self.facts.get("firmware"))

    @classmethod
    @cache
    def _sources(cls) -> dict[str, Source[Any]]:
        sources = {row.key: row.source for row in cls.table(cls.catalog_facts[0])}
        # All from one reply, so that they agree.
        sources["status"] = gather(
            tuple, sources["output_source"], sources["input_source"], lenient(sources["battery_state"])
        )
        return sources

    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        sources = self._sources()
        output, supply, battery = await look.require(sources["status"])
        if output == BYPASS.key:
            return await self._bypass_or_eco(look, previous)
        self._quiet_eco_since = None
        testing = Status.BATTERY_TEST if battery == TESTING.key else None
        if output == NONE.key:
            return await self._off_or_serviced(look, previous)
        if output is None or supply in (None, NONE.key):
            raise UnknownCodeError("the status does not say what feeds the inverter")
        if supply not in (BATTERY.key, JOINT.key):
            return PowerReading(Feed.MAINS, testing)
        if not testing and previous is not Status.BATTERY_TEST:
            return PowerReading(Feed.BATTERY, conclusive=True)
        mains_ok = await self._mains_ok(look)
        return PowerReading(Feed.BATTERY, testing, mains_ok, incomplete=look.incomplete)

    async def _mains_ok(self, look: Look) -> bool | None:
        sources = self._sources()
        alarms = await look.try_read(*(sources[key] for key in _MAINS_ALARMS if key in sources))
        return None if alarms[0] is None else not any(alarms)

    async def _off_or_serviced(self, look: Look, previous: Status | None) -> PowerReading:
        """On maintenance bypass the UPS supplies nothing, and its input may be off, yet the load runs."""
        max_age = _ALARM_AGE if previous is Status.OFF else 0
        (serviced,) = await look.try_read(self._sources()["maintenance_bypass"], max_age=max_age)
        if serviced or (look.incomplete and previous is Status.BYPASS):
            return PowerReading(Feed.BYPASS)
        return PowerReading(Feed.NOTHING, mains_ok=await self._mains_ok(look))

    async def _bypass_or_eco(self, look: Look, previous: Status | None) -> PowerReading:
        """The status word says "bypass" for both."""
        sources = self._sources()
        max_age = _ALARM_AGE if previous in (Status.ECO, Status.BYPASS) else 0
        (mode,) = await look.read(sources["operating_mode"], max_age=max_age)
        if mode != "eco":
            self._quiet_eco_since = None
            return PowerReading(Feed.BYPASS)
        bypass_alarm, *reasons = await look.read(
            *(sources[key] for key in ("bypass_mode", *_NOT_ECO)), max_age=max_age
        )
        self._watch_eco(quiet=bypass_alarm == ())
        unprotected = any(reasons) or (bypass_alarm and self._eco_is_quiet)
        return PowerReading(Feed.BYPASS if unprotected else Feed.ECO)

    @property
    def _eco_is_quiet(self) -> bool:
        """Whether this unit runs in ECO mode without its bypass alarm, which then means real bypass."""
        return self._quiet_eco_seen or bool(self.facts.get("quiet_eco"))

    def _watch_eco(self, *, quiet: bool) -> None:
        now = asyncio.get_running_loop().time()
        if not quiet:
            self._quiet_eco_since = None
        elif self._quiet_eco_since is None:
            self._quiet_eco_since = now
        elif now - self._quiet_eco_since >= _QUIET_ECO_PROOF:
            self._quiet_eco_seen = True

    def _start_afresh(self) -> Facts:
        """Forget what was learned, because another ITA2 has taken this one's place."""
        self._quiet_eco_since, self._quiet_eco_seen = None, False
        return {"parallel": False, "split_battery": False, "battery_scale": None, "quiet_eco": False}

    async def survey(self, look: Look) -> Facts:
        # Once seen, these stay: entities must not come and go with a unit that is down for service.
        found = {"quiet_eco": self._eco_is_quiet}
        if not self.facts.get("parallel"):
            (units,) = await look.read(self._sources()["parallel_units"], max_age=self.survey_interval)
            found["parallel"] = units is not None and units > 1
        return found


def phase_facts(input_phases: int | None, output_phases: int | None, name: str | None) -> Facts:
    if input_phases not in (1, 2, 3) or output_phases not in (1, 2, 3):
        raise WrongDeviceError("its phase counts are not an ITA2's", name=name)
    return {"input_phases": input_phases, "output_phases": output_phases}


def firmware_version(raw: int) -> str:
    """Two bytes in decimal digits: 0x0211 is 2.11."""
    return f"{raw >> 8:X}.{raw & 0xFF:02X}"
