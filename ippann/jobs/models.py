from __future__ import annotations

from django.db import models

from ippann.jobs.kinds import KINDS


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (State.QUEUED, State.RUNNING)


class Job(models.Model):
    """Background work on a project. It names what to bring up to date, so requests can share it."""

    project = models.ForeignKey("projects.Project", models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=20)
    part = models.PositiveSmallIntegerField(default=0, help_text="Parts can run side by side.")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    detail = models.TextField(blank=True, help_text="How far it has got, or why it failed.")
    fraction = models.FloatField(null=True)
    attempt = models.PositiveIntegerField(default=0, help_text="Only the latest may write.")
    crashes = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=300, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    seen_at = models.DateTimeField(help_text="When it was last sent, or its worker last heard of.")

    class Meta:
        ordering = ("-pk",)
        indexes = [models.Index(fields=["state", "seen_at"])]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "kind", "part", "state"],
                condition=models.Q(state__in=["queued", "running"]),
                name="one_job_waiting_and_one_running",
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return KINDS[self.kind].title

    @property
    def is_unfinished(self) -> bool:
        return self.state in UNFINISHED
