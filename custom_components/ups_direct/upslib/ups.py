"""One UPS, for those who use the library."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .capture import Exchange, capture
from .config import Tuning, UpsConfig
from .control import Control
from .drivers import DRIVERS
from .errors import NotConnectedError
from .history import ReplyHistory
from .link.link import Link
from .model.signals import Signal
from .model.snapshot import Snapshot
from .polling import Poller
from .polling.outage import ResumedOutage
from .polling.stagger import Stagger
from .survey import background_look


class Ups:
    """Its signals are known from the stored facts, before the UPS has said a word."""

    def __init__(
        self,
        link: Link,
        config: UpsConfig,
        tuning: Tuning,
        name: str,
        resumed: ResumedOutage | None = None,
        stagger: Stagger | None = None,
    ) -> None:
        """UPSes that share an event loop should share a `stagger`."""
        self.driver = DRIVERS[config.model](link, config, tuning)
        self._poller = Poller(self.driver, tuning, name, self._tell, resumed, stagger or Stagger())
        self._listeners: list[Callable[[Snapshot], None]] = []
        self._history = ReplyHistory(self.driver)
        self._now = asyncio.get_running_loop().time
        self.control = Control(self._poller)

    @property
    def verified(self) -> bool:
        """If not, nothing is written to it, and no host may be stopped on its word."""
        return self.driver.verified

    @property
    def signals(self) -> Mapping[str, Signal]:
        """By id. Changes when a snapshot reports `FACTS`."""
        return self._poller.inventory.signals

    @property
    def snapshot(self) -> Snapshot:
        return self._poller.snapshot

    def want(self, signal_ids: Iterable[str]) -> None:
        """Read these signals. Status, alarms, charge and runtime are always read."""
        self._poller.want(signal_ids)

    async def run(self, listener: Callable[[Snapshot], None]) -> None:
        """Poll until cancelled, and hand each new snapshot to `listener`."""
        self._listeners.append(listener)
        self.driver.link.recorders.append(self._history.record)
        try:
            await self._poller.run()
        finally:
            self.driver.link.recorders.remove(self._history.record)
            self._listeners.remove(listener)

    def _tell(self, snapshot: Snapshot) -> None:
        for listener in self._listeners:
            listener(snapshot)
        self._history.note_status(snapshot.power.status if snapshot.power else None, self._now())

    async def read_cells(self) -> list[dict[str, Any]]:
        """Every battery cell's readings, read now."""
        if not self.snapshot.connected:
            raise NotConnectedError("the UPS is not answering")
        return await self.driver.read_cells(background_look(self._poller.reader))

    async def capture(self) -> list[Exchange]:
        """Read everything afresh, wanted or not; empty while the UPS is away."""
        if not self.snapshot.connected:
            return []
        return await capture(self.driver)

    def history(self) -> list[dict[str, Any]]:
        """The raw replies around the last few changes of status, as plain JSON."""
        return self._history.as_json(self._now())

    def raw_words(self) -> list[dict[str, Any]]:
        """The last words read, as plain JSON: for each space, words by address, and the refused addresses."""
        reader = self._poller.reader
        spaces: dict[Any, dict[str, Any]] = {}
        for cell, word in sorted(reader.words.items(), key=lambda item: item[0].address):
            space = spaces.setdefault(cell.space, {**cell.space._asdict(), "words": {}, "refused": []})
            if cell in reader.holes:
                space["refused"].append(cell.address)
            else:
                space["words"][str(cell.address)] = word
        return list(spaces.values())
