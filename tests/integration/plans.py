"""Sets a protection plan up through its dialog, and stands in for phones and the Supervisor."""

import asyncio

from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowResultType, section

PHONE = "notify.mobile_app_pixel"


async def open_dialog(ups):
    """For a new plan, or for the one that exists."""
    context = {"source": "user"}
    for subentry_id in ups.entry.subentries:
        context = {"source": "reconfigure", "subentry_id": subentry_id}
    return await ups.hass.config_entries.subentries.async_init((ups.entry.entry_id, "plan"), context=context)


async def answer(hass, form, **fields):
    """Put each field into its section."""
    answers = {}
    for name, kind in form["data_schema"].schema.items():
        if isinstance(kind, section) and (inside := {*map(str, kind.schema.schema)} & fields.keys()):
            answers[str(name)] = {key: fields.pop(key) for key in inside}
    return await hass.config_entries.subentries.async_configure(form["flow_id"], answers | fields)


async def add_plan(ups, **fields):
    result = await answer(ups.hass, await open_dialog(ups), **fields)
    assert result["type"] is not FlowResultType.FORM, result["errors"]
    await asyncio.sleep(0.1)
    return result


def add_phone(hass, name=PHONE):
    """Returns the list that its messages go into."""
    messages = []
    hass.services.async_register(*name.split("."), callback(lambda call: messages.append(dict(call.data))))
    return messages


def add_supervisor(rig):
    hass = rig.hass
    hass.services.async_register(
        "hassio", "host_shutdown", callback(lambda _: rig.notes.append({"note": "halt"}))
    )
