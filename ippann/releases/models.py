from __future__ import annotations

from django.conf import settings
from django.db import models
from django.urls import reverse

from ippann.projects.models import Project
from ippann.web.fields import ExactJSON


class Release(models.Model):
    """A project's trees at one instant, with all else that their export depends on.

    It refers to no document or sentence, so it outlives them. One with no name stands for today
    in a comparison, and is soon deleted.
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="releases")
    name = models.CharField(max_length=100, blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(null=True, help_text="Null while it waits for its job.")
    stamp = models.CharField(max_length=32, blank=True, help_text="Of the treebank at that time.")
    trees = models.PositiveIntegerField(default=0)
    outstanding = ExactJSON(default=dict, help_text="Counts of the work that was still open.")
    settings = ExactJSON(default=dict, help_text="The scheme, head rules and label definitions.")
    documents = ExactJSON(default=list, help_text="Each as the fields of a `StoredDocument`.")

    class Meta:
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(
                fields=["project", "name"], condition=~models.Q(name=""), name="release_named_once"
            )
        ]

    def __str__(self) -> str:
        return self.name or "today"

    def get_absolute_url(self) -> str:
        return reverse("release", args=[self.project.slug, self.pk])


class Block(models.Model):
    """A run of a document's sentences, which all releases share for as long as it is unchanged."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=32, help_text="Of its content before compression.")
    content = models.BinaryField(help_text="A JSON line for each sentence, compressed by zlib.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "digest"], name="stored_once")]

    def __str__(self) -> str:
        return self.digest


class Comparison(models.Model):
    """The changes from one release to another, as far as they have been found."""

    old = models.ForeignKey(Release, models.CASCADE, related_name="+")
    new = models.ForeignKey(Release, models.CASCADE, related_name="+")
    compared = models.PositiveIntegerField(default=0, help_text="The pairs of documents done.")
    is_finished = models.BooleanField(default=False)
    changes = ExactJSON(default=list, help_text="Each as the fields of a `Change`.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["old", "new"], name="compared_once")]

    def __str__(self) -> str:
        return f"from {self.old} to {self.new}"
