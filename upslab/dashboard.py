"""Installs the integration's dashboard, and makes a view of stock cards from dashboard.yaml."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import yaml

from .hass import Client

VIEW = Path(__file__).with_suffix(".yaml")
URL_PATH = "ups-direct"
STRATEGY = "custom:ups-direct"

_TITLE = "My UPS"
_PREFIX = "my_ups"


def ups_view(name: str, prefix: str, entity_ids: Collection[str]) -> dict[str, Any]:
    """The view for the UPS whose entity ids start with `prefix`, less the cards that it has no entity for."""
    view = yaml.safe_load(VIEW.read_text(encoding="utf-8").replace(_PREFIX, prefix))
    for section in view["sections"]:
        cards = [card for card in section["cards"] if "entity" not in card or card["entity"] in entity_ids]
        section["cards"] = [
            card | {"heading": name} if card.get("heading") == _TITLE else card for card in cards
        ]
    sections = [section for section in view["sections"] if len(section["cards"]) > 1]
    return {**view, "title": name, "path": prefix, "sections": sections}


async def install_dashboard(client: Client, entry_ids: Mapping[str, str] | None = None) -> None:
    """Make the integration's dashboard the page that Home Assistant opens on.

    It finds every UPS by itself, so `entry_ids` is not needed.
    """
    await client.ws(
        "lovelace/dashboards/create", url_path=URL_PATH, title="UPS", icon="mdi:power-plug-battery"
    )
    await client.ws("lovelace/config/save", url_path=URL_PATH, config={"strategy": {"type": STRATEGY}})
    await client.ws("frontend/set_system_data", key="core", value={"default_panel": URL_PATH})
