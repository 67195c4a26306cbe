"""What hassfest and HACS ask of the repository, as far as it can be checked without them."""

import ast
import json
import re
import sys
import tomllib
from importlib.metadata import requires
from pathlib import Path

import homeassistant
import pytest
import yaml
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION, REQUIRED_PYTHON_VER, Platform
from homeassistant.helpers import condition, selector, service, trigger
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PIL import Image

from custom_components.ups_direct import PLATFORMS
from tests.integration.texts import INTEGRATION, load, nodes

ROOT = INTEGRATION.parents[1]
CORE = Path(homeassistant.__file__).parent
MANIFEST = load("manifest.json")
HACS = json.loads((ROOT / "hacs.json").read_text())
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIREMENTS = {each.name: each for each in map(Requirement, MANIFEST["requirements"])}
CORE_NEEDS = {canonicalize_name(Requirement(line).name) for line in requires("homeassistant")}


@pytest.fixture
def integration():
    """Takes the place of the fixture that starts Home Assistant: these tests only read files."""


def imported():
    """Every absolute import, down to the name that it takes."""
    names = {alias.name for node in nodes(ast.Import) for alias in node.names}
    absolute = (node for node in nodes(ast.ImportFrom) if not node.level)
    return names | {f"{node.module}.{alias.name}" for node in absolute for alias in node.names}


def test_manifest_keys():
    required = {"domain", "name", "version", "documentation", "issue_tracker", "codeowners", "iot_class"}
    allowed = {
        *("after_dependencies", "categories", "config_flow", "connectivity", "dependencies"),
        *("integration_type", "loggers", "quality_scale", "requirements"),
    }
    assert required <= set(MANIFEST) <= required | allowed
    assert list(MANIFEST) == ["domain", "name", *sorted(set(MANIFEST) - {"domain", "name"})]


def test_manifest_values():
    assert MANIFEST["domain"] == INTEGRATION.name
    assert not (CORE / "components" / MANIFEST["domain"]).exists()
    assert re.fullmatch(r"\d+\.\d+\.\d+", MANIFEST["version"])
    assert MANIFEST["codeowners"]
    assert all(re.fullmatch(r"@[\w-]+", owner) for owner in MANIFEST["codeowners"])
    assert re.fullmatch(r"https://github\.com/[\w-]+/[\w-]+", MANIFEST["documentation"])
    assert MANIFEST["issue_tracker"] == f"{MANIFEST['documentation']}/issues"
    assert MANIFEST["config_flow"] is True


def test_add_integration_finds_the_vendors():
    """Its search takes only a match that begins within 20 characters, which leaves room for four."""
    assert max(map(MANIFEST["name"].index, ("Huawei", "INVT", "Vertiv", "Emerson"))) <= 20


def test_the_package_and_the_manifest_agree():
    assert (PROJECT["version"], PROJECT["dependencies"]) == (MANIFEST["version"], MANIFEST["requirements"])
    assert PROJECT["requires-python"] == ">=" + ".".join(map(str, REQUIRED_PYTHON_VER))


def test_requirements_leave_home_assistant_its_own_versions():
    lines = (CORE / "package_constraints.txt").read_text().splitlines()
    pinned = dict(line.split("==") for line in lines if re.fullmatch(r"[\w-]+==\S+", line))
    for name, requirement in REQUIREMENTS.items():
        assert [each.operator for each in requirement.specifier] == [">="]
        assert pinned[name] in requirement.specifier
    assert not any(" " in line for line in MANIFEST["requirements"])


def test_requirements_are_the_libraries_that_are_imported():
    libraries = {name.partition(".")[0] for name in imported()} - {*sys.stdlib_module_names, "homeassistant"}
    assert set(map(canonicalize_name, libraries)) - CORE_NEEDS == set(REQUIREMENTS)
    assert set(MANIFEST["loggers"]) <= set(REQUIREMENTS)


def test_imported_components_are_dependencies_or_platforms():
    components = {name.split(".")[2] for name in imported() if name.startswith("homeassistant.components.")}
    declared = {*MANIFEST["dependencies"], *MANIFEST.get("after_dependencies", ())}
    own_platforms = {path.stem for path in INTEGRATION.glob("*.py")}
    assert components - declared - own_platforms - {"automation", "persistent_notification"} == set()
    assert all((CORE / "components" / name / "manifest.json").exists() for name in declared)
    assert own_platforms & set(Platform) == set(PLATFORMS)


@pytest.mark.parametrize(
    ("name", "schema"),
    [
        ("services.yaml", service._SERVICES_SCHEMA),
        ("triggers.yaml", trigger.descriptions._TRIGGERS_DESCRIPTION_SCHEMA),
        ("conditions.yaml", condition._CONDITIONS_DESCRIPTION_SCHEMA),
    ],
    ids=["services", "triggers", "conditions"],
)
def test_descriptions(name, schema):
    schema(load(name))
    for described in load(name).values():
        assert set(described) <= {"target", "fields"}
        assert "device" not in described.get("target", {})
        for field in described.get("fields", {}).values():
            assert set(field) <= {"required", "default", "example", "selector"}
            check = selector.selector(field["selector"])
            if "default" in field:
                check(field["default"])


def test_hacs():
    assert set(HACS) == {"name", "homeassistant"}
    assert HACS["name"] == MANIFEST["name"]
    # The oldest release that is offered is the one that these tests run in.
    assert HACS["homeassistant"] == f"{MAJOR_VERSION}.{MINOR_VERSION}.0"
    assert [path.name for path in INTEGRATION.parent.iterdir() if path.name != "__pycache__"] == [
        "ups_direct"
    ]
    assert not (INTEGRATION / "strings.json").exists()
    assert (ROOT / "LICENSE").read_text().startswith(f"{PROJECT['license']} License")
    assert MANIFEST["documentation"] in (ROOT / "README.md").read_text(encoding="utf-8")


def test_brand():
    found = {}
    for path in (INTEGRATION / "brand").iterdir():
        with Image.open(path) as image:
            found[path.name] = image.format, image.size
    assert found == {"icon.png": ("PNG", (256, 256)), "icon@2x.png": ("PNG", (512, 512))}


def test_workflows_run_the_tests_hassfest_and_hacs():
    workflows = [yaml.safe_load(path.read_text()) for path in (ROOT / ".github/workflows").iterdir()]
    steps = [step for workflow in workflows for job in workflow["jobs"].values() for step in job["steps"]]
    assert {"run": "bash .ci/run"} in steps
    assert {"uses": "home-assistant/actions/hassfest@master"} in steps
    assert {"uses": "hacs/action@main", "with": {"category": "integration"}} in steps
