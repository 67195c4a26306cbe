"""All that a search sent and heard, and the report that is made of it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from ..config import UpsConfig
from ..drivers.base import Driver
from ..errors import UpsError, WrongDeviceError
from ..link.attempt import Attempt
from ..link.endpoint import Endpoint, Framing, NetworkEndpoint, SerialEndpoint
from ..link.link import Timing
from ..link.modbus_replies import EXCEPTION, READS
from .pace import SMALL_READ
from .terms import Found, Search

REPORT_FORMAT = 1
_SHORTEST_SECRET = 3


@dataclass(slots=True)
class Trial:
    """One model, asked in one way."""

    config: UpsConfig
    timing: Timing
    attempts: list[Attempt] = field(default_factory=list)
    error: UpsError | None = None

    @property
    def was_answered(self) -> bool:
        return any(attempt.payload is not None for attempt in self.attempts)

    @property
    def is_conclusive(self) -> bool:
        """Whether the device was refused for what it said, and not for what a gateway may have withheld."""
        if not isinstance(self.error, WrongDeviceError):
            return False
        return self.error.look_alike or not any(map(self._may_be_withheld, self.attempts))

    def _may_be_withheld(self, attempt: Attempt) -> bool:
        if attempt.payload is None:
            return True
        refused = self.config.framing is not Framing.YDN23 and attempt.payload[0] & EXCEPTION
        message = attempt.request.message
        return bool(refused) and message[1] in READS and int.from_bytes(message[4:6]) > SMALL_READ


class Evidence:
    """Give one to `detect`, and it is filled in whichever way the search ends."""

    def __init__(self) -> None:
        self.trials: list[Trial] = []
        self.refusals: dict[str, WrongDeviceError] = {}
        """By model: the check that the device failed."""
        self.unproven: Found | None = None
        """The device read as the model that the user named, though it failed a check."""
        self.outcome: Found | UpsError | None = None

    @property
    def requests(self) -> int:
        return sum(len(trial.attempts) for trial in self.trials)

    @contextmanager
    def recording(self, driver: Driver, config: UpsConfig) -> Iterator[Trial]:
        """Record what this task sends meanwhile, as a new trial."""
        trial = Trial(config, driver.timing)
        self.trials.append(trial)
        with driver.link.recording(trial.attempts):
            yield trial

    def slowest_reply(self, framing: Framing) -> float:
        """In seconds, without the time on the wire."""
        return max(
            (
                attempt.seconds
                - (len(attempt.request.frame) + attempt.request.reply_size) * trial.config.endpoint.byte_time
                for trial in self.trials
                for attempt in trial.attempts
                if attempt.payload is not None and trial.config.framing is framing
            ),
            default=0,
        )

    def answered_late(self, latest: Trial) -> Trial | None:
        """The trial whose request was answered during `latest`, after its own time was up."""
        heard = b"".join(attempt.received for attempt in latest.attempts)
        for trial in reversed(self.trials):
            if trial.config.endpoint == latest.config.endpoint and any(
                attempt.request.find_reply(heard) for attempt in trial.attempts
            ):
                return trial
        return None

    def report(self, search: Search, version: str) -> dict[str, Any]:
        """Plain JSON, for strangers to read: it names no host, port or password."""
        secrets = _secrets(search.endpoint)
        start = min((attempt.sent_at for trial in self.trials for attempt in trial.attempts), default=0)
        return {
            "ups_direct_report": REPORT_FORMAT,
            "version": version,
            "search": {
                "connection": _connection(search.endpoint),
                "model": search.model,
                "address": search.address,
                "framing": search.framing,
                "baudrate": search.baudrate,
                "character_format": search.character_format,
                "local_echo": search.local_echo,
            },
            "outcome": self._outcome(),
            "attempts": [_trial(trial, start, secrets) for trial in self.trials if trial.attempts],
        }

    def _outcome(self) -> dict[str, Any]:
        found = self.outcome if isinstance(self.outcome, Found) else self.unproven
        outcome: dict[str, Any] = {
            "result": "found" if isinstance(self.outcome, Found) else (self.outcome or UpsError).reason,
            "failed_checks": {model: error.check for model, error in self.refusals.items()},
        }
        if found:
            status = found.power and found.power.status
            outcome |= {"model": found.config.model, "readings": {"status": status, **found.readings}}
        return outcome


def _trial(trial: Trial, start: float, secrets: list[bytes]) -> dict[str, Any]:
    config = trial.config
    line: dict[str, Any] = {}
    if isinstance(config.endpoint, SerialEndpoint):
        line = {"baudrate": config.endpoint.baudrate, "character_format": config.endpoint.character_format}
    return {
        "model": config.model,
        "framing": config.framing,
        "address": config.address,
        **line,
        "timeout": trial.timing.timeout,
        "request_gap": trial.timing.gap,
        "max_registers": trial.timing.max_registers,
        "error": trial.error and trial.error.reason,
        "exchanges": [_exchange(attempt, start, secrets) for attempt in trial.attempts],
    }


def _exchange(attempt: Attempt, start: float, secrets: list[bytes]) -> dict[str, Any]:
    # A web or telnet server on the wrong port names itself in its greeting. A UPS's reply stays whole.
    frame = attempt.request.find_reply(attempt.received)
    begins, ends = (frame.start, frame.end) if frame else (0, 0)
    before, reply, after = attempt.received[:begins], attempt.received[begins:ends], attempt.received[ends:]
    return {
        "at": round(attempt.sent_at - start, 3),
        "seconds": round(attempt.seconds, 3),
        "sent": attempt.request.frame.hex(),
        "received": (_masked(before, secrets) + reply + _masked(after, secrets)).hex(),
        "request": attempt.request.message.hex(),
        "reply": None if attempt.payload is None else attempt.payload.hex(),
        "error": attempt.error,
    }


def _masked(data: bytes, secrets: list[bytes]) -> bytes:
    for secret in secrets:
        while (start := data.lower().find(secret)) >= 0:
            data = data[:start] + bytes(len(secret)) + data[start + len(secret) :]
    return data


def _connection(endpoint: Endpoint) -> str:
    if isinstance(endpoint, NetworkEndpoint):
        return "network"
    scheme, is_url, _ = endpoint.device.partition("://")
    return scheme if is_url and scheme.replace("-", "").isalnum() else "serial"


def _secrets(endpoint: Endpoint) -> list[bytes]:
    texts: list[str | None] = []
    if isinstance(endpoint, NetworkEndpoint):
        texts = [endpoint.host]
    else:
        with suppress(ValueError):
            url = urlsplit(endpoint.device)
            texts = [url.hostname, url.username, url.password, *(text for _, text in parse_qsl(url.query))]
    secrets = (unquote(text).encode(errors="replace").lower() for text in texts if text)
    return [secret for secret in secrets if len(secret) >= _SHORTEST_SECRET and any(secret)]
