"""Follows equipment that comes and goes while a UPS is polled."""

import asyncio
import logging

from ..errors import UpsError, WrongDeviceError
from ..link.turns import Priority
from ..reader import Reader
from ..survey import identify, survey_equipment, survey_signals
from .health import LinkHealth
from .inventory import Inventory
from .outage import OutageState

_LOGGER = logging.getLogger(__name__)

# A survey takes many requests, and would hold up the first readings.
_HEAD_START = 5.0
_CHECK_UP_PERIOD = 600.0


class EquipmentRescan:
    """Has a task of its own, so that the status never waits for more than one of its requests."""

    def __init__(
        self, reader: Reader, inventory: Inventory, health: LinkHealth, outage: OutageState, name: str
    ) -> None:
        self._reader, self._inventory, self._health, self._name = reader, inventory, health, name
        self._outage = outage
        self._task: asyncio.Task[None] | None = None

    def start(self, tasks: asyncio.TaskGroup) -> None:
        self._task = self._task or tasks.create_task(self._run())

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = None

    async def _run(self) -> None:
        check_up_due = 0.0
        await asyncio.sleep(_HEAD_START)
        while True:
            # In an outage the line's time goes to the battery.
            if self._outage.load_at_risk:
                await asyncio.sleep(_HEAD_START)
                continue
            try:
                self._inventory.learn(await survey_equipment(self._reader), self._reader.now())
                if self._reader.now() >= check_up_due:
                    await self._check_up()
                    check_up_due = self._reader.now() + _CHECK_UP_PERIOD
            except WrongDeviceError:
                self._health.identity_doubted()
            except UpsError as error:
                _LOGGER.debug("Could not survey %s: %s", self._name, error)
            except Exception:
                _LOGGER.exception("Unexpected error while surveying %s", self._name)
            await asyncio.sleep(self._reader.driver.survey_interval)

    async def _check_up(self) -> None:
        driver = self._reader.driver
        if driver.is_news(await identify(driver, Priority.BACKGROUND)):
            self._health.identity_doubted()
        else:
            self._inventory.learn(await survey_signals(self._reader), self._reader.now())
