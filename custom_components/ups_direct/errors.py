"""Turns the library's errors into translated ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .upslib.errors import InvalidValueError, LinkError, NotConnectedError, UpsError


def invalid(key: str, **placeholders: str) -> ServiceValidationError:
    """An error in what was asked; nothing was sent."""
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


@contextmanager
def translated_errors(name: str) -> Iterator[None]:
    """`name` is what the user calls the UPS."""
    try:
        yield
    except InvalidValueError as error:
        raise invalid(error.reason, name=name) from error
    except UpsError as error:
        raise HomeAssistantError(
            translation_domain=DOMAIN,
            translation_key=NotConnectedError.reason if isinstance(error, LinkError) else error.reason,
            translation_placeholders={"name": name, **error.placeholders},
        ) from error
