"""The name under which a serial port is stored, and whether it is free."""

import os
import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from homeassistant.components import usb
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from .form import FormError, known_spelling

_BY_ID = Path("/dev/serial/by-id")
_WINDOWS_PORT = re.compile(r"(\\\\\.\\|/dev/)?COM\s*\d+:?", re.IGNORECASE)
_PORT_OF_PROXY = ("port_name", "port_instance")


async def async_checked_port(hass: HomeAssistant, typed: str, known: list[str]) -> str:
    """The name to store for a port, or a `FormError`. `known` are the ports of the other UPSes."""
    device = await hass.async_add_executor_job(_lasting_name, typed, known)
    if "://" in device:
        await _async_check_free(hass, device)
    return device


def _lasting_name(device: str, known: list[str]) -> str:
    if _WINDOWS_PORT.fullmatch(device) and not os.path.lexists(device):
        raise FormError(CONF_DEVICE, "windows_port")
    spelling = known_spelling(device, known)
    if spelling in known or "://" in device or "\0" in device:
        return spelling
    # A link is the user's own choice: by-path is how two adapters without a serial number are told apart.
    if Path(device).is_symlink():
        return device
    # After an outage the adapters can come up in another order, and ttyUSB0 is then another device.
    target = os.path.realpath(device)
    return next((str(name) for name in sorted(_BY_ID.glob("*")) if os.path.realpath(name) == target), device)


async def _async_check_free(hass: HomeAssistant, url: str) -> None:
    """A local port is locked by whoever has it open. A remote one lets us in, and we would break its user."""
    for port, consumers in (await usb.async_get_serial_port_consumers(hass, [])).items():
        for consumer in consumers:
            if consumer.active and consumer.domain != DOMAIN and _is_same_port(port, url):
                # A form's errors are plain text, so the title needs no escaping.
                raise FormError(CONF_DEVICE, "port_held", holder=consumer.title)


def _is_same_port(theirs: str, ours: str) -> bool:
    try:
        first, second = urlsplit(theirs), urlsplit(ours)
    except ValueError:
        return False
    if (first.netloc.lower(), first.path.strip("/")) != (second.netloc.lower(), second.path.strip("/")):
        return False
    # One proxy has several ports. Where a URL does not say which, it may be this one.
    asked, held = dict(parse_qsl(second.query)), dict(parse_qsl(first.query))
    return all(asked[key] == held[key] for key in _PORT_OF_PROXY if key in asked and key in held)
