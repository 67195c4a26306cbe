"""We use only what our libraries offer. Any other name can go in their next release."""

import ast
import importlib

import pytest

from upslab.generate.__main__ import ROOT

SOURCES = sorted([*(ROOT / "custom_components").rglob("*.py"), *(ROOT / "upslab").rglob("*.py")])
TREES = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text()) for path in SOURCES}
WITH_EXPORT_LISTS = ("pymodbus", "serialx")
# Home Assistant's documentation for integrations gives these, despite their underscore.
DOCUMENTED = {
    *("_async_migrate_func", "_async_update_data", "_handle_coordinator_update", "_trigger_event"),
    *("_get_reconfigure_entry", "_async_current_entries", "_async_abort_entries_match"),
    *("_get_entry", "_get_reconfigure_subentry", "_async_in_progress"),
    "_context",  # How an entity learns who called it.
}
OF_NAMED_TUPLES = {"_replace", "_asdict", "_make", "_fields"}


def unexported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            # Whatever is then reached through the module could not be checked.
            yield from (alias.name for alias in node.names if alias.name.startswith(WITH_EXPORT_LISTS))
        elif isinstance(node, ast.ImportFrom) and not node.level:
            if node.module.startswith(WITH_EXPORT_LISTS):
                offered = getattr(importlib.import_module(node.module), "__all__", ())
                yield from (alias.name for alias in node.names if alias.name not in offered)
            elif node.module.startswith("homeassistant"):
                names = (*node.module.split("."), *(alias.name for alias in node.names))
                yield from (name for name in names if name.startswith("_") and name != "__main__")


def defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            yield node.name
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def borrowed(tree, own):
    """Private attributes that are read, and that none of our code defines."""
    read = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    private = {name for name in read if name.startswith("_") and not name.startswith(("__", "_attr_"))}
    return private - own - DOCUMENTED - OF_NAMED_TUPLES


def test_imports_are_of_exported_names():
    assert {path: names for path, tree in TREES.items() if (names := list(unexported(tree)))} == {}


def test_integration_reads_no_private_attribute_of_a_library():
    ours = {path: tree for path, tree in TREES.items() if path.startswith("custom_components/")}
    own = {name for tree in ours.values() for name in defined(tree)}
    assert {path: names for path, tree in ours.items() if (names := borrowed(tree, own))} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import serialx",
        "from serialx.common import UnknownUriScheme",
        "from pymodbus.pdu.register_message import ReadHoldingRegistersRequest",
        "flow._reconfigure_entry_id",
    ],
)
def test_the_checks_can_fail(source):
    tree = ast.parse(source)
    assert [*unexported(tree), *borrowed(tree, set())]
