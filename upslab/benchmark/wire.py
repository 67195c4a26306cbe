"""A simulated line that notes when it carried what."""

import time
from collections import Counter, deque
from dataclasses import dataclass
from functools import cached_property
from typing import override

from upslab.sim import Line
from upslab.sim.ports import Client

_KEPT = 200


@dataclass(slots=True)
class Passage:
    """One request and its reply. Times are timestamps."""

    request: bytes
    heard: float
    answered: float
    """When the UPS looked at its state to make the reply."""
    due: float
    """When the reply would have ended, had the simulator kept time."""
    ended: float


class TimedLine(Line):
    """For a paced line with one request at a time and no faults."""

    @cached_property
    def passages(self) -> deque[Passage]:
        """The latest, oldest first."""
        return deque(maxlen=_KEPT)

    @cached_property
    def _times_heard(self) -> Counter[bytes]:
        return Counter()

    @property
    def status_request(self) -> bytes:
        """Nothing else is asked as often as the status."""
        return self._times_heard.most_common(1)[0][0]

    @override
    def _receive(self, client: Client, data: bytes) -> None:
        count, now = self.request_count, time.time()
        super()._receive(client, data)
        if self.request_count > count:
            request = self.requests[-1]
            self._times_heard[request] += 1
            due = now + self._wire_time(request) + self.turnaround
            self.passages.append(Passage(request, now, due, due, due))

    @override
    async def send(self, client: Client | None, data: bytes) -> None:
        passage = self.passages[-1]
        passage.answered = time.time()
        passage.due += self._wire_time(data)
        await super().send(client, data)
        passage.ended = time.time()
