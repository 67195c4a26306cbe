"""Gets the dialog past the spinner."""

import asyncio

from homeassistant.config_entries import ConfigFlow
from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowResultType

_INTERVAL = 1
_REMINDERS = 30


@callback
def async_remind_dialog(flow: ConfigFlow) -> None:
    """Say again that the progress step is over, until the dialog has fetched the next one.

    Home Assistant says it once, and the dialog listens only after it has drawn the spinner.
    A search that ends at once, as on a refused connection, would leave it spinning for good.
    """

    async def remind() -> None:
        for _ in range(_REMINDERS):
            await asyncio.sleep(_INTERVAL)
            if not flow.cur_step or flow.cur_step["type"] is not FlowResultType.SHOW_PROGRESS_DONE:
                return
            flow.async_notify_flow_changed()

    flow.hass.async_create_background_task(remind(), "UPS Direct dialog reminder")
