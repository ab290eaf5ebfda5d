from __future__ import annotations

from typing import Any

from django.db.models import Count, Q, TextField
from django.db.models.functions import Cast

from ippann.parsers.given import alignment_of, guides_of
from ippann.projects import selectors
from ippann.projects.models import LinkDictionary, Project, Sentence
from parser_core.scorers import Dependencies


def overview(project: Project) -> dict[str, Any]:
    """Count, for each document, how many of its sentences have each guide."""
    rows = project.sentences.order_by().alias(links=Cast("linkage", TextField()))
    counts = rows.values("document").annotate(
        total=Count("pk"),
        with_dependencies=Count("dependencies"),
        with_translation=Count("translation"),
        with_linkage=Count("linkage", filter=~Q(links="[]")),
    )
    names = dict(selectors.documents(project).values_list("pk", "name"))
    dictionaries = LinkDictionary.objects.filter(project=project)
    return {
        "dictionary": dictionaries.values_list("name", flat=True).first() or "",
        "documents": [
            {"name": names[row["document"]], **row}
            for row in counts.order_by("document_id")
            if row["document"] in names
        ],
    }


def shown_guides(sentence: Sentence) -> dict[str, Any]:
    """Describe a sentence's guides for the editor, with the `tokens` that they were made for."""
    guides = guides_of(sentence, tokens := sentence.tokens)
    return {
        "tokens": tokens,
        "any": bool(guides),
        "translation": (sentence.translation or {}).get("tokens", []),
        "links": alignment_of(sentence, tokens).get("links", []),
        "arcs": next((one._asdict() for one in guides if isinstance(one, Dependencies)), None),
    }
