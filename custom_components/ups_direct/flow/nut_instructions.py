"""What to type into each kind of NUT client, for the last page of the server's set-up."""

from collections.abc import Mapping
from ipaddress import ip_address
from typing import Any

from homeassistant.const import CONF_HOST, CONF_PASSWORD, CONF_PORT, CONF_USERNAME
from homeassistant.core import HomeAssistant, callback

from ..markdown import escape_markdown
from ..nut.hub import async_ups_entries
from ..nut.names import ALIASES, names_for
from ..nut.server import DEFAULT_PORT


@callback
def async_client_settings(hass: HomeAssistant, data: Mapping[str, Any]) -> dict[str, str]:
    """The page's blanks. `monitor` goes into a code block, and the rest into markdown."""
    entries = async_ups_entries(hass)
    titles = {key: entry.title for key, entry in entries.items()}
    names = names_for(titles, {})
    host, port = _address(hass, data[CONF_HOST]), data[CONF_PORT]
    where = (f"[{host}]" if ":" in host else host) + ("" if port == DEFAULT_PORT else f":{port}")
    login = f"{data[CONF_USERNAME]} {data[CONF_PASSWORD]}"
    # Until there is a UPS, the alias is the one name that is sure to come true.
    return {
        "host": escape_markdown(host),
        "port": str(port),
        "username": escape_markdown(data[CONF_USERNAME]),
        "password": escape_markdown(data[CONF_PASSWORD]),
        "names": ", ".join(f"`{name}` ({escape_markdown(titles[key])})" for key, name in names.items())
        or f"`{ALIASES[0]}`",
        "monitor": "\n".join(
            f"MONITOR {name}@{where} 1 {login} secondary" for name in names.values() or ALIASES[:1]
        ),
    }


def _address(hass: HomeAssistant, listening_on: str) -> str:
    if not ip_address(listening_on).is_unspecified:
        return listening_on
    return hass.config.api.local_ip if hass.config.api else "homeassistant.local"
