from __future__ import annotations

from django.conf import settings
from django.db import models
from django.urls import reverse

from ippann.projects.models import Document, Sentence
from ippann.revisions.models import Revision
from ippann.transfer.models import Version, unpacked
from ippann.web.fields import ExactJSON
from parser_core.formats import Source


class Update(models.Model):
    """What a revision of one document did besides its changes to single sentences.

    The revision is an update from a file, the settling of a conflict, or the undoing of either.
    """

    revision = models.OneToOneField(Revision, models.CASCADE, primary_key=True)
    version = models.ForeignKey(Version, models.SET_NULL, null=True, related_name="+")
    order = ExactJSON(default=list, help_text="The sentences before it, if their places changed.")
    exported_as = ExactJSON(null=True, help_text="The document's before it, if that changed.")
    changed = models.PositiveIntegerField(default=0)
    added = models.PositiveIntegerField(default=0)
    removed = models.PositiveIntegerField(default=0)
    moved = models.PositiveIntegerField(default=0)
    notes = ExactJSON(default=list)
    is_undone = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"update {self.pk}"


class Conflict(models.Model):
    """A place where a file and the project have changed the same thing.

    The project's side stays in its sentences, and the file's side is kept here. The four lists of
    trees are as the merge found and made them.
    """

    class Kind(models.TextChoices):
        TREES = "trees", "Both changed the same part of the tree"
        DELETED_BY_US = "deleted_by_us", "Changed in the file, but removed here"
        DELETED_BY_THEM = "deleted_by_them", "Removed in the file, but changed here"
        CUTS = "cuts", "Split or joined on one side, and changed on the other"
        ADDED = "added", "Two new sentences have the same ID"
        TEXT = "text", "Both changed the text between the trees"
        BLIND = "blind", "Changed in the file while it was being annotated twice"

    document = models.ForeignKey(Document, models.CASCADE, related_name="conflicts")
    update = models.ForeignKey(Update, models.CASCADE, related_name="conflicts")
    kind = models.CharField(max_length=20, choices=Kind)
    sentences = ExactJSON(help_text="The ids of those on the project's side.")
    follows = models.ForeignKey(
        Sentence, models.SET_NULL, null=True, related_name="+", help_text="The sentence before it."
    )
    words = models.TextField()
    place = models.PositiveIntegerField(help_text="Where its side begins in the file, or would.")
    positions = ExactJSON(help_text="Of its trees in the file.")
    key = models.CharField(max_length=64, help_text="A digest of the base and the file's side.")
    is_words = models.BooleanField(help_text="Whether its sides are words with no trees.")
    base = ExactJSON()
    our_way = ExactJSON()
    their_way = ExactJSON()
    closed_by = models.ForeignKey(
        Update,
        models.SET_NULL,
        null=True,
        related_name="closed",
        help_text="Its settling, or the update from a newer file that took its place.",
    )
    is_settled = models.BooleanField(default=False, help_text="Whether a person closed it.")

    class Meta:
        ordering = ("document_id", "pk")

    def __str__(self) -> str:
        return self.words

    def get_absolute_url(self) -> str:
        return reverse("file_conflict", args=[self.document.project.slug, self.pk])


class Offer(models.Model):
    """An uploaded file that waits for its uploader to say whether it updates a document."""

    document = models.ForeignKey(Document, models.CASCADE, related_name="offers")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.TextField()
    choices = ExactJSON(help_text="How to import it, if it is to be a document of its own.")
    outcome = ExactJSON(null=True, help_text="The counts and the stamp of its latest preview.")
    refusal = models.TextField(blank=True, help_text="Why it cannot update the document.")
    created_at = models.DateTimeField(auto_now_add=True)
    content = models.BinaryField()

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("offer", args=[self.document.project.slug, self.pk])

    def source(self) -> Source:
        return unpacked(self.name, bytes(self.content))
