"""A dashboard for several UPSes, made from the view for one in dashboard.yaml."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import yaml

from .hass import Client

VIEW = Path(__file__).with_suffix(".yaml")
URL_PATH = "ups-direct"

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


def _overview(views: list[dict[str, Any]]) -> dict[str, Any]:
    """The first section of each view, with a heading that leads to the rest."""
    sections = []
    for view in views:
        heading, *cards = view["sections"][0]["cards"]
        link = {"action": "navigate", "navigation_path": f"/{URL_PATH}/{view['path']}"}
        sections.append({"type": "grid", "cards": [heading | {"tap_action": link}, *cards]})
    return {"title": "All", "path": "all", "type": "sections", "max_columns": 2, "sections": sections}


async def install_dashboard(client: Client, entry_ids: Mapping[str, str]) -> None:
    """Make a dashboard for these entries, given by name, the page that Home Assistant opens on."""
    views = []
    for name, entry_id in entry_ids.items():
        entity_ids = {key: entity["entity_id"] for key, entity in (await client.entities(entry_id)).items()}
        prefix = entity_ids["status"].removeprefix("sensor.").removesuffix("_status")
        views.append(ups_view(name, prefix, entity_ids.values()))
    if len(views) > 1:
        views.insert(0, _overview(views))
    await client.ws(
        "lovelace/dashboards/create", url_path=URL_PATH, title="UPS", icon="mdi:power-plug-battery"
    )
    await client.ws("lovelace/config/save", url_path=URL_PATH, config={"views": views})
    await client.ws("frontend/set_system_data", key="core", value={"default_panel": URL_PATH})
