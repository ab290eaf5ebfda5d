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
    decoration = ExactJSON(default=dict, help_text="The same, for each layer of decoration.")
    confusions = ExactJSON(default=list, help_text="A layer and two labels, for each.")
    unshared = models.PositiveIntegerField(help_text="Constituents that only one tree has.")
    differences = models.PositiveIntegerField(help_text="Those in the decoration too.")

    class Meta:
        indexes = [
            models.Index(fields=["project", "first", "second", "sentence"]),
            models.Index(fields=["project", "-unshared", "-differences"]),
            models.Index(fields=["project", "-differences", "-unshared"]),
        ]

    def __str__(self) -> str:
        return f"pairing of sentence {self.sentence_id}"


class PairTotals(models.Model):
    """The sums of two annotators' pairings. They follow from those, and are kept for speed."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="pair_totals")
    first = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    second = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    checksum = models.BigIntegerField(help_text="Of the ids of the pairings that are summed.")
    totals = ExactJSON()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "first", "second"], name="one_total_a_pair")
        ]

    def __str__(self) -> str:
        return f"totals of users {self.first_id} and {self.second_id}"
