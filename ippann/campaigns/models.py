from __future__ import annotations

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from ippann.projects.models import Document, Project, Sentence, Status
from ippann.web.fields import ExactJSON
from parser_core.selection import ALIASES, DEFAULT, STRATEGIES, strategy_named

UNRANKED = -1e18
BEGUN = (Status.HALF_DONE, Status.IN_PROGRESS)


class Rule(models.TextChoices):
    POOL = "pool", "When the pool is used up"
    SENTENCES = "sentences", "After a number of sentences"
    CORRECTIONS = "corrections", "After a number of corrections"
    F1 = "f1", "At an F1 on the held-out trees"


def strategies() -> list[tuple[str, str]]:
    return [(name, strategy_named(name).title) for name in [*STRATEGIES, *ALIASES]]


class Campaign(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="campaigns")
    strategy = models.CharField(max_length=30, choices=strategies, default=DEFAULT)
    batch_size = models.PositiveSmallIntegerField(
        default=10, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    documents = models.ManyToManyField(Document, blank=True, related_name="+")
    stop = models.CharField(max_length=15, choices=Rule, default=Rule.POOL)
    target = models.FloatField(null=True, blank=True, validators=[MinValueValidator(1)])
    model = models.CharField(max_length=100, blank=True, help_text="What it is ranked with.")
    round = models.PositiveIntegerField(default=0, help_text="Counts the rankings.")
    due = models.PositiveIntegerField(default=0, help_text="Sentences in the latest ranking.")
    to_rank = models.IntegerField(default=0, help_text="Those still to go; counting them is slow.")
    ranked_at = models.DateTimeField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(
                fields=["project"], condition=models.Q(ended_at=None), name="one_campaign_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return strategy_named(self.strategy).title


class Candidate(models.Model):
    """A sentence of a campaign's pool."""

    class Place(models.IntegerChoices):
        WAITING = 0
        IN_BATCH = 1
        RESERVED = 2  # to be held out, so that no strategy may see it

    class Due(models.IntegerChoices):
        NO = 0
        STALE = 1
        NEW = 2
        NEAR_THE_TOP = 3

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="candidates")
    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="+")
    place = models.PositiveSmallIntegerField(choices=Place, default=Place.WAITING)
    score = models.FloatField(default=UNRANKED)
    reason = models.TextField(blank=True)
    terms = ExactJSON(default=list, help_text="The words and bigrams behind the score.")
    round = models.PositiveIntegerField(default=0, help_text="The ranking that gave the score.")
    due = models.PositiveSmallIntegerField(choices=Due, default=Due.NEW)

    class Meta:
        ordering = ("-score", "sentence_id")
        indexes = [
            models.Index(fields=["campaign", "place", "-score", "sentence"]),
            models.Index(fields=["campaign", "-due", "sentence"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["campaign", "sentence"], name="one_candidate_each")
        ]

    def __str__(self) -> str:
        return f"candidate {self.sentence_id}"


class Claims(models.QuerySet["Claim"]):
    def note(self, sentence: Sentence, user: int, state: str) -> None:
        claim = Claim(sentence=sentence, user_id=user, state=state, touched_at=timezone.now())
        self.put(claim, "state", "touched_at")

    def put(self, claim: Claim, *fields: str) -> None:
        """Save a claim in one statement: all of it if it is new, and otherwise only these
        fields."""
        claim.pk = None
        self.bulk_create(
            [claim], update_conflicts=True, unique_fields=["sentence", "user"], update_fields=fields
        )

    def unfinished(self, campaign: int) -> Claims:
        """Find a campaign's claims on sentences that are held or begun, and not yet annotated."""
        is_begun = models.Q(sentence__status__in=BEGUN)
        is_held = models.Q(
            state=Claim.State.OPEN, sentence__status__in=[Status.NEW, Status.SKIPPED]
        )
        states = Claim.State.OPEN, Claim.State.SUBMITTED, Claim.State.SKIPPED
        claims = self.filter(campaign=campaign, state__in=states, sentence__hidden=False)
        return claims.filter(is_begun | is_held)

    def release(self) -> None:
        self.filter(state__in=Claim.AT_WORK).update(state=Claim.State.SKIPPED)


class Claim(models.Model):
    """A sentence that was handed to someone, or that they took up."""

    class State(models.TextChoices):
        OPEN = "open"
        RETURNED = "returned"
        SKIPPED = "skipped"
        SUBMITTED = "submitted"  # as one of two
        DONE = "done"

    AT_WORK = (State.OPEN, State.RETURNED)

    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="claims")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="claims")
    campaign = models.ForeignKey(Campaign, models.SET_NULL, related_name="claims", null=True)
    reason = models.TextField(blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    touched_at = models.DateTimeField(db_index=True)

    objects = Claims.as_manager()

    class Meta:
        indexes = [models.Index(fields=["user", "state"])]
        constraints = [models.UniqueConstraint(fields=["sentence", "user"], name="one_claim_each")]

    def __str__(self) -> str:
        return f"claim on sentence {self.sentence_id}"
