"""The fault tests run the library alone."""

from tests.library.conftest import fast_clock  # noqa: F401
