"""A decorator as members of a zip archive: JSON and raw numbers, as its difference from another."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from parser_core.decoration.prediction.classifier import MOST_CLASSES, Classifier
from parser_core.decoration.prediction.decorator import SPELLING, Decorator
from parser_core.decoration.prediction.lemmas import Lemmatiser
from parser_core.decoration.prediction.licensers import Licensers
from parser_core.decoration.prediction.loglinear import LogLinear
from parser_core.decoration.suffixes import are_functions
from parser_core.trees import check_tokens

DECORATOR_MEMBER = "decorator.json"
_MOST_COUNT = 10**12


def decorator_members(decorator: Decorator, base: Decorator) -> dict[str, bytes]:
    """Of the weights, a bit for each that differs, and then the values of those."""
    members, known, licensed = {}, base.lemmas.counts, base.licensers.counts
    described: dict[str, Any] = {
        "style": sorted(decorator.style),
        "lemmas": [(*key, n) for key, n in decorator.lemmas.counts.items() if known.get(key) != n],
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
        differs = model.weights != getattr(base, name).model.weights
        members[f"decorator/{name}.bits"] = np.packbits(differs).tobytes() if differs.any() else b""
        members[f"decorator/{name}.i16"] = model.weights[differs].astype("<i2").tobytes()
    return {DECORATOR_MEMBER: json.dumps(described, separators=(",", ":")).encode(), **members}


def read_decorator(described: Any, read: Callable[[str], bytes], base: Decorator) -> Decorator:
    """`described` is the JSON member. Damage raises a ValueError, a LookupError or a TypeError."""

    def model(name: str, old: LogLinear) -> LogLinear:
        weights, temperature = old.weights, float(described[name]["temperature"])
        if bits := read(f"decorator/{name}.bits"):
            if 8 * len(bits) != len(weights):
                raise ValueError
            weights = weights.copy()
            differs = np.unpackbits(np.frombuffer(bits, np.uint8)).view(bool)
            weights[differs] = np.frombuffer(read(f"decorator/{name}.i16"), "<i2")
        if not 0.1 <= temperature <= 10:
            raise ValueError
        return LogLinear(old.templates, weights, temperature, _count(described[name]["seen"], 0))

    def classifier(name: str, old: Classifier) -> Classifier:
        counts = {
            label: {one: _count(count) for one, count in dict(own).items()}
            for label, own in dict(described[name]["counts"]).items()
        }
        parts = tuple(described[name]["parts"])
        new = replace(old, model=model(name, old.model), counts=counts, parts=parts)
        if any(not 1 < len(menu.names) <= MOST_CLASSES + 1 for menu in new.menus.values()):
            raise ValueError
        return new

    functions = classifier("functions", base.functions)
    if not all(are_functions(tags) for own in functions.counts.values() for tags in own):
        raise ValueError
    lemmas = dict(base.lemmas.counts)
    for word, tag, lemma, count in described["lemmas"]:
        check_tokens([word, tag, lemma or word])
        lemmas.pop((word, tag, lemma), None)
        lemmas[word, tag, lemma] = _count(count)
    links = {(str(a), str(b), str(c)): _count(n) for a, b, c, n in described["links"]["counts"]}
    licensed = {(str(a), str(b)): _count(n) for a, b, n in described.get("licensers", ())}
    return replace(
        base,
        licensers=Licensers({**base.licensers.counts, **licensed}),
        functions=functions,
        empties=classifier("empties", base.empties),
        links=replace(base.links, model=model("links", base.links.model), counts=links),
        lemmas=Lemmatiser(lemmas) if described["lemmas"] else base.lemmas,
        style=SPELLING.intersection(described["style"]),
    )


def _count(value: object, least: int = 1) -> int:
    if not (isinstance(value, int) and least <= value < _MOST_COUNT):
        raise ValueError
    return value
