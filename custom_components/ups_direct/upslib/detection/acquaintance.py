"""What is learned of a UPS once it is identified. What fails or takes too long is left to the polling."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..config import Tuning, UpsConfig
from ..drivers.base import Driver
from ..errors import UnknownCodeError, UpsError
from ..model.power import Power, PowerJudge
from ..reader import Reader
from ..survey import background_look, survey_equipment, survey_signals
from .terms import Found

_PREVIEW = ("battery_charge", "battery_runtime", "load", "input_voltage_l1")
_SURVEY_TIME = 8.0
_PREVIEW_TIME = 25.0


async def get_to_know(driver: Driver, config: UpsConfig, tuning: Tuning) -> Found:
    reader = Reader(driver)
    power = None
    readings: dict[str, Any] = {}
    # The readings go first, since a slow line has no time for the surveys.
    with suppress(TimeoutError):
        async with asyncio.timeout(_PREVIEW_TIME):
            with suppress(UpsError):
                power = await _power(reader)
            with suppress(UpsError):
                readings = await _readings(reader)
    with suppress(TimeoutError):
        async with asyncio.timeout(_SURVEY_TIME):
            for survey in (survey_equipment, survey_signals):
                with suppress(UpsError):
                    driver.facts = {**driver.facts, **await survey(reader)}
            # What they found can add a reading, or move it to another register.
            with suppress(UpsError):
                readings = await _readings(reader)
    config = replace(config, address=driver.address, facts=driver.facts)
    return Found(config, driver.identity, power, readings, tuning)


async def _readings(reader: Reader) -> dict[str, Any]:
    signals = [signal for key, signal in reader.driver.signals().items() if key in _PREVIEW]
    sources = (signal.source for signal in signals)
    values = await background_look(reader, answered=True).read(*sources, max_age=_PREVIEW_TIME + _SURVEY_TIME)
    return {signal.key: value for signal, value in zip(signals, values, strict=True)}


async def _power(reader: Reader) -> Power | None:
    judge, look = PowerJudge(), background_look(reader)
    with suppress(UnknownCodeError):
        for _ in range(2):
            if power := judge.judge(await reader.driver.read_power(look, None), reader.now()):
                return power
    return None
