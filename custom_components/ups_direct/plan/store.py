"""Keeps the stages of one UPS's plans on disk."""

import logging
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any, override

import probatio
from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..stored import async_set_aside, record_of
from .observer import Uncounted
from .stage import Message, Stage, Step

_LOGGER = logging.getLogger(__name__)

_VERSION = 1


@dataclass(frozen=True, slots=True)
class Letter:
    """A message that one phone has not been given yet."""

    phone: str
    title: str
    text: str
    is_problem: bool


@dataclass(slots=True)
class Record:
    """All that is stored."""

    stages: dict[str, Stage] = field(default_factory=dict)
    """By plan: the subentry's, and one for each automation made from the blueprint."""
    paused_at: datetime | None = None
    uncounted: Uncounted = field(default_factory=Uncounted)
    outbox: list[Letter] = field(default_factory=list)
    age: float = 0
    """Seconds from the last save until it was loaded."""
    was_damaged: bool = False


class PlanStore(Store[dict[str, Any]]):
    """One file for each UPS that has had something to remember."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        # Atomic writes reach the disk before they return, and the power may be about to go.
        super().__init__(hass, _VERSION, f"{DOMAIN}.{entry_id}.plan", atomic_writes=True)

    async def async_recall(self) -> Record:
        """What was stored. A file that cannot be used is set aside, and protection starts afresh."""
        try:
            stored = await self.async_load()
            return Record() if stored is None else _parse(stored, self.hass.loop.time())
        # `Store` trusts the envelope, so a damaged one can raise almost anything.
        except Exception as error:  # noqa: BLE001
            _LOGGER.error("Cannot use the protection plan's stage in %s: %r", self.path, error)
        try:
            await async_set_aside(self)
        except OSError as error:
            _LOGGER.error("Cannot move %s, so it will be overwritten: %s", self.path, error)
        return Record(was_damaged=True)

    async def async_remember(self, record: Record) -> None:
        now = self.hass.loop.time()
        stages = {key: stage_to_json(stage, now) for key, stage in record.stages.items() if stage != Stage()}
        await self.async_save(
            {
                "saved_at": dt_util.utcnow().isoformat(),
                "paused_at": record.paused_at and record.paused_at.isoformat(),
                "uncounted": asdict(record.uncounted),
                "stages": stages,
                "outbox": [asdict(letter) for letter in record.outbox],
            }
        )

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Any
    ) -> dict[str, Any]:
        # Left alone, `Store` would rewrite a file with a newer minor version as this one.
        raise ValueError(f"unknown version {old_major_version}.{old_minor_version}")


def stage_to_json(stage: Stage, now: float) -> dict[str, Any]:
    """The loop's clock means nothing after a restart, so each step is stored with its age."""
    plain = {
        key: sorted(each) if isinstance(each, frozenset) else each for key, each in asdict(stage).items()
    }
    return {**plain, "taken": {step.value: round(now - at, 1) for step, at in stage.taken.items()}}


def _parse(stored: object, now: float) -> Record:
    found = _RECORD(stored)
    # Only the wall clock spans a restart, and it may have gone back.
    age = max((dt_util.utcnow() - found.pop("saved_at")).total_seconds(), 0)
    stages = {
        key: replace(stage, taken={step: now - age - ago for step, ago in stage.taken.items()})
        for key, stage in found.pop("stages").items()
    }
    return Record(stages, age=age, **found)


def _set_of(kind: type) -> Any:
    return probatio.All([probatio.Coerce(kind)], probatio.Coerce(frozenset))


def _time(text: str) -> datetime:
    return dt_util.as_utc(datetime.fromisoformat(text))


_SECONDS = probatio.Coerce(float)
_STAGE = record_of(
    Stage,
    outage=probatio.Any(None, str),
    mains_returned=bool,
    rehearsal=bool,
    taken=lambda taken: {Step(step): float(ago) for step, ago in taken.items()},
    owed=_set_of(Step),
    unfinished=_set_of(Step),
    confirmed=bool,
    hosts_off=bool,
    head_start=_SECONDS,
    told=_set_of(Message),
    output_loss_told=bool,
)
_RECORD = probatio.Schema(
    {
        "saved_at": _time,
        "paused_at": probatio.Any(None, _time),
        "uncounted": record_of(Uncounted, outage=probatio.Any(None, str), seconds=_SECONDS),
        "stages": {probatio.Optional(str): _STAGE},
        "outbox": [record_of(Letter, phone=str, title=str, text=str, is_problem=bool)],
    },
    required=True,
)
