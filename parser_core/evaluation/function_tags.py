"""How often the proposed function tags are right, given the right brackets."""

from __future__ import annotations

from collections.abc import Iterable

from parser_core.model import Model
from parser_core.trees import Tree


def function_accuracy(model: Model, trees: Iterable[Tree]) -> dict[str, float]:
    """Return the shares of phrases whose whole set of tags is right, if the gold trees have any."""
    results = [
        (bool(gold), gold == proposed)
        for tree in trees
        for node, gold, proposed in zip(
            tree.constituents, tree.functions, model.function_tags(tree), strict=True
        )
        if not node.is_tag
    ]
    if not (tagged := [right for has_any, right in results if has_any]):
        return {}
    return {
        "function_accuracy": sum(right for _, right in results) / len(results),
        "function_accuracy_where_tagged": sum(tagged) / len(tagged),
    }
