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


class Block(models.Model):
    """The search index of the sentences whose ids fall in one range. It can always be made again,
    so backups leave it out."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    number = models.PositiveIntegerField()
    key = models.CharField(max_length=32, unique=True, help_text="New whenever it is rewritten.")
    format = models.PositiveSmallIntegerField()
    stamps = models.BinaryField(help_text="The ids of its sentences, and then their revisions.")
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="block_once")]

    def __str__(self) -> str:
        return f"block {self.number} of project {self.project_id}"
