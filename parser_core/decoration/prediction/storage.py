"""A decorator as members of a zip archive: JSON and raw numbers, as its difference from another."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from parser_core.decoration.prediction.classifier import Classifier
from parser_core.decoration.prediction.decorator import Decorator
from parser_core.decoration.prediction.licensers import Licensers
from parser_core.decoration.prediction.loglinear import LogLinear, checked_count
from parser_core.decoration.suffixes import are_functions
from parser_core.formats import SPELLING
from parser_core.schemes import Scheme, Survey

DECORATOR_MEMBER = "decorator.json"


def decorator_members(decorator: Decorator, base: Decorator) -> dict[str, bytes]:
    """Return the members by name. Weights are a bit for each that differs, then those values."""
    members, licensed = {}, base.licensers.counts
    described: dict[str, Any] = {
        "style": sorted(decorator.style),
        "survey": decorator.survey.to_json(),
        "scheme": decorator.given and decorator.given.to_json(),
        **{name: model.to_json(base.models[name]) for name, model in decorator.models.items()},
        "licensers": [
            (*key, n) for key, n in decorator.licensers.counts.items() if licensed.get(key) != n
        ],
        "links": {"counts": [(*key, n) for key, n in decorator.links.counts.items()]},
    }
    for name, one in (("functions", decorator.functions), ("empties", decorator.empties)):
        described[name] = {"counts": one.counts, "parts": one.parts}
    for name in ("functions", "empties", "links"):
        model = getattr(decorator, name).model
        described[name] |= {"temperature": model.temperature, "seen": model.seen}
        difference = model.difference(getattr(base, name).model)
        members[f"decorator/{name}.bits"], members[f"decorator/{name}.i16"] = difference
    return {DECORATOR_MEMBER: json.dumps(described, separators=(",", ":")).encode(), **members}


def read_decorator(described: Any, read: Callable[[str], bytes], base: Decorator) -> Decorator:
    """Read a decorator, given its JSON member and a function that reads the other members.

    Damage raises a ValueError, a LookupError or a TypeError.
    """

    def model(name: str, old: LogLinear) -> LogLinear:
        bits, values = read(f"decorator/{name}.bits"), read(f"decorator/{name}.i16")
        return old.with_difference(bits, values, described[name])

    def classifier(name: str, old: Classifier) -> Classifier:
        return old.with_classes(described[name], model(name, old.model))

    functions = classifier("functions", base.functions)
    if not all(are_functions(tags) for own in functions.counts.values() for tags in own):
        raise ValueError
    links = {
        (str(a), str(b), str(c)): checked_count(n) for a, b, c, n in described["links"]["counts"]
    }
    licensed = {(str(a), str(b)): checked_count(n) for a, b, n in described.get("licensers", ())}
    return replace(
        base,
        licensers=Licensers({**base.licensers.counts, **licensed}),
        functions=functions,
        empties=classifier("empties", base.empties),
        links=replace(base.links, model=model("links", base.links.model), counts=links),
        models={
            name: model.with_json(described[name]) if name in described else model
            for name, model in base.models.items()
        },
        style=SPELLING.intersection(described["style"]),
        survey=Survey.from_json(dict(described.get("survey", {}))),
        given=Scheme.from_json(scheme) if (scheme := described.get("scheme")) else None,
    )
