"""Lets the browser download the report of a failed search."""

import json
import secrets
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from aiohttp import web
from homeassistant.components.http import HomeAssistantView
from homeassistant.components.http.auth import async_sign_path
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

_REPORTS: HassKey[dict[str, dict[str, Any]]] = HassKey(f"{DOMAIN}_reports")
_KEPT = 5
_LINK_LIFE = timedelta(hours=1)


class _ReportView(HomeAssistantView):
    url = f"/api/{DOMAIN}/report/{{report_id}}"
    name = f"api:{DOMAIN}:report"

    def __init__(self, reports: dict[str, dict[str, Any]]) -> None:
        self._reports = reports

    async def get(self, request: web.Request, report_id: str) -> web.Response:
        if report_id not in self._reports:
            return web.Response(status=HTTPStatus.NOT_FOUND, text="This report is gone. Search again.")
        return web.Response(
            text=json.dumps(self._reports[report_id], indent=2) + "\n",
            content_type="application/json",
            headers={"Content-Disposition": 'attachment; filename="ups-direct-report.json"'},
        )


@callback
def async_offer_report(hass: HomeAssistant, report: dict[str, Any]) -> str:
    """Keep the report in memory, and return a signed path: a plain link carries no login."""
    if _REPORTS not in hass.data:
        hass.data[_REPORTS] = {}
        hass.http.register_view(_ReportView(hass.data[_REPORTS]))
    reports, report_id = hass.data[_REPORTS], secrets.token_hex(16)
    reports[report_id] = report
    if len(reports) > _KEPT:
        del reports[next(iter(reports))]
    return async_sign_path(hass, _ReportView.url.format(report_id=report_id), _LINK_LIFE)
