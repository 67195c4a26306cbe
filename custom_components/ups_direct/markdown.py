"""Keeps text from a user or a device from being read as markup."""

import re

_MARKUP = re.compile(r"[\\`*_{}\[\]()<>#+!|~&:@]|(?<=www)\.", re.IGNORECASE)


def escape_markdown(text: str) -> str:
    """One line that shows as typed, and makes no link."""
    return _MARKUP.sub(lambda found: "\\" + found[0], " ".join(text.split()))
