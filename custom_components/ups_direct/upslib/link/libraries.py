"""Turns the failures of a third-party library into an error that names it."""

from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from ..errors import LibraryError


class Library:
    """Create it at import: finding the version reads files, which the event loop must not."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._version = "?"
        with suppress(PackageNotFoundError):
            self._version = version(name)
        self.import_error: Exception | None = None
        """Kept for the first use. Raised at import, it would stop the integration with no word of why."""

    def error(self) -> LibraryError:
        return LibraryError(self._name, self._version)

    def require(self) -> None:
        if self.import_error:
            raise self.error() from self.import_error
