"""Makes every browser load `frontend/`, with no resource for the user to add."""

import hashlib
from pathlib import Path

from homeassistant.components import frontend
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from .websocket import async_register_commands

MODULES = Path(__file__).parents[1] / "frontend"


async def async_setup_dashboard(hass: HomeAssistant) -> None:
    async_register_commands(hass)
    if frontend.DOMAIN not in hass.config.components:
        return
    # In the path rather than a query, so that it covers the imports too and no cache mixes two releases.
    url = f"/{DOMAIN}/{await hass.async_add_executor_job(fingerprint, MODULES)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(MODULES), cache_headers=True)])
    frontend.add_extra_js_url(hass, f"{url}/index.js")


def fingerprint(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.js")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
