"""NUT's words and quoting."""

import re
import unicodedata

from homeassistant.util import slugify

# Even with every character escaped, a line then fits the 512 bytes that NUT's clients read.
LONGEST_VALUE = 200

_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|((?:[^\s"\\]|\\.)+)|\S')
_DASHES = str.maketrans("–—", "--")


class NutError(Exception):
    """A refusal, by one of the protocol's standard error names."""


def split(line: bytes) -> list[str]:
    """The words of a request, unquoted."""
    words = []
    for found in _WORD.finditer(line.decode("ascii", "replace")):
        if found.lastindex is None:
            raise NutError("INVALID-ARGUMENT")
        words.append(re.sub(r"\\(.)", r"\1", found[found.lastindex]))
    return words


def quote(text: str) -> str:
    """Any text as one quoted word of printable ASCII."""
    return '"' + re.sub(r'["\\#]', r"\\\g<0>", _printable(text)[:LONGEST_VALUE]) + '"'


def _printable(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_DASHES))
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    spelled = re.sub(r"[^\0-\x7f]+", lambda found: f" {transliterate(found[0], ' ')} ", unaccented)
    return re.sub(r"[^!-~]+", " ", spelled).strip()


def transliterate(text: str, separator: str) -> str:
    """Lower-case ASCII letters and digits, Chinese as pinyin; empty if the text has none."""
    slug = slugify(text, separator=separator)
    return "" if slug == "unknown" else slug
