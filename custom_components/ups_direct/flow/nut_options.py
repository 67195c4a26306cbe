"""The NUT server's options."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlow
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..const import (
    CONF_ALIAS_UPS,
    CONF_ALLOW_CLIENT_SHUTDOWN,
    CONF_EARLY_CLIENTS,
    CONF_EARLY_SECONDS,
    CONF_FIXED_LOGINS,
    CONF_NAMES,
    CONF_REPORT_ALARM,
    CONF_REPORT_BYPASS,
)
from ..markdown import escape_markdown
from ..nut.hub import DEFAULT_HEAD_START, async_ups_entries
from .nut import NetworkError, parse_networks

_SWITCHES = (CONF_FIXED_LOGINS, CONF_ALLOW_CLIENT_SHUTDOWN, CONF_REPORT_BYPASS, CONF_REPORT_ALARM)
_HEAD_START = NumberSelectorConfig(
    min=5, max=900, step=1, unit_of_measurement="s", mode=NumberSelectorMode.BOX
)


class NutOptionsFlow(OptionsFlow):
    """Does not reload: losing the server can shut a client down."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return await self.async_step_nut_server()

    async def async_step_nut_server(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        stored = self.config_entry.options
        errors, placeholders = {}, {}
        if user_input is not None:
            try:
                networks = parse_networks(user_input.get(CONF_EARLY_CLIENTS, []))
            except NetworkError as error:
                errors, placeholders = {error.field: error.key}, {"network": escape_markdown(error.network)}
            else:
                # One address reads better without its "/32".
                early = [each.removesuffix("/128" if ":" in each else "/32") for each in networks]
                return self.async_create_entry(data={**stored, **user_input, CONF_EARLY_CLIENTS: early})
        upses = async_ups_entries(self.hass)
        fields: dict[Any, Any] = {}
        if upses:
            choices = [SelectOptionDict(value=key, label=entry.title) for key, entry in upses.items()]
            chosen = {"default": stored[CONF_ALIAS_UPS]} if stored.get(CONF_ALIAS_UPS) in upses else {}
            fields[probatio.Required(CONF_ALIAS_UPS, **chosen)] = SelectSelector(
                SelectSelectorConfig(options=choices, mode=SelectSelectorMode.DROPDOWN)
            )
        fields |= self._early_fields()
        for key in _SWITCHES:
            fields[probatio.Required(key, default=stored.get(key, False))] = BooleanSelector()
        names = [
            f"- `{name}`: {escape_markdown(upses[key].title)}"
            for key, name in self.config_entry.data.get(CONF_NAMES, {}).items()
            if key in upses
        ]
        return self.async_show_form(
            step_id="nut_server",
            data_schema=self.add_suggested_values_to_schema(probatio.Schema(fields), user_input),
            errors=errors,
            description_placeholders={"names": "\n".join(names) or "–", **placeholders},
        )

    def _early_fields(self) -> dict[Any, Any]:
        """Offers the clients that are logged in, so that most users need type no address."""
        entry = self.config_entry
        chosen = entry.options.get(CONF_EARLY_CLIENTS, [])
        seconds = entry.options.get(CONF_EARLY_SECONDS, DEFAULT_HEAD_START)
        clients = entry.runtime_data.server.clients if entry.state is ConfigEntryState.LOADED else []
        addresses: list[str] = sorted({*chosen, *(client.address for client in clients)})
        return {
            probatio.Optional(CONF_EARLY_CLIENTS, description={"suggested_value": chosen}): SelectSelector(
                SelectSelectorConfig(options=addresses, multiple=True, custom_value=True)
            ),
            probatio.Optional(CONF_EARLY_SECONDS, description={"suggested_value": seconds}): NumberSelector(
                _HEAD_START
            ),
        }
