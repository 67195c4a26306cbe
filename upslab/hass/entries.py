"""Adds a simulated UPS to Home Assistant the way a user would."""

from upslab.sim import Line

from .client import Client
from .errors import FlowError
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


async def add_plan(client: Client, entry_id: str, **fields: object) -> None:
    """Give a UPS a protection plan. Each field goes into the section that has it."""
    flow = await Flow.subentry(client, entry_id, "plan")
    sections = {
        part["name"]: {
            each["name"]: fields.pop(each["name"]) for each in part["schema"] if each["name"] in fields
        }
        for part in flow.step["data_schema"]
        if "schema" in part
    }
    await flow.submit("user", sections | fields)
    if flow.step["type"] != "create_entry":
        raise FlowError("a new plan", flow.step)
