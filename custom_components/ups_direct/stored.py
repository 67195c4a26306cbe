"""What the outage log's file and the plan's have in common."""

from pathlib import Path
from typing import Any

import probatio
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util


def record_of(kind: type, **fields: Any) -> Any:
    """A schema that needs every one of these fields, and makes a `kind` of them."""
    return probatio.All(probatio.Schema(fields, required=True), lambda found: kind(**found))


async def async_set_aside(store: Store[Any]) -> str:
    """Move a damaged file out of the way, and return its new path. Raises `OSError`."""
    aside = f"{store.path}.corrupt.{dt_util.utcnow():%Y%m%dT%H%M%S.%f}"
    await store.hass.async_add_executor_job(Path(store.path).rename, aside)
    return aside
