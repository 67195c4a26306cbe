"""The rules that keep the layers apart, and the generated files current."""

import ast
import re
from pathlib import Path

import pytest

from upslab.generate.__main__ import ROOT, generated_files

INTEGRATION = ROOT / "custom_components" / "ups_direct"
LIBRARY = INTEGRATION / "upslib"


def imports(path: Path):
    """Every module that a file imports, by its absolute name."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield ".".join((*base, *filter(None, [node.module])))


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
