"""Questions about annotations that other apps ask."""

from __future__ import annotations

from django.db.models import Exists, OuterRef, QuerySet

from ippann.annotation.models import Annotation
from ippann.projects.models import Sentence


def needing_confirmation(sentences: QuerySet[Sentence]) -> QuerySet[Sentence]:
    """Keep the sentences that have a confirmed tree, and someone's saved edits beyond it."""
    edited = Annotation.objects.filter(sentence=OuterRef("pk"), edited=True)
    return sentences.filter(Exists(edited), confirmed_at__isnull=False)
