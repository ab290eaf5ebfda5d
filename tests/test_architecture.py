"""The rules of the layout that import-linter cannot state."""

import ast
from functools import cache
from importlib import import_module

import pytest

from tests.conftest import ROOT

SOURCES = [
    path
    for top in ("parser_core", "ippann")
    for path in sorted((ROOT / top).rglob("*.py"))
    if "migrations" not in path.parts
]
# These are public by the convention of namedtuple, Django and the standard library, or are
# there for subclasses, as numba's `_impl` is.
NOT_PRIVATE = {
    "_replace",
    "_asdict",
    "_fields",
    "_make",
    "_meta",
    "_base_manager",
    "_exit",
    "_impl",
}


def package_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts[:2])


@cache
def all_nodes():
    trees = {path: ast.parse(path.read_text("utf-8")) for path in SOURCES}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def nodes_in(kind):
    return [(path, node) for path, node in all_nodes() if isinstance(node, kind)]


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in NOT_PRIVATE


def test_a_core_package_is_imported_only_through_what_it_exports():
    strays = [
        f"{path.relative_to(ROOT)}: {node.module}.{name.name}"
        for path, node in nodes_in(ast.ImportFrom)
        if node.module.startswith("parser_core.")
        and not f"{node.module}.".startswith(f"{package_of(path)}.")
        for name in node.names
        if not hasattr(module := import_module(node.module), "__path__")
        or name.name not in module.__all__
    ]
    assert not strays


def test_no_underscore_name_is_used_outside_its_own_package():
    defined = {(package_of(path), node.name) for path, node in nodes_in(ast.FunctionDef)}
    uses = nodes_in(ast.Attribute)
    defined |= {(package_of(path), node.id) for path, node in nodes_in(ast.Name)}
    defined |= {(package_of(path), n.attr) for path, n in uses if isinstance(n.ctx, ast.Store)}
    strays = [
        (package_of(path), node.attr)
        for path, node in uses
        if is_private(node.attr) and (package_of(path), node.attr) not in defined
    ]
    strays += [
        (package_of(path), name.name)
        for path, node in nodes_in(ast.ImportFrom)
        for name in node.names
        if is_private(name.name) and not node.module.startswith(package_of(path))
    ]
    assert not strays


@pytest.mark.parametrize("top", ["parser_core", "ippann"])
def test_every_package_says_what_it_is_for(top):
    inits = [path for path in SOURCES if path.name == "__init__.py" and top in path.parts]
    assert inits
    assert not [path for path in inits if not ast.get_docstring(ast.parse(path.read_text("utf-8")))]
