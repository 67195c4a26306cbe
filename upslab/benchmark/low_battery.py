"""The rows on how soon a low battery shows when the UPS is slow to answer."""

import asyncio
import math
import random
import time
from datetime import datetime
from statistics import median

from upslab.hass import Hass, HassError

from .outages import Subject, wait_until_online
from .report import Row
from .rig import open_rig, together
from .settings import TITLES, Settings

_MODEL = "huawei_ups5000"
#: The seconds that each reply takes, and those within which the low battery must then show.
_TARGETS = {0.6: 10, 2: 20}
_COPIES = 8
_LOW_CHARGE = 9
# The integration's own thresholds wait out an outage's first 15 s.
_EARLIEST_FALL, _LATEST_FALL = 16, 30
_PATIENCE = 70


async def low_battery_rows(settings: Settings) -> list[Row]:
    async with open_rig("slow replies", settings) as rig:
        await rig.start()
        reply_times = [seconds for seconds in _TARGETS for _ in range(_COPIES)]
        subjects = await together(rig.add_ups(_MODEL) for _ in reply_times)
        await wait_until_online(rig.hass, subjects)
        delays = await together(
            _delay(rig.hass, subject, seconds, settings)
            for subject, seconds in zip(subjects, reply_times, strict=True)
        )
    return [
        _row(seconds, [delay for delay, each in zip(delays, reply_times, strict=True) if each == seconds])
        for seconds in _TARGETS
    ]


async def _delay(hass: Hass, subject: Subject, reply_time: float, settings: Settings) -> float:
    """From the fall of the charge to the state that says so; infinite if that, or the outage, never shows."""
    ups = subject.line.units[0]
    ups.reply_delay = reply_time
    # Without the UPS's own warning, only a reading of the battery can tell.
    ups.plant.low_charge = 0
    await asyncio.sleep(settings.settle + random.uniform(0, reply_time))
    ups.plant.mains = False
    sensor = f"binary_{subject.entity_id.removesuffix('status')}low_battery"
    if not await _shows(hass, subject.entity_id, "on_battery"):
        return math.inf
    await asyncio.sleep(random.uniform(_EARLIEST_FALL, _LATEST_FALL))
    if (await hass.api("GET", f"/api/states/{sensor}"))["state"] == "on":
        raise hass.failure(f"shows a low battery in {sensor}, though it is nearly full")
    fell = time.time()
    ups.plant.charge = _LOW_CHARGE
    if not await _shows(hass, sensor, "on"):
        return math.inf
    state = await hass.api("GET", f"/api/states/{sensor}")
    return datetime.fromisoformat(state["last_changed"]).timestamp() - fell


async def _shows(hass: Hass, entity_id: str, state: str) -> bool:
    try:
        await hass.wait_for_state(entity_id, state, _PATIENCE)
    except HassError:
        return False
    return True


def _row(reply_time: float, delays: list[float]) -> Row:
    limit = _TARGETS[reply_time]
    return Row(
        f"Charge at {_LOW_CHARGE} % to low battery, worst: {TITLES[_MODEL]} with replies of {reply_time:g} s",
        f"{max(delays):.1f} s (median {median(delays):.1f}; {len(delays)} outages)",
        "",
        f"≤ {limit} s",
        max(delays) <= limit,
    )
