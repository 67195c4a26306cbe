"""The NUT server's options."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.helpers.selector import (
    BooleanSelector,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..const import (
    CONF_ALIAS_UPS,
    CONF_ALLOW_CLIENT_SHUTDOWN,
    CONF_FIXED_LOGINS,
    CONF_NAMES,
    CONF_REPORT_ALARM,
    CONF_REPORT_BYPASS,
)
from ..markdown import escape_markdown
from ..nut.hub import async_ups_entries

_SWITCHES = (CONF_FIXED_LOGINS, CONF_ALLOW_CLIENT_SHUTDOWN, CONF_REPORT_BYPASS, CONF_REPORT_ALARM)


class NutOptionsFlow(OptionsFlow):
    """Does not reload: losing the server can shut a client down."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return await self.async_step_nut_server()

    async def async_step_nut_server(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        stored = self.config_entry.options
        if user_input is not None:
            return self.async_create_entry(data={**stored, **user_input})
        upses = async_ups_entries(self.hass)
        fields: dict[Any, Any] = {}
        if upses:
            choices = [SelectOptionDict(value=key, label=entry.title) for key, entry in upses.items()]
            chosen = {"default": stored[CONF_ALIAS_UPS]} if stored.get(CONF_ALIAS_UPS) in upses else {}
            fields[probatio.Required(CONF_ALIAS_UPS, **chosen)] = SelectSelector(
                SelectSelectorConfig(options=choices, mode=SelectSelectorMode.DROPDOWN)
            )
        for key in _SWITCHES:
            fields[probatio.Required(key, default=stored.get(key, False))] = BooleanSelector()
        names = [
            f"- `{name}`: {escape_markdown(upses[key].title)}"
            for key, name in self.config_entry.data.get(CONF_NAMES, {}).items()
            if key in upses
        ]
        return self.async_show_form(
            step_id="nut_server",
            data_schema=probatio.Schema(fields),
            description_placeholders={"names": "\n".join(names) or "–"},
        )
