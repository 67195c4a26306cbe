"""The rules that keep the layers apart, and the generated files current."""

import ast
import graphlib
import pkgutil
import re
from pathlib import Path

import pytest

from custom_components.ups_direct import upslib
from upslab.generate.__main__ import ROOT, generated_files

INTEGRATION = ROOT / "custom_components" / "ups_direct"
LIBRARY = INTEGRATION / "upslib"


def imports(path: Path, modules=()):
    """Every module that a file imports, by its absolute name.

    Also those imported for types alone, and those of `modules` that are named after `from package import`.
    """
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            source = ".".join((*base, *filter(None, [node.module])))
            for alias in node.names:
                yield f"{source}.{alias.name}" if f"{source}.{alias.name}" in modules else source


def importers(folder, prefix, *, allowed="\0"):
    return {
        str(path.relative_to(folder))
        for path in folder.rglob("*.py")
        if any(name.startswith(prefix) and not name.startswith(allowed) for name in imports(path))
    }


def test_library_knows_nothing_of_home_assistant():
    assert (
        importers(
            LIBRARY, ("homeassistant", "custom_components"), allowed="custom_components.ups_direct.upslib"
        )
        == set()
    )


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_no_imports_go_in_a_circle():
    files = {module_name(path): path for top in (INTEGRATION, ROOT / "upslab") for path in top.rglob("*.py")}
    graph = {name: set(imports(path, files)) & files.keys() for name, path in files.items()}
    # Raises an error that names the circle.
    assert set(graphlib.TopologicalSorter(graph).static_order()) == files.keys()


@pytest.mark.parametrize(
    ("lower", "uppers"),
    [
        ("upslib/model", ["upslib.link", "upslib.drivers", "upslib.reader", "upslib.polling"]),
        ("upslib/link", ["upslib.drivers", "upslib.reader", "upslib.polling"]),
        ("upslib/drivers", ["upslib.reader", "upslib.survey", "upslib.polling"]),
        ("coordinator.py", ["outages", "nut", "plan", "runtime"]),
        ("outages", ["nut", "plan", "runtime"]),
    ],
)
def test_data_flows_one_way(lower, uppers):
    place = INTEGRATION / lower
    names = {name for path in (place.rglob("*.py") if place.is_dir() else [place]) for name in imports(path)}
    forbidden = tuple(f"custom_components.ups_direct.{upper}." for upper in uppers)
    assert names
    assert {name for name in names if f"{name}.".startswith(forbidden)} == set()


def test_every_import_of_the_first_release_still_works():
    """The list is of all that its docs, its tests and its `upslab` imported."""
    listed = Path(__file__).with_name("imports_of_0.1.0.txt").read_text().splitlines()
    assert len([pkgutil.resolve_name(line.replace(" ", ".")) for line in listed]) > 100


def test_library_offers_what_it_lists():
    offered = {name for name, value in vars(upslib).items() if name[0].isupper() or callable(value)}
    assert offered == set(upslib.__all__)


def test_one_module_touches_pymodbus():
    assert importers(INTEGRATION, "pymodbus") == {"upslib/link/modbus.py"}


def test_simulators_do_not_read_the_drivers():
    assert importers(ROOT / "upslab" / "sim", "custom_components") == set()


def test_no_file_above_the_drivers_names_a_vendor():
    vendor = re.compile(r"huawei|vertiv|emerson|liebert|invt|ita2|ups5000|ibox", re.IGNORECASE)
    files = [*INTEGRATION.rglob("*.py"), *INTEGRATION.glob("*.yaml"), *(ROOT / "blueprints").rglob("*.yaml")]
    assert [
        path.name for path in files if "drivers" not in path.parts and vendor.search(path.read_text())
    ] == []


@pytest.mark.parametrize(
    ("path", "content"), generated_files().items(), ids=lambda value: getattr(value, "name", "")
)
def test_generated_file_is_current(path, content):
    assert path.read_text(encoding="utf-8") == content, "run scripts/generate"
