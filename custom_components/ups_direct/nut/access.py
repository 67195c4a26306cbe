"""Who may connect, and who may log in."""

import hashlib
import hmac
import re
from collections.abc import Iterable
from enum import StrEnum
from ipaddress import ip_address, ip_network

PRIVATE_NETWORKS = (
    "127.0.0.0/8",
    "10.0.0.0/8",
    "172.16.0.0/12",
    "192.168.0.0/16",
    "::1/128",
    "fc00::/7",
    "fe80::/10",
)
FIXED_LOGINS = (("monuser", "secret"), ("admin", "123456"))
"""Built into Synology and QNAP, and so known to everyone."""

# upsmon sends both unquoted, and its configuration gives the excluded characters a meaning.
_CREDENTIAL = re.compile(r'(?:(?!["#=\\])[!-~]){1,64}')


class Refusal(StrEnum):
    """Why a client was turned away, where the user can cure it. The values go into the log."""

    NETWORK = "not in the allowed networks"
    LOGIN = "wrong username or password"
    NAS_LOGIN = "the Synology and QNAP logins are off"
    UPS_NAME = "login to an unknown UPS"
    PRIMARY = "asked for a primary's rights"
    FSD = "asked to shut the other clients down"


def is_usable_credential(text: str) -> bool:
    return _CREDENTIAL.fullmatch(text) is not None


def is_allowed(address: str, networks: Iterable[str]) -> bool:
    client = ip_address(address)
    return any(client in ip_network(network) for network in networks)


def is_among(login: tuple[str, str], logins: Iterable[tuple[str, str]]) -> bool:
    """Takes as long whichever part is wrong, and whatever the right one's length."""
    given = _digest(login)
    matches = [hmac.compare_digest(given, _digest(known)) for known in logins]
    return any(matches)


def _digest(login: tuple[str, str]) -> bytes:
    return b"".join(hashlib.sha256(part.encode()).digest() for part in login)
