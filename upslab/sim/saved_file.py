"""Opens a report or a diagnostics download as people send it: pasted into a post, or saved by an editor."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

_MAX_FILE = 20_000_000
_MAX_STARTS = 50
# An object at the start of a line, or straight after a fence.
_START = re.compile(r"(?:^(?P<quote>[ \t>]*)|(?:```|~~~)\w*[ \t]*)(?=\{)", re.MULTILINE)
_KNOWN_KEYS = frozenset(("data", "capture", "attempts"))


class ReplayError(ValueError):
    """The file cannot be replayed; the message says why."""


def read_saved_json(path: Path) -> Any:
    """The JSON in the file, or a `ReplayError`."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE + 1)
    except OSError as error:
        raise ReplayError(f"it cannot be read: {error.strerror}") from error
    if len(content) > _MAX_FILE:
        raise ReplayError("it is far larger than a diagnostics download")
    # A web page hands out indents as no-break spaces.
    text = _decode(content).replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        if (embedded := _embedded_object(text)) is None:
            raise ReplayError(f"it is not JSON, or it was cut short ({error})") from error
        return embedded


def _decode(content: bytes) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        pass
    # Some Windows code page. Which one need not be known: all that is replayed is ASCII. The two-byte
    # pages go first, since their second byte can be a backslash, which would end or break a string.
    content = content.removeprefix(codecs.BOM_UTF8)
    for code_page in ("gb18030", "cp932"):
        try:
            return content.decode(code_page)
        except UnicodeDecodeError:
            continue
    return content.decode("latin-1")


def _embedded_object(text: str) -> dict[str, Any] | None:
    decoder = json.JSONDecoder()
    for start, _ in zip(_START.finditer(text), range(_MAX_STARTS), strict=False):
        rest = text[start.end() :]
        if ">" in (start["quote"] or ""):
            rest = re.sub(r"(?m)^[ \t>]+", "", rest)
        try:
            found, _ = decoder.raw_decode(rest)
        except ValueError, RecursionError:
            continue
        if not _KNOWN_KEYS.isdisjoint(found):
            return dict(found)
    return None
