from __future__ import annotations

from datetime import datetime

from django.conf import settings
from django.db import models
from django.urls import reverse

from ippann.projects.models import Document, Project, Sentence
from ippann.web.fields import ExactJSON


class Preview(models.Model):
    """A record of the trees as they stood when a user previewed a replacement."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="previews")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    rule = models.CharField(max_length=64, help_text="A digest of the pattern and the script.")
    heads = models.CharField(max_length=64, help_text="A digest of the head rules, if they matter.")
    stamps = models.BinaryField(help_text="The ids of the sentences, and their revisions.")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"preview {self.pk}"


class Revision(models.Model):
    """A replacement, a fix from the work queue, an update from a file, or the undoing of one."""

    class State(models.TextChoices):
        PENDING = "pending"
        APPLIED = "applied"
        FAILED = "failed", "Not applied"

    project = models.ForeignKey(Project, models.CASCADE, related_name="revisions")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    title = models.TextField(blank=True, help_text="Unless its pattern and script say it best.")
    pattern = models.TextField(blank=True)
    script = models.TextField(blank=True)
    change_words = models.BooleanField(default=False)
    preview = models.ForeignKey(Preview, models.SET_NULL, null=True, related_name="revisions")
    unticked = ExactJSON(default=list)
    renaming = ExactJSON(null=True, help_text="What it does to the tag set.")
    labels = ExactJSON(default=list, help_text="Those that it brings in, as kinds and names.")
    document = models.ForeignKey(
        Document, models.CASCADE, null=True, related_name="+", help_text="If it is an update."
    )
    undoes = models.ForeignKey("self", models.CASCADE, null=True, related_name="undoings")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    detail = models.TextField(blank=True, help_text="Why it was not applied.")
    reached = models.BigIntegerField(null=True, help_text="The last sentence that is prepared.")
    trees = models.PositiveIntegerField(default=0, help_text="Those that it changed.")
    hits = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)
    applied_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        if self.title or not self.script:  # a CorpusSearch query has its commands in it
            return self.title or " ".join(self.pattern.rpartition("query:")[2].split())
        return f"{self.pattern} → {'; '.join(self.script.splitlines())}"

    def get_absolute_url(self) -> str:
        return reverse("revision", args=[self.project.slug, self.pk])

    def standing_changes(self) -> models.QuerySet[Change]:
        """Select the changes that it has made, and that no undo has put back."""
        put_back = Change.objects.filter(revision__undoes=self, applied=True)
        return self.changes.filter(applied=True).exclude(sentence__in=put_back.values("sentence"))


class Change(models.Model):
    """What a revision makes of one sentence. It takes effect when the whole revision is applied,
    and only if the sentence's own `revision` count is then still equal to `stamp`."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="changes")
    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="changes")
    stamp = models.PositiveIntegerField()
    is_draft = models.BooleanField(help_text="Whether it is to an imported, unconfirmed tree.")
    hits = models.PositiveIntegerField(default=0)
    applied = models.BooleanField(default=False)
    remark = models.TextField(
        blank=True, help_text="What was left alone and why, or any new words."
    )
    tokens = ExactJSON(null=True, help_text="If they change.")
    before = ExactJSON(null=True)
    after = ExactJSON(null=True)
    columns = ExactJSON(null=True, help_text="Those that an update sets, as they were and are.")
    group = models.PositiveIntegerField(
        null=True, help_text="The same for an update's changes that can only be undone together."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["revision", "sentence"], name="change_once")]

    def __str__(self) -> str:
        return f"change to sentence {self.sentence_id}"

    @property
    def created_at(self) -> datetime:
        """The time at which it stands in the sentence's history."""
        return self.revision.applied_at or self.revision.created_at


class Suggestion(models.Model):
    """An entry of the work queue. One that is dismissed is kept, so that it does not come back."""

    class State(models.TextChoices):
        OPEN = "open"
        FIXED = "fixed"
        DISMISSED = "dismissed"

    project = models.ForeignKey(Project, models.CASCADE, related_name="suggestions")
    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="+")
    tokens = ExactJSON(help_text="The sentence's, which its node is counted in.")
    verb = models.CharField(max_length=20)
    node = ExactJSON()
    label = models.CharField(max_length=100, blank=True)
    context = models.TextField(help_text="The part of the tree that it is about, as it stood.")
    gain = models.FloatField(help_text="In log-probability.")
    usual = ExactJSON(null=True, help_text="How the same words are mostly analysed.")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    revision = models.ForeignKey(Revision, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"suggestion for sentence {self.sentence_id}"
