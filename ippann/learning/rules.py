"""A version's grammar, laid out for a linguist to read."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ippann.parsers.model_cache import model_named
from parser_core.grammars import PCFG, Inspection, Word, inspect, sample
from parser_core.model import WrittenModel, fragments_of, rules_of, subcategories_of

SAMPLES, FRAGMENTS = 5, 15


class Overview(NamedTuple):
    grammar: PCFG
    inspection: Inspection
    is_written: bool
    phrases: dict[str, int]  # each label's number of rules
    tags: dict[str, int]  # the same, for those that give only words


class Row(NamedTuple):
    children: list[tuple[str, bool]]  # the text, and whether it is a word
    probability: float


@lru_cache(maxsize=4)
def overview(key: str) -> Overview:
    model = model_named(key)
    grammar = rules_of(model)
    found = Overview(grammar, inspect(grammar), isinstance(model, WrittenModel), {}, {})
    for label, rules in sorted(grammar.by_label.items()):
        if rules:
            is_tag = all(rule.word is not None for rule in rules)
            (found.tags if is_tag else found.phrases)[label] = len(rules)
    return found


def rules_for(grammar: PCFG, label: str) -> list[Row]:
    return [
        Row([(x.text, True) if isinstance(x, Word) else (x, False) for x in rhs], probability)
        for _, rhs, probability in sorted(grammar.by_label[label], key=lambda r: -r.probability)
    ]


def classic(key: str, label: str) -> dict[str, object]:
    """Return what a version's classic grammars say of a label. The start symbol stands for any."""
    found = overview(key)
    if found.is_written:
        return {}
    model, root = model_named(key), None if label == found.grammar.start else label
    return {
        "has_subcategories": bool(every := subcategories_of(model)),
        "subcategories": [one for one in every if one.label == label],
        "fragments": fragments_of(model, root, FRAGMENTS),
    }


@lru_cache(maxsize=32)
def sentences(key: str, seed: int) -> list[str]:
    return [" ".join(words) for words in sample(overview(key).grammar, SAMPLES, seed)]
