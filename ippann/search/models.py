from __future__ import annotations

from django.db import models

from ippann.projects.models import Project
from ippann.web.fields import ExactJSON


class Consistency(models.Model):
    """The latest consistency report."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+", primary_key=True)
    trees = models.PositiveIntegerField()
    found = models.PositiveIntegerField()
    variations = ExactJSON(help_text="The first of those found.")
    made_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"consistency of project {self.pk}"
