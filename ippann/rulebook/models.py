from __future__ import annotations

from django.db import models

from ippann.projects.models import Project
from ippann.web.fields import ExactJSON


class StoredCensus(models.Model):
    """The latest `Census` of a project. It can always be taken again, so backups leave it out."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+", primary_key=True)
    digests = ExactJSON(help_text="Of the rules that were counted.")
    failures = ExactJSON(help_text="Why a validator could not count, by its rule's digest.")
    arrays = models.BinaryField()

    def __str__(self) -> str:
        return f"census of project {self.pk}"
