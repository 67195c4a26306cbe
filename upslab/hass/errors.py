"""What can go wrong while running Home Assistant."""

from typing import Any


class HassError(Exception):
    """Home Assistant did not start, or refused a request."""


class PortError(HassError):
    """The port for Home Assistant cannot be used."""


class FlowError(HassError):
    """A flow did not go the way it was driven; `step` is where it stands."""

    def __init__(self, expected: str, step: dict[str, Any]) -> None:
        details = {key: step[key] for key in ("type", "step_id", "errors", "reason") if step.get(key)}
        super().__init__(f"Expected {expected} from the {step['handler']} flow, but got {details}")
        self.step = step
