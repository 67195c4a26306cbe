"""Reads a host the way that people paste it."""

import ipaddress
import re
import socket
import unicodedata

_SCHEME = re.compile(r"^(?:tcp|socket|modbus|modbus[+-]tcp|https?)://", re.IGNORECASE)
_PASTED = re.compile(
    r"(?:\[(?P<bracketed>[^\]]+)\]|(?P<name>[\w.-]+))"
    r"(?:\s*:\s*(?P<port>[0-9]{1,9}))?"
)
_DOTTED = r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}"
_URL_HOST = re.compile(rf"(?<=://){_DOTTED}(?=[:/?]|$)")


def parse_host(pasted: str) -> tuple[str, int | None]:
    """The host in one spelling, and the port if one came with it. Raises `ValueError` if it is no host."""
    # Also folds the full-width colon and digits of a Chinese keyboard.
    text = unicodedata.normalize("NFKC", pasted).replace("。", ".").strip()
    text = _SCHEME.sub("", text).removesuffix("/")
    if address := _ip_address(text):
        return address, None
    found = _PASTED.fullmatch(text)
    host = found and (_ip_address(found["bracketed"]) if found["bracketed"] else _name(found["name"]))
    if not found or not host:
        raise ValueError(f"{pasted!r} is not a host name or an IP address")
    return host, None if found["port"] is None else int(found["port"])


def decimal_address(host: str) -> str:
    """Drops the zeros that a UPS's panel pads an address with. The resolver would read 010 as octal."""
    return ".".join(str(int(part)) for part in host.split(".")) if re.fullmatch(_DOTTED, host) else host


def decimal_url(url: str) -> str:
    """The same for the host of a URL."""
    return _URL_HOST.sub(lambda found: decimal_address(found[0]), url, count=1)


def _name(text: str) -> str | None:
    name = decimal_address(text.lower())
    if _ip_address(name):
        return name
    try:
        socket.inet_aton(name)
    except OSError:
        return name
    # The resolver would take a mistyped address, such as 192.168.1, for some other host's.
    return None


def _ip_address(text: str) -> str | None:
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        return None
