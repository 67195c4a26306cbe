"""Adds a simulated UPS to Home Assistant the way a user would."""

from upslab.sim import Line

from .client import Client
from .flow import Flow

DOMAIN = "ups_direct"


async def add_ups(
    client: Client, line: Line, name: str, *, model: str = "auto", allow_power_control: bool = False
) -> str:
    """Let the config flow find the UPS on a line, and return the new entry's id."""
    place: dict[str, object]
    if line.transport == "pty":
        route, place = "serial", {"device": line.device}
    else:
        route, place = "network", {"host": line.host, "port": line.port}
    flow = await Flow.start(client, DOMAIN)
    await flow.choose(route)
    await flow.submit(route, place | {"model": model, "advanced": {}})

    answers: dict[str, object] = {"name": name}
    if "allow_power_control" in flow.fields:
        answers["allow_power_control"] = allow_power_control
    await flow.submit("confirm", answers)
    return flow.entry_id
