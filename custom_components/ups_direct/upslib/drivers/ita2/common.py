"""The logic that is the same on both of the ITA2's protocols."""

import asyncio
from functools import cache
from typing import Any, ClassVar

from ...config import Facts
from ...errors import UnknownCodeError
from ...model.power import Feed, PowerReading, Status
from ...model.snapshot import Identity
from ...model.sources import Source, gather, lenient
from ..base import Driver
from ..look import Look
from ..mains import mains_by_voltage
from .battery_scale import kva_in_name
from .states import BATTERY, BYPASS, INVERTER, JOINT, NONE, TESTING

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
_JUST_READ = 1.0
# This long in ECO mode without the bypass alarm, and it is not merely late.
_QUIET_ECO_PROOF = 15.0
# Only Modbus has the second, in the same word as the first.
_MAINS_ALARMS = ("input_abnormal", "input_voltage_abnormal")
_PEERS = {INVERTER.key: Feed.MAINS, BATTERY.key: Feed.BATTERY, BYPASS.key: Feed.BYPASS}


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
        name, firmware = self.facts.get("name"), self.facts.get("firmware")
        kva = kva_in_name(name)
        return Identity("Vertiv", "ITA2", name, firmware, rated_volt_amperes=kva * 1000 if kva else None)

    @classmethod
    @cache
    def _sources(cls) -> dict[str, Source[Any]]:
        sources = {row.key: row.source for row in cls.table(cls.catalog_facts[0])}
        # All from one reply, so that they agree.
        sources["status"] = gather(
            tuple,
            sources["output_source"],
            sources["input_source"],
            lenient(sources["battery_state"]),
            lenient(sources["system_source"]),
        )
        return sources

    async def read_power(self, look: Look, previous: Status | None) -> PowerReading:
        sources = self._sources()
        output, supply, battery, system = await look.require(sources["status"])
        if output == BYPASS.key:
            return await self._bypass_or_eco(look, previous)
        self._quiet_eco_since = None
        testing = Status.BATTERY_TEST if battery == TESTING.key else None
        if output == NONE.key:
            return await self._off_or_serviced(look, previous, system)
        if output is None or supply in (None, NONE.key):
            raise UnknownCodeError("the status does not say what feeds the inverter")
        if supply not in (BATTERY.key, JOINT.key):
            return PowerReading(Feed.MAINS, testing)
        if not testing and previous is not Status.BATTERY_TEST:
            return PowerReading(Feed.BATTERY, conclusive=True)
        mains_ok = await self._mains_ok(look)
        return PowerReading(Feed.BATTERY, testing, mains_ok, incomplete=look.incomplete)

    async def _mains_ok(self, look: Look, max_age: float = 0) -> bool | None:
        sources = self._sources()
        alarms = await look.try_read(
            *(sources[key] for key in _MAINS_ALARMS if key in sources), max_age=max_age
        )
        if alarms[0] is None:
            # The late reply to an unanswered read is one word too, and all zeros would pass for 0 V.
            if look.unanswered:
                return None
            return await mains_by_voltage(look, sources["input_voltage_l1"], max_age=max_age)
        return not any(alarms)

    async def _off_or_serviced(self, look: Look, previous: Status | None, system: str | None) -> PowerReading:
        """This unit supplies nothing, yet the load may run: on maintenance bypass, or fed by other units."""
        sources = self._sources()
        # In one request: each more is another chance to fail, just when hosts have lost their power.
        serviced, _ = await look.try_read(sources["maintenance_bypass"], sources["input_abnormal"])
        mains_ok = None if look.unanswered else await self._mains_ok(look, _JUST_READ)
        if serviced or (look.incomplete and previous is Status.BYPASS):
            return PowerReading(Feed.BYPASS, mains_ok=mains_ok, incomplete=look.incomplete)
        # A unit on its own may leave this field at 0, which on Modbus means "inverter".
        if self.facts.get("parallel") and system in _PEERS:
            return PowerReading(Feed.NOTHING, mains_ok=system != BATTERY.key, peers=_PEERS[system])
        return PowerReading(Feed.NOTHING, mains_ok=mains_ok, incomplete=look.incomplete)

    async def _bypass_or_eco(self, look: Look, previous: Status | None) -> PowerReading:
        """The status word says "bypass" for both."""
        max_age = _ALARM_AGE if previous in (Status.ECO, Status.BYPASS) else 0
        # ECO needs mains, so one that comes straight from an outage must show that there is some.
        eco = await self._is_eco(look, max_age)
        mains_ok = True if eco and previous is Status.ECO else await self._mains_ok(look, max_age)
        if eco and mains_ok is not False:
            return PowerReading(Feed.ECO)
        return PowerReading(Feed.BYPASS, mains_ok=mains_ok, incomplete=look.incomplete)

    async def _is_eco(self, look: Look, max_age: float) -> bool:
        sources = self._sources()
        (mode,) = await look.try_read(sources["operating_mode"], max_age=max_age)
        if mode != "eco":
            self._quiet_eco_since = None
            return False
        bypass_alarm, *reasons = await look.try_read(
            *(sources[key] for key in ("bypass_mode", *_NOT_ECO)), max_age=max_age
        )
        if look.incomplete:
            return False
        self._watch_eco(quiet=bypass_alarm == ())
        return not (any(reasons) or (bypass_alarm and self._eco_is_quiet))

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
