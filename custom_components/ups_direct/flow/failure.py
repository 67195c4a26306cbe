"""What the user is told of a search that failed."""

import logging
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations
from homeassistant.loader import async_get_loaded_integration

from ..const import DOMAIN
from ..markdown import escape_markdown
from ..upslib.detection import Evidence, Search
from ..upslib.drivers import DRIVERS
from ..upslib.errors import UpsError, WrongDeviceError
from .preview import async_preview
from .report import async_offer_report

_LOGGER = logging.getLogger(__name__)


class Failure(NamedTuple):
    """For the form that comes back."""

    errors: dict[str, str]
    placeholders: dict[str, str]


async def async_explain(hass: HomeAssistant, search: Search, evidence: Evidence, error: UpsError) -> Failure:
    """Log the cause, and word it for the form, with the checks, the readings and a link to the report."""
    checks = "".join(f"; as {model}: {refusal}" for model, refusal in evidence.refusals.items())
    _LOGGER.warning(
        "No UPS was found (%s): %s%s. The dialog offers a report of its %d requests",
        error.reason,
        "a device answered" if checks else error,
        checks,
        evidence.requests,
    )
    placeholders = {**error.placeholders, "findings": await _async_findings(hass, search, evidence, error)}
    if isinstance(error, WrongDeviceError) and error.look_alike and error.name:
        return Failure(
            {"base": "other_device_named"}, {**placeholders, "device_name": escape_markdown(error.name)}
        )
    return Failure({"base": error.reason}, placeholders)


async def async_failed_check(hass: HomeAssistant, refusal: WrongDeviceError) -> str:
    choices = await async_get_translations(hass, hass.config.language, "selector", {DOMAIN})
    return choices[f"component.{DOMAIN}.selector.check.options.{refusal.check}"]


async def _async_findings(hass: HomeAssistant, search: Search, evidence: Evidence, error: UpsError) -> str:
    language = hass.config.language
    texts = await async_get_translations(hass, language, "common", {DOMAIN})

    def text(key: str, **placeholders: str) -> str:
        return texts[f"component.{DOMAIN}.common.{key}"].format(**placeholders)

    paragraphs = []
    if isinstance(error, WrongDeviceError):
        checks = [
            text(
                "failed_check",
                title=DRIVERS[model].title.translated(language),
                check=await async_failed_check(hass, refusal),
            )
            for model, refusal in evidence.refusals.items()
            if refusal.look_alike or not error.look_alike
        ]
        paragraphs += [text("answered"), "\n".join(f"- {check}" for check in checks)]
        if evidence.unproven:
            paragraphs.append(text("readings", **await async_preview(hass, evidence.unproven)))
        elif search.model is None and not error.look_alike:
            paragraphs.append(text("name_the_model"))
    version = str(async_get_loaded_integration(hass, DOMAIN).version)
    path = async_offer_report(hass, evidence.report(search, version))
    # Without a target, the frontend takes a link to its own host for one of its pages.
    link = f'<a href="{path}" target="_blank">{text("download_report")}</a>'
    return "\n\n".join([*paragraphs, text("report", link=link)])
