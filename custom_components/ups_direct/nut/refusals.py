"""Repairs for refused clients. Such a client looks set up, until an outage shows that it is not."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..markdown import escape_markdown
from .access import Refusal

# A scan of the network must not bury the other repairs.
_MOST_PER_CAUSE = 10


class RefusalRepairs:
    """One for each client and cause. They name the address alone, since any word sent may be a password."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._raised: dict[Refusal, list[str]] = {refusal: [] for refusal in Refusal}

    @callback
    def async_raise(self, address: str, refusal: Refusal) -> None:
        addresses = self._raised[refusal]
        if address in addresses:
            return
        if len(addresses) == _MOST_PER_CAUSE:
            self._clear(addresses[0], refusal)
        addresses.append(address)
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            f"{_key(refusal)}_{address}",
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key=_key(refusal),
            # A repair's title is plain text, and its description markdown.
            translation_placeholders={"title": address, "address": escape_markdown(address)},
        )

    @callback
    def async_clear(self, address: str) -> None:
        """It has logged in. If it is still set up as a primary, its next request says so."""
        for refusal, addresses in self._raised.items():
            if address in addresses:
                self._clear(address, refusal)

    @callback
    def async_clear_all(self) -> None:
        for address in {address for addresses in self._raised.values() for address in addresses}:
            self.async_clear(address)

    def _clear(self, address: str, refusal: Refusal) -> None:
        self._raised[refusal].remove(address)
        ir.async_delete_issue(self._hass, DOMAIN, f"{_key(refusal)}_{address}")


def _key(refusal: Refusal) -> str:
    return f"nut_refused_{refusal.name.lower()}"
