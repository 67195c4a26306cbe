"""Translations and icons. In `strings/*.yaml` each text is a pair: English, then Simplified Chinese."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from custom_components.ups_direct.upslib.drivers import DRIVERS
from custom_components.ups_direct.upslib.drivers.base import Driver
from custom_components.ups_direct.upslib.model.signals import Choice, Measurement, Quantity, State

from .catalog import all_rows, platform_of

_LANGUAGES = ("en", "zh-Hans")
# For the quantities that have no device class to take an icon from.
_ICONS = {
    Quantity.RESISTANCE: "mdi:omega",
    Quantity.COUNT: "mdi:counter",
    Quantity.RATIO: "mdi:sine-wave",
    Quantity.PERCENT: "mdi:gauge",
}

type Leaf = tuple[tuple[str, ...], Any]


def translation_files(root: Path) -> dict[Path, str]:
    tree: dict[str, Any] = {}
    for path in sorted((root / "strings").glob("*.yaml")):
        _plant(tree, _leaves(yaml.safe_load(path.read_text(encoding="utf-8"))))
    for driver in DRIVERS.values():
        _plant(tree, _driver_leaves(driver))
    folder = root / "custom_components" / "ups_direct"
    files = {folder / "icons.json": tree.pop("icons")}
    for position, language in enumerate(_LANGUAGES):
        files[folder / "translations" / f"{language}.json"] = _in_language(tree, position)
    return {
        path: json.dumps(content, ensure_ascii=False, indent=2, sort_keys=True) + "\n"
        for path, content in files.items()
    }


def _leaves(node: Any, path: tuple[str, ...] = ()) -> Iterator[Leaf]:
    if not isinstance(node, Mapping):
        yield path, node
        return
    for key, child in node.items():
        if not isinstance(key, str):
            raise TypeError(f"{'.'.join(path)} has the key {key!r}: put on, off, yes and no in quotes")
        yield from _leaves(child, (*path, key))


def _driver_leaves(driver: type[Driver]) -> Iterator[Leaf]:
    yield ("selector", "model", "options", driver.model), list(driver.title)
    for option in driver.options:
        yield ("options", "step", "init", "data", option.key), list(option.name)
        yield ("options", "step", "init", "data_description", option.key), list(option.description)
    for row in all_rows(driver):
        entity = ("entity", platform_of(row), row.name_key(driver.family))
        yield (*entity, "name"), list(row.name)
        if isinstance(row, State | Choice):
            for state in row.options:
                yield (*entity, "state", state.key), list(state.name)
        if icon := row.icon or (isinstance(row, Measurement) and _ICONS.get(row.quantity)):
            yield ("icons", *entity, "default"), icon
        if row.part:
            yield ("device", f"{driver.family}_{row.part.kind}", "name"), list(row.part.name)


def _plant(tree: dict[str, Any], leaves: Iterator[Leaf]) -> None:
    for path, leaf in leaves:
        node = tree
        for key in path[:-1]:
            node = node.setdefault(key, {})
        if node.setdefault(path[-1], leaf) != leaf:
            raise ValueError(f"{'.'.join(path)} is both {node[path[-1]]} and {leaf}")


def _in_language(node: Any, position: int) -> Any:
    if isinstance(node, Mapping):
        return {key: _in_language(child, position) for key, child in node.items()}
    if not isinstance(node, list) or len(node) != len(_LANGUAGES):
        raise ValueError(f"{node!r} is not a pair of English and Chinese")
    return node[position].strip()
