"""Shorthands for rows whose decoder and encoder follow from one table or scale."""

from collections.abc import Mapping
from typing import Any

from .signals import Amount, Choice, Option, Quantity, State, Text, Toggle
from .sources import Source, coded, scaled, within


def _keys(codes: Mapping[int, Option | None]) -> dict[int, str | None]:
    return {code: option.key if option else None for code, option in codes.items()}


def state(key: str, name: Text, raw: Source[int], codes: Mapping[int, Option | None], **more: Any) -> State:
    """An enumeration. Map a code to None where it means "no value"."""
    options = tuple(dict.fromkeys(option for option in codes.values() if option))
    return State(key, name, coded(raw, _keys(codes)), options, **more)


def choice(key: str, name: Text, raw: Source[int], codes: Mapping[int, Option], **more: Any) -> Choice:
    """A setting with one code for each option."""
    by_key = {option.key: code for code, option in codes.items()}
    source = coded(raw, _keys(codes))
    return Choice(key, name, source, lambda value, _: by_key[value], tuple(codes.values()), **more)


def toggle(key: str, name: Text, raw: Source[int], **more: Any) -> Toggle:
    """A setting that is 0 or 1."""
    return Toggle(key, name, coded(raw, {0: False, 1: True}), lambda value, _: int(value), **more)


def amount(
    key: str,
    name: Text,
    raw: Source[int],
    quantity: Quantity,
    limits: tuple[int, int],
    scale: float = 1,
    **more: Any,
) -> Amount:
    """A numeric setting; `limits` are raw, as documents give them."""
    low, high = (round(limit * scale, 6) for limit in limits)
    source = within(scaled(raw, scale), low, high)
    return Amount(
        key, name, source, lambda value, _: round(value / scale), quantity, low, high, scale, **more
    )
