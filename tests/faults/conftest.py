"""The fault tests run the library alone."""

from tests.library.conftest import always_virtual_time  # noqa: F401
