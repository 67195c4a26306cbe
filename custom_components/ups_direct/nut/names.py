"""The names under which UPSes are served."""

from collections.abc import Collection, Mapping
from itertools import count

from .wire import transliterate

ALIASES = ("ups", "qnapups")
"""The only names that Synology and QNAP ask for. No UPS has one as its own."""

_LONGEST = 32


def names_for(titles: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """By entry id. A name that was once `given` is kept, since clients are set up with it."""
    names = {key: name for key, name in given.items() if key in titles}
    for key, title in titles.items():
        if key not in names:
            names[key] = new_name(title, names.values())
    return names


def new_name(title: str, taken: Collection[str]) -> str:
    """A name that every client can type, made from what the user calls the UPS."""
    stem = transliterate(title, "_")[:_LONGEST].rstrip("_") or ALIASES[0]
    if stem not in ALIASES and stem not in taken:
        return stem
    numbered = (f"{stem}_{number}" for number in count(1 if stem in ALIASES else 2))
    return next(name for name in numbered if name not in taken)
