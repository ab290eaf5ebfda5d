from __future__ import annotations

from django.db import models

from ippann.projects.models import Project


class Query(models.Model):
    """A saved query, in any language that the search reads."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="queries")
    name = models.CharField(max_length=100)
    text = models.TextField()

    class Meta:
        ordering = ("pk",)
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="query_once")]

    def __str__(self) -> str:
        return self.name
