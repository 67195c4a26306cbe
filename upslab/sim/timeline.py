"""Plays the replies that diagnostics recorded around changes of status, at the pace at which they came."""

import asyncio
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .recorded_ups import RecordedUps, recorded_ups

_SHORTEST_EPISODE = 15.0


class _Reply(NamedTuple):
    at: float
    request: bytes
    reply: bytes | None


class _Change(NamedTuple):
    at: float
    status: str


class Timeline:
    """The recorded episodes end to end, without the quiet hours between them."""

    def __init__(self, history: Sequence[Mapping[str, Any]], framing: str, address: int) -> None:
        self._steps: list[_Reply | _Change] = []
        self.seconds = 0.0
        for number, episode in enumerate(history):
            # Where two overlap, the later one repeats the end of the earlier.
            length = max(_seconds(episode["seconds"]), _SHORTEST_EPISODE)
            if following := history[number + 1 : number + 2]:
                length = min(length, _seconds(episode["seconds_ago"] - following[0]["seconds_ago"]))
            steps: list[_Reply | _Change] = [
                _Reply(
                    self.seconds + min(_seconds(item["at"]), length),
                    bytes.fromhex(item["request"]),
                    None if item["reply"] is None else bytes.fromhex(item["reply"]),
                )
                for item in episode["replies"]
            ]
            steps += [
                _Change(
                    self.seconds + min(_seconds(change["at"]), length), str(change["status"] or "no reply")
                )
                for change in episode["changes"]
            ]
            self._steps += sorted(steps, key=lambda step: step.at)
            self.seconds += length
        # A damaged reply should fail now, and not a minute into the replay.
        self.wind_forward(recorded_ups(framing, address, []))

    def wind_forward(self, ups: RecordedUps) -> None:
        """Leave the UPS with the last of each reply, and answering."""
        for step in self._steps:
            if isinstance(step, _Reply) and step.reply is not None:
                ups.answer_with(step.request, step.reply)

    async def play(self, ups: RecordedUps, announce: Callable[[str], None] = lambda status: None) -> None:
        """Once, from now. `announce` is told each status that was published at that moment."""
        now = asyncio.get_running_loop().time
        started = now()
        for step in self._steps:
            if (wait := started + step.at - now()) > 0:
                await asyncio.sleep(wait)
            if isinstance(step, _Change):
                announce(step.status)
                continue
            ups.silent = step.reply is None
            if step.reply is not None:
                ups.answer_with(step.request, step.reply)
        await asyncio.sleep(started + self.seconds - now())


def _seconds(value: float) -> float:
    if not (math.isfinite(value) and value >= 0):
        raise ValueError(f"{value} is not a time")
    return float(value)
