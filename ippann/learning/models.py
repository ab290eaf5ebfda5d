from __future__ import annotations

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from ippann.projects.models import Project
from ippann.web.fields import ExactJSON
from parser_core.model import BUNDLED
from parser_core.training import ALPHA, RETRAIN_EVERY, Policy


class Learning(models.Model):
    """How a project's parser learns."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+", primary_key=True)
    online = models.BooleanField(
        "Learn from each confirmed tree",
        default=True,
        help_text="While this is off, the parser changes only when you train or choose one.",
    )
    alpha = models.FloatField(
        "Step decay α",
        default=ALPHA,
        validators=[MinValueValidator(0.5), MaxValueValidator(1)],
        help_text="From 0.5, which favours the latest trees, to 1, where all weigh the same.",
    )
    mini_batch = models.PositiveSmallIntegerField(
        "Trees in a step", default=1, validators=[MinValueValidator(1), MaxValueValidator(50)]
    )
    unannotated = models.BooleanField("Learn from unannotated text too", default=False)
    retrain_every = models.PositiveIntegerField(
        "Train anew after this many trees",
        default=RETRAIN_EVERY,
        validators=[MaxValueValidator(1_000_000)],
        help_text="With 0, only on request.",
    )
    scorer = models.CharField(max_length=300, default="features")
    start = models.CharField(max_length=100, blank=True, help_text="What training starts from.")
    wanted = models.CharField(
        max_length=100, blank=True, help_text="The parser to use once its encoder has come."
    )
    trained_at = models.DateTimeField(null=True, help_text="When training last began.")
    chosen_at = models.DateTimeField(null=True, help_text="When someone last chose the parser.")
    requested = models.BigIntegerField(null=True, help_text="The last training job asked for.")
    record = ExactJSON(default=list, help_text="How the live version did on trees new to it.")

    def __str__(self) -> str:
        return f"learning in project {self.pk}"

    @property
    def policy(self) -> Policy:
        return Policy(self.scorer, self.alpha, self.mini_batch, self.retrain_every)

    @classmethod
    def of(cls, project: Project) -> Learning:
        start = project.model if project.model in BUNDLED else ""
        return cls.objects.get_or_create(project=project, defaults={"start": start})[0]


class Score(models.Model):
    """How a version, or the bundled model, does on a project's held-out trees."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="scores")
    key = models.CharField(max_length=100)
    efforts = ExactJSON(default=dict, help_text="By each tree's id and stamp.")
    trees = models.PositiveIntegerField(default=0)
    f1 = models.FloatField(null=True)
    tcac = models.FloatField(null=True)
    milestone = models.BooleanField(default=False, help_text="Scored on every held-out tree.")

    class Meta:
        indexes = [models.Index(fields=["project", "milestone"])]
        constraints = [models.UniqueConstraint(fields=["project", "key"], name="one_score_each")]

    def __str__(self) -> str:
        return f"score of {self.key}"
