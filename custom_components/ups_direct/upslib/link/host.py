"""Reads a host the way that people paste it."""

import ipaddress
import re
import unicodedata

_SCHEME = re.compile(r"^(?:tcp|socket|modbus|modbus[+-]tcp|https?)://", re.IGNORECASE)
_PASTED = re.compile(
    r"(?:\[(?P<bracketed>[^\]]+)\]|(?P<name>[\w.-]+))"
    r"(?:\s*:\s*(?P<port>[0-9]{1,9}))?"
)


def parse_host(pasted: str) -> tuple[str, int | None]:
    """The host in one spelling, and the port if one came with it. Raises `ValueError` if it is no host."""
    # Also folds the full-width colon and digits of a Chinese keyboard.
    text = unicodedata.normalize("NFKC", pasted).replace("。", ".").strip()
    text = _SCHEME.sub("", text).removesuffix("/")
    if address := _ip_address(text):
        return address, None
    found = _PASTED.fullmatch(text)
    host = found and (_ip_address(found["bracketed"]) if found["bracketed"] else found["name"].lower())
    if not found or not host:
        raise ValueError(f"{pasted!r} is not a host name or an IP address")
    return host, None if found["port"] is None else int(found["port"])


def _ip_address(text: str) -> str | None:
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        return None
