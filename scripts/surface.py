"""Print, as JSON, all that a program written against the installed ippann can rely on.

Each subject has a set of words, which a later release may add to. A subject that ends in `needs`
lists what a caller must give, so there a later release may only take words away.
This file is also run under earlier releases, so it imports no other script.
"""

import argparse
import ast
import inspect
import json
import os
import re
import tempfile
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import django

Surface = dict[str, list[str]]
_Facts = Iterator[tuple[str, list[str]]]

_MADE_BY_IPPANN = ("Analysis", "Model")
"""The constructors of these classes take internal objects, so no program can call them."""
_PROTOCOLS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__", "__str__")


def surface() -> Surface:
    """Describe the installed package's public surface. Django must have been set up."""
    from ippann.cli.arguments import command_line

    found: dict[str, set[str]] = defaultdict(set)
    for facts in (_python(), _commands(command_line()), _installation(), _api()):
        for subject, words in facts:
            found[subject].update(words)
    return {subject: sorted(words) for subject, words in sorted(found.items())}


def _python() -> _Facts:
    for module in map(import_module, ("parser_core", "parser_core.grammars")):
        yield f"python {module.__name__}", module.__all__
        for name in module.__all__:
            subject, value = f"python {module.__name__}.{name}", getattr(module, name)
            if isinstance(value, type):
                yield from _class(subject, value)
            elif callable(value):
                yield from _call(subject, value)


def _class(subject: str, cls: type) -> _Facts:
    own = [base for base in cls.__mro__ if base.__module__.startswith("parser_core")]
    yield f"{subject} is", [base.__name__ for base in cls.__mro__[1:] if base.__name__[0] != "_"]
    if fields := getattr(cls, "_fields", ()):
        yield f"{subject} unpacks", [",".join(fields)]
    if cls.__name__ not in _MADE_BY_IPPANN and any(
        {"__init__", "__new__"} & vars(base).keys() for base in own
    ):
        yield from _call(subject, cls)
    for name in {name for base in own for name in _members(base)}:
        if name[0] == "_" and name not in _PROTOCOLS:
            continue
        if inspect.isfunction(value := getattr(cls, name, None)) or inspect.ismethod(value):
            yield subject, [f"{name}()"]
            if name[0] != "_":
                yield from _call(f"{subject}.{name}", value)
        else:
            yield subject, [name]


def _members(cls: type) -> Iterator[str]:
    yield from (*vars(cls), *inspect.get_annotations(cls))
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls)))):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                yield node.attr


def _call(subject: str, function: Any) -> _Facts:
    """Describe a function's parameters: `0:name` is one by position, and `name=` one by keyword."""
    takes, needs = [], []
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for at, one in enumerate(given):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            takes.append(f"{at}:*" if one.kind == one.VAR_POSITIONAL else "**")
            continue
        takes += [f"{at}:{one.name}"] * (one.kind != one.KEYWORD_ONLY)
        takes += [f"{one.name}="] * (one.kind != one.POSITIONAL_ONLY)
        needs += [one.name] * (one.default is one.empty)
    yield f"{subject}()", takes
    yield f"{subject}() needs", needs


def _commands(parser: argparse.ArgumentParser, name: str = "ippann") -> _Facts:
    """Describe each command: the shortest line that it accepts, and each thing that may follow."""
    actions = [one for one in parser._actions if one.default != argparse.SUPPRESS]
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, sub in action.choices.items():
                yield from _commands(sub, f"{name} {word}")
            return
    positional = [one for one in actions if not one.option_strings]
    options = [one for one in actions if one.option_strings]
    required = [f"{one.option_strings[-1]} {_values(one)[0]}" for one in options if one.required]
    fewest = ["x" for one in positional if one.nargs not in ("?", "*")]
    for values in (fewest, [_values(one)[0] for one in positional]):
        yield " ".join([name, *values, *required]), []
    yield (
        " ".join([name, *fewest, *required]),
        [f"{f} {v}".strip() for one in options for f in one.option_strings for v in _values(one)],
    )


def _values(action: argparse.Action) -> list[str]:
    if action.nargs == 0:
        return [""]
    values = action.choices or ["x" if action.type in (None, Path) else "200"]
    return [f"{value} {value}" if action.nargs in ("+", "*") else str(value) for value in values]


def _installation() -> _Facts:
    from django.apps import apps
    from django.db.migrations.loader import MigrationLoader
    from django.urls import get_resolver

    from ippann import cli, settings, wsgi
    from ippann.jobs.kinds import KINDS

    yield "python ippann.settings", [name for name in vars(settings) if name.isupper()]
    yield "python ippann.wsgi", ["application"] * callable(wsgi.application)
    yield from _call("python ippann.cli.main", cli.main)
    for path in Path(settings.__file__).parent.rglob("*.py"):
        if "benchmark" not in path.parts[-2:]:  # which only passes them on
            yield "environment", re.findall(r'"(IPPANN_[A-Z_]+)"', path.read_text("utf-8"))
    yield "job kinds", list(KINDS)
    own = [app for app in apps.get_app_configs() if app.name.startswith("ippann.")]
    migrations = MigrationLoader(None).disk_migrations
    for app in own:
        models = app.get_models(include_auto_created=True)
        yield f"app {app.label} tables", [model._meta.db_table for model in models]
        yield f"app {app.label} migrations", [n for label, n in migrations if label == app.label]
    for route in _routes(get_resolver().url_patterns):
        yield f"route /{re.sub('<.*?>', '{}', route)}", []


def _routes(patterns: list[Any]) -> Iterator[str]:
    for one in patterns:
        rests = _routes(one.url_patterns) if hasattr(one, "url_patterns") else [""]
        yield from (f"{one.pattern}{rest}" for rest in rests)


def _api() -> _Facts:
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]

    def fields(node: Any, path: str = "") -> Iterator[tuple[str, bool]]:
        """Yield each field's path or `path=choice`, and whether it is required."""
        if "$ref" in node:
            yield from fields(schema["components"]["schemas"][node["$ref"].split("/")[-1]], path)
        yield from ((f"{path}={choice}", False) for choice in node.get("enum", ()))
        inside = [*node.get("allOf", ()), *node.get("oneOf", ()), node.get("items")]
        for part in filter(None, inside):
            yield from fields(part, path)
        for name, part in node.get("properties", {}).items():
            yield (inner := f"{path}.{name}".lstrip(".")), name in node.get("required", ())
            yield from fields(part, inner)

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            subject = f"api {method.upper()} {re.sub('{.*?}', '{}', path)}"
            given = []
            for one in operation.get("parameters", ()):
                if one["in"] == "query":
                    given += [(name := f"?{one['name']}", one.get("required", False))]
                    given += fields(one["schema"], name)
            for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
                given += [(media_type, False), *fields(body["schema"])]
            yield subject, [name for name, _ in given]
            yield f"{subject} needs", [name for name, is_required in given if is_required]
            for status, response in operation["responses"].items():
                if status.startswith("2"):
                    bodies = response.get("content", {}).values()
                    names = [name for body in bodies for name, _ in fields(body["schema"])]
                    yield f"{subject} answers {status}", [name for name in names if "=" not in name]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(IPPANN_DATA=folder, DJANGO_SETTINGS_MODULE="ippann.settings")
        django.setup()
        print(json.dumps(surface()))
