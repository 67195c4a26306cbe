"""The step that adds the NUT server, or changes where and for whom it listens."""

import re
import unicodedata
from collections.abc import Mapping
from ipaddress import ip_address, ip_network
from typing import Any

import probatio
from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigEntryState, ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_HOST, CONF_PASSWORD, CONF_PORT, CONF_TYPE, CONF_USERNAME
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    TextSelector,
    TextSelectorConfig,
    TextSelectorType,
)
from homeassistant.helpers.translation import async_get_translations

from ..const import CONF_ALLOWED_NETWORKS, CONF_FIXED_LOGINS, DOMAIN, TYPE_NUT_SERVER
from ..markdown import escape_markdown
from ..nut.access import PRIVATE_NETWORKS, is_usable_credential
from ..nut.hub import NutConfigEntry, async_server_entry
from ..nut.server import DEFAULT_PORT, ListenError, open_listener
from .form import FormError
from .nut_instructions import async_client_settings

_SCHEMA = probatio.Schema(
    {
        probatio.Required(CONF_HOST, default="0.0.0.0"): TextSelector(),
        probatio.Required(CONF_PORT, default=DEFAULT_PORT): NumberSelector(
            NumberSelectorConfig(step=1, mode=NumberSelectorMode.BOX)
        ),
        probatio.Required(CONF_USERNAME): TextSelector(TextSelectorConfig(autocomplete="off")),
        probatio.Required(CONF_PASSWORD): TextSelector(
            TextSelectorConfig(type=TextSelectorType.PASSWORD, autocomplete="new-password")
        ),
        probatio.Required(CONF_ALLOWED_NETWORKS, default=list(PRIVATE_NETWORKS)): TextSelector(
            TextSelectorConfig(multiple=True)
        ),
    }
)
# Asked only at first. After that it is an option, which changes with no restart.
_FIRST_SCHEMA = probatio.Schema(
    {probatio.Required(CONF_FIXED_LOGINS, default=False): BooleanSelector(), **_SCHEMA.schema}
)
_FIELD_AT_FAULT = {
    "nut_port_in_use": CONF_PORT,
    "nut_no_permission": CONF_PORT,
    "nut_address_not_here": CONF_HOST,
}


class NetworkError(FormError):
    """A text that is no network."""

    def __init__(self, network: str) -> None:
        # The frontend shows no error under a list of texts.
        super().__init__("base", "nut_invalid_network")
        self.network = network


async def async_ask_for_server(flow: ConfigFlow, answers: dict[str, Any] | None) -> ConfigFlowResult:
    # First, so that no other dialog can add a server between the check and the new entry.
    names = await async_get_translations(flow.hass, flow.hass.config.language, "config", {DOMAIN})
    entry = async_server_entry(flow.hass)
    if entry and flow.source != SOURCE_RECONFIGURE:
        return flow.async_abort(reason="nut_already_configured")
    errors, network = {}, ""
    if answers is not None:
        try:
            data = _data_from_answers(answers)
            await _try_listening(data[CONF_HOST], data[CONF_PORT], entry)
        except FormError as error:
            errors = {error.field: error.key}
            network = escape_markdown(error.network) if isinstance(error, NetworkError) else ""
        else:
            if entry:
                return flow.async_update_reload_and_abort(
                    entry, data_updates=data, reload_even_if_entry_is_unchanged=False
                )
            title = names[f"component.{DOMAIN}.config.step.{TYPE_NUT_SERVER}.title"]
            has_nas = answers[CONF_FIXED_LOGINS]
            return flow.async_create_entry(
                title=title,
                data=data,
                options={CONF_FIXED_LOGINS: has_nas},
                description="nut_server_with_nas" if has_nas else "nut_server",
                description_placeholders=async_client_settings(flow.hass, data),
            )
    schema = _SCHEMA if entry else _FIRST_SCHEMA
    return flow.async_show_form(
        step_id=TYPE_NUT_SERVER,
        data_schema=flow.add_suggested_values_to_schema(schema, answers or (entry.data if entry else None)),
        errors=errors,
        description_placeholders={"network": network},
    )


def _data_from_answers(answers: Mapping[str, Any]) -> dict[str, Any]:
    try:
        host = ip_address(_folded(answers[CONF_HOST]).strip("[]"))
    except ValueError:
        raise FormError(CONF_HOST, "nut_invalid_address") from None
    if host.is_multicast:
        raise FormError(CONF_HOST, "nut_address_not_here")
    if answers[CONF_PORT] not in range(1, 65536):
        raise FormError(CONF_PORT, "port_out_of_range")
    for field in (CONF_USERNAME, CONF_PASSWORD):
        if not answers[field].strip():
            raise FormError(field, f"nut_{field}_empty")
        if not is_usable_credential(answers[field]):
            raise FormError(field, f"nut_{field}_unusable")
    if not (networks := parse_networks(answers[CONF_ALLOWED_NETWORKS])):
        raise FormError("base", "nut_no_networks")
    return {
        CONF_TYPE: TYPE_NUT_SERVER,
        CONF_HOST: str(host),
        CONF_PORT: int(answers[CONF_PORT]),
        CONF_USERNAME: answers[CONF_USERNAME],
        CONF_PASSWORD: answers[CONF_PASSWORD],
        CONF_ALLOWED_NETWORKS: networks,
    }


def parse_networks(rows: list[str]) -> list[str]:
    networks = []
    for text in re.findall(r"[^\s,;、]+", _folded(" ".join(rows))):
        try:
            networks.append(str(ip_network(text, strict=False)))
        except ValueError:
            raise NetworkError(text) from None
    return list(dict.fromkeys(networks))


def _folded(text: str) -> str:
    """Without the full-width forms of a Chinese keyboard."""
    return unicodedata.normalize("NFKC", text).replace("。", ".").strip()


async def _try_listening(host: str, port: int, entry: NutConfigEntry | None) -> None:
    """A running server steps aside for the moment, so that it is not taken for another program."""
    server = entry.runtime_data.server if entry and entry.state is ConfigEntryState.LOADED else None
    if server:
        server.stop_listening()
    try:
        open_listener(host, port).close()
    except ListenError as error:
        raise FormError(_FIELD_AT_FAULT.get(error.reason, "base"), error.reason) from error
    finally:
        if server:
            await server.listen()
