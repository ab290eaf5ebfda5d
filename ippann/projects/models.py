from __future__ import annotations

from django.conf import settings
from django.db import models
from django.urls import reverse


class Project(models.Model):
    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=200)
    model = models.CharField(max_length=100, blank=True, choices=[("english", "English")])
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.slug])


class Kind(models.TextChoices):
    TEXT = "text", "Running text"
    TOKENS = "tokens", "Tokenised, one sentence a line"
    DRAFT = "draft", "Trees to correct"
    GOLD = "gold", "Finished trees"


class Document(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="documents")
    name = models.CharField(max_length=255)
    kind = models.CharField(max_length=10, choices=Kind)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name


class Status(models.TextChoices):
    NEW = "new"
    IN_PROGRESS = "in_progress", "In progress"
    SKIPPED = "skipped"
    CONFIRMED = "confirmed"
    REOPENED = "reopened"  # edited since it was confirmed
    TOO_LONG = "too_long", "Too long"


class Sentence(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="sentences")
    document = models.ForeignKey(Document, models.CASCADE, related_name="sentences")
    position = models.PositiveIntegerField()
    tokens = models.JSONField()
    status = models.CharField(max_length=12, choices=Status, default=Status.NEW)
    source = models.TextField(blank=True, help_text="The imported tree, as it was written.")
    confirmed = models.JSONField(null=True, help_text="The confirmed skeleton's reading order.")
    export = models.TextField(blank=True, help_text="The confirmed tree with its decoration.")

    class Meta:
        ordering = ("document_id", "position")
        indexes = [
            models.Index(fields=["project", "document", "position"]),
            models.Index(fields=["project", "status", "document", "position"]),
        ]

    def __str__(self) -> str:
        return " ".join(self.tokens)

    def get_absolute_url(self) -> str:
        return reverse("editor", args=[self.pk])


class Label(models.Model):
    """A label or tag that the project's own trees use."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="labels")
    name = models.CharField(max_length=100)
    is_tag = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "name", "is_tag"], name="label_once")
        ]

    def __str__(self) -> str:
        return self.name
