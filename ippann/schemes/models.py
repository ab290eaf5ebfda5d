from __future__ import annotations

from django.db import models

from ippann.projects.models import Project
from ippann.web.fields import ExactJSON


class ProjectScheme(models.Model):
    """What a project's scheme is made from: a survey of its trees, and its managers' settings."""

    project = models.OneToOneField(
        Project, models.CASCADE, related_name="stored_scheme", primary_key=True
    )
    survey = ExactJSON(null=True, help_text="Null until the project's trees have been surveyed.")
    settings = ExactJSON(default=dict, help_text="What managers have set, which outranks it.")
    definitions = ExactJSON(default=dict, help_text="Of labels, from imported files' headers.")
    stamp = models.CharField(max_length=32, help_text="Changes whenever the rest does.")

    def __str__(self) -> str:
        return f"scheme of project {self.pk}"
