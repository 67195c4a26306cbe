"""Diagnostics: all that it takes to reproduce a unit. Only reads, and works while the UPS is away."""

from typing import Any

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE, CONF_HOST
from homeassistant.core import HomeAssistant

from .entry_data import is_ups
from .nut.entry import async_server_diagnostics
from .plan.diagnostics import protection_diagnostics
from .runtime import UpsRuntime
from .upslib.model.signals import Alarm


async def async_get_config_entry_diagnostics(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    if not is_ups(entry.data):
        return async_server_diagnostics(entry)
    runtime: UpsRuntime = entry.runtime_data
    ups, snapshot = runtime.ups, runtime.ups.snapshot
    power = snapshot.power
    data = async_redact_data(entry.data, {CONF_HOST})
    scheme, is_url, _ = data.get(CONF_DEVICE, "").partition("://")
    if is_url:
        # The rest names a host, and for a proxy holds its key.
        data[CONF_DEVICE] = f"{scheme}://{REDACTED}"
    return {
        "entry": data,
        "options": dict(entry.options),
        "connected": snapshot.connected,
        "problem": snapshot.problem,
        "power": {"status": power.status, "mains_ok": power.mains_ok} if power else None,
        "peers": power.peers if power else None,
        "in_outage": snapshot.in_outage,
        "load_at_risk": snapshot.load_at_risk,
        "low_battery": snapshot.low_battery,
        "protection": protection_diagnostics(runtime.plan),
        "alarms": {active.alarm.id: [cause.name.en for cause in active.causes] for active in snapshot.alarms},
        "values": {
            key: value
            for key, value in sorted(snapshot.values.items())
            if not isinstance(ups.signals.get(key), Alarm)
        },
        "link": dict(sorted(ups.driver.link.statistics.items())),
        "raw": ups.raw_words(),
        "exchanges": ups.driver.link.recent_exchanges(),
        "history": ups.history(),
        # Last: it takes a while, and the rest should be of one moment.
        "capture": await ups.capture(),
    }
