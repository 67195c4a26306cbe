"""The translation files, and the keys that the source names."""

import ast
import json
from pathlib import Path
from string import Formatter

import yaml

import custom_components.ups_direct

INTEGRATION = Path(custom_components.ups_direct.__file__).parent


def load(name):
    text = (INTEGRATION / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else yaml.safe_load(text)


def flatten(tree, prefix=""):
    """Leaves by their dotted path."""
    leaves = {}
    for key, child in tree.items():
        leaves |= flatten(child, f"{prefix}{key}.") if isinstance(child, dict) else {f"{prefix}{key}": child}
    return leaves


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def nodes(kind):
    """Every syntax node of this kind in the integration."""
    for path in INTEGRATION.rglob("*.py"):
        yield from (node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, kind))


def calls(*names):
    """Every call of a function or method with one of these names."""
    for call in nodes(ast.Call):
        if getattr(call.func, "id", getattr(call.func, "attr", None)) in names:
            yield call


def keyword(call, name):
    return next(each.value for each in call.keywords if each.arg == name)


def strings(node, **variables):
    """What a literal can be: nothing for any other expression, and each filling of an f-string."""
    match node:
        case ast.Constant(str(text)):
            return {text}
        case ast.JoinedStr([ast.Constant(before), ast.FormattedValue(ast.Name(name)), ast.Constant(after)]):
            return {f"{before}{value}{after}" for value in variables[name]}
        case ast.JoinedStr():
            raise AssertionError(f"cannot tell which keys {ast.unparse(node)} makes")
    return set()
