"""A real Home Assistant, offline and on loopback, for the demo, the system tests and the benchmark."""

from .client import Client, WebSocket
from .entries import add_plan, add_ups
from .errors import FlowError, HassError, PortError
from .flow import Flow
from .instance import Hass

__all__ = [
    "Client",
    "Flow",
    "FlowError",
    "Hass",
    "HassError",
    "PortError",
    "WebSocket",
    "add_plan",
    "add_ups",
]
