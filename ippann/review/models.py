from __future__ import annotations

from django.conf import settings
from django.db import models

from ippann.projects.models import Project, Sentence
from ippann.web.fields import ExactJSON


class Pairing(models.Model):
    """How a sentence's two trees compared when the second came in, before anyone had seen both."""

    sentence = models.OneToOneField(Sentence, models.CASCADE, related_name="pairing")
    project = models.ForeignKey(Project, models.CASCADE, related_name="pairings")
    first = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    second = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    length = models.PositiveIntegerField()
    phrases = ExactJSON(help_text="By label: how often the first has it, the second, and both.")
    tags = ExactJSON()
    unshared = models.PositiveIntegerField(help_text="Constituents that only one tree has.")
    differences = models.PositiveIntegerField(help_text="Those in the decoration too.")

    def __str__(self) -> str:
        return f"pairing of sentence {self.sentence_id}"
