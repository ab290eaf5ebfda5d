from __future__ import annotations

from django.db import models

from ippann.projects.models import Project, Sentence
from ippann.web.fields import ExactJSON

LOWEST, USUAL, HIGHEST = 0.5, 0.9, 0.999
"""The range of thresholds, and the default."""


class Policy(models.Model):
    """A project's threshold, with the estimates from which a manager chooses it."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+", primary_key=True)
    threshold = models.FloatField(default=USUAL, help_text="Anything less sure is asked about.")
    tradeoff = ExactJSON(null=True, help_text="The questions and errors at several thresholds.")

    def __str__(self) -> str:
        return f"quick check in project {self.pk}"

    @classmethod
    def of(cls, project: Project) -> Policy:
        return cls.objects.filter(project=project).first() or cls(project=project)


class QuickCheck(models.Model):
    """The figures of one sentence's quick check. Its tree is `Sentence.checked`."""

    sentence = models.OneToOneField(Sentence, models.CASCADE, related_name="+", primary_key=True)
    project = models.ForeignKey(Project, models.CASCADE, related_name="quick_checks")
    threshold = models.FloatField()
    questions = models.PositiveIntegerField()
    expected_errors = models.FloatField(help_text="By the parser's own confidences.")
    errors = models.PositiveIntegerField(
        null=True, help_text="Those found by reading it in full, if it was drawn for that."
    )

    def __str__(self) -> str:
        return f"quick check of sentence {self.pk}"
