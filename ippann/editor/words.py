"""What the editor's page needs for the rows under the words, and for secondary edges."""

from __future__ import annotations

from typing import Any

from ippann.annotation.working_copy import WorkingCopy
from parser_core.decoration import ATTRIBUTES, SECONDARY_EDGES

MOST_VALUES = 500


def for_editor(work: WorkingCopy) -> dict[str, Any]:
    """List the values that each tag has had, and those of the scheme, which have no tag."""
    models = work.decorator.models if work.model else {}
    classifiers = models[ATTRIBUTES.name].classifiers if models else {}
    return {
        "values": [
            {"row": name, "tag": tag, "values": sorted(counts, key=lambda value: -counts[value])}
            for name, classifier in classifiers.items()
            for tag, counts in classifier.counts.items()
        ]
        + [
            {"row": name, "tag": None, "values": values[:MOST_VALUES]}
            for name, values in work.scheme.attributes.items()
        ],
        "mayShare": work.scheme.uses(SECONDARY_EDGES.name)
        or any(mark.edges for mark in work.state.decoration.marks),
    }
