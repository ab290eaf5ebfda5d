from __future__ import annotations

from django.conf import settings
from django.db import models
from django.urls import reverse

from ippann.projects.models import Project, Sentence
from parser_core import rules

MAX_NAME, MAX_MESSAGE, MAX_PATTERN, MAX_FIX, MAX_REASON = 100, 500, 20_000, 5_000, 500


class ProjectRules(models.Model):
    """The stamp by which a project's compiled rules are cached. Writers of rules lock this row."""

    project = models.OneToOneField(
        Project, models.CASCADE, related_name="stored_rules", primary_key=True
    )
    stamp = models.CharField(max_length=32, help_text="Changes whenever a rule does.")

    def __str__(self) -> str:
        return f"rules of project {self.pk}"


class Severity(models.TextChoices):
    ERROR = "error"
    WARNING = "warning"


class Rule(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="rules")
    name = models.CharField(max_length=MAX_NAME)
    message = models.TextField()
    pattern = models.TextField()
    severity = models.CharField(max_length=10, choices=Severity, default=Severity.ERROR)
    fix = models.TextField(blank=True)
    enabled = models.BooleanField(default=True)
    too_slow = models.TextField(blank=True, help_text="Why it was switched off, if for that.")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", help_text="Who last saved it."
    )
    version = models.PositiveIntegerField(default=0, help_text="Counts the changes to it.")

    class Meta:
        ordering = ("name",)
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="rule_once")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("rule", args=[self.project.slug, self.pk])

    @property
    def plain(self) -> rules.Rule:
        """The rule as the core takes it."""
        return rules.Rule(
            self.name, self.message, self.pattern, self.severity, self.fix, self.enabled
        )


class Waiver(models.Model):
    """An accepted exception to a rule. It holds for the node that has its `key`, in any tree of
    the sentence, so it lapses when that node changes."""

    rule = models.ForeignKey(Rule, models.CASCADE, related_name="waivers")
    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="waivers")
    key = models.CharField(max_length=64)
    node = models.TextField(help_text="Its label and its words, for lists.")
    reason = models.TextField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    blind = models.BooleanField(
        default=False, help_text="Made in one of two blind trees, and private until it is settled."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(fields=["sentence", "rule", "key", "user"], name="waiver_once")
        ]

    def __str__(self) -> str:
        return f"waiver of rule {self.rule_id} in sentence {self.sentence_id}"
