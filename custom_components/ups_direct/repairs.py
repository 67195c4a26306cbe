"""The repairs' fix flows."""

from typing import Any

import probatio
from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import BooleanSelector

from .const import CONF_UNVERIFIED
from .flow.preview import async_describe_readings
from .markdown import escape_markdown
from .runtime import loaded_runtime
from .verification import UNVERIFIED

_MATCHES = "readings_match"


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any] | None
) -> RepairsFlow:
    key, _, entry_id = issue_id.rpartition("_")
    return VerificationFlow(entry_id) if key == UNVERIFIED else ConfirmRepairFlow()


class VerificationFlow(RepairsFlow):
    """Shows what the UPS says now, and takes the user's word that its panel says the same."""

    def __init__(self, entry_id: str) -> None:
        self._entry_id = entry_id

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        entries = self.hass.config_entries
        entry = entries.async_get_entry(self._entry_id)
        runtime = loaded_runtime(entry) if entry else None
        snapshot = runtime.ups.snapshot if runtime else None
        if entry is None or snapshot is None or snapshot.power is None:
            return self.async_abort(reason="no_readings")
        if user_input and user_input[_MATCHES]:
            data = {key: value for key, value in entry.data.items() if key != CONF_UNVERIFIED}
            entries.async_update_entry(entry, data=data)
            entries.async_schedule_reload(entry.entry_id)
            return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=probatio.Schema({probatio.Required(_MATCHES, default=False): BooleanSelector()}),
            errors=None if user_input is None else {_MATCHES: "not_confirmed"},
            description_placeholders={
                "name": escape_markdown(entry.title),
                **await async_describe_readings(self.hass, snapshot.power, snapshot.values),
            },
        )
