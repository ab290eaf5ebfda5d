from __future__ import annotations

from django.conf import settings
from django.db import models
from django.utils.functional import cached_property

from ippann.annotation.decoding import Decoded
from ippann.projects.models import Project, Sentence
from ippann.rules.waivers import Waived, holding_for
from ippann.web.fields import ExactJSON
from parser_core.editing import State

FINISHING = ("confirm", "check")
"""The actions by which a copy becomes the sentence's tree."""
CATCHING_UP = ("adopt", "join")
"""The actions by which a copy takes in newer changes without being asked."""
TAKEN_OVER = (*CATCHING_UP, "resolve", "restore", "review")
"""The actions that put a whole tree from elsewhere in place of the user's own."""
COUNTED_APART = ("lemmas", "attributes", "crossings", "secondary_edges")
"""The layers whose share of the whole-tree edits has a field of its own in `Effort`."""


class Annotation(models.Model):
    """One user's work on one sentence. `version` is the number of its latest action.

    `base` is the tree that the work began from: the proposal, or the confirmed tree that the user
    last saw. It is null for a reviewer's verdict, which has no common ancestor with another's.
    """

    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="annotations")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="annotations")
    version = models.PositiveIntegerField(default=0)
    model = models.CharField(
        max_length=100,
        blank=True,
        db_index=True,
        help_text="The version of the parser that it keeps until it is confirmed.",
    )
    touched_at = models.DateTimeField(null=True)
    submitted = models.PositiveIntegerField(
        null=True, help_text="Of a sentence that is annotated twice: the edit that was confirmed."
    )
    returned = models.TextField(blank=True, help_text="Who sent it back and why, until confirmed.")
    reviewing = models.BooleanField(default=False, help_text="Confirming will settle a dispute.")
    base = ExactJSON(null=True)
    source = ExactJSON(null=True, help_text="The imported tree that the base was made from.")
    edited = models.BooleanField(default=False, help_text="Whether it has unconfirmed edits.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["sentence", "user"], name="one_annotation_each")
        ]

    def __str__(self) -> str:
        return f"sentence {self.sentence_id}, user {self.user_id}"

    @cached_property
    def waived(self) -> Waived:
        """The waivers that hold in this user's tree. A request reads them once at most."""
        return holding_for(self.sentence, self.user, self.reviewing)

    def forget_waivers(self) -> None:
        vars(self).pop("waived", None)

    def state_at(self, version: int | None) -> State:
        return self.actions.get(version=version or 0).decoded.state


class Action(models.Model):
    """An entry in the append-only log. Action 0 is the first proposal.

    An action that edits stores the whole state it led to, so that history never depends on
    running a model again. Undo and redo only move `head`. The three links are version numbers.
    """

    annotation = models.ForeignKey(Annotation, models.CASCADE, related_name="actions")
    version = models.PositiveIntegerField()
    kind = models.CharField(max_length=20)
    arguments = ExactJSON(default=dict)
    state = ExactJSON(null=True)
    focus = models.PositiveIntegerField(default=0, help_text="The position of the node concerned.")
    focus_empty = models.PositiveIntegerField(null=True, help_text="Or the empty element.")
    notices = ExactJSON(default=list)
    head = models.PositiveIntegerField(help_text="The edit whose state stands after this action.")
    previous = models.PositiveIntegerField(null=True, help_text="The head that an edit replaced.")
    redo = models.PositiveIntegerField(null=True, help_text="The undo that a redo would reverse.")
    request_id = models.CharField(max_length=64, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["annotation", "version"], name="one_action_a_version")
        ]

    def __str__(self) -> str:
        return f"{self.kind} (version {self.version})"

    @property
    def decoded(self) -> Decoded:
        return Decoded(self.pk, self.created_at, self.state or {}).shared()


class Effort(models.Model):
    """What a confirmed annotation cost. It follows from the log, and is kept for summing."""

    annotation = models.OneToOneField(Annotation, models.CASCADE, related_name="effort")
    project = models.ForeignKey(Project, models.CASCADE, related_name="efforts")
    sentence = models.ForeignKey(Sentence, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    model = models.CharField(max_length=100, blank=True, help_text="What proposed the first tree.")
    base = models.CharField(max_length=100, blank=True, help_text="Or what that was an update of.")
    day = models.DateField(help_text="When it was first confirmed.")
    tokens = models.PositiveIntegerField()
    constituents = models.PositiveIntegerField()
    edits = models.PositiveIntegerField()
    corrections = models.PositiveIntegerField()
    undone = models.PositiveIntegerField()
    decorations = models.PositiveIntegerField()
    whole_edits = models.PositiveIntegerField(default=0, help_text="Skeleton and decoration.")
    lemmas = models.PositiveIntegerField(default=0)
    attributes = models.PositiveIntegerField(default=0)
    crossings = models.PositiveIntegerField(default=0)
    secondary_edges = models.PositiveIntegerField(default=0)
    seconds = models.FloatField()

    def __str__(self) -> str:
        return f"effort of annotation {self.annotation_id}"


class Mistake(models.Model):
    """One correction: the first label that was wrong, and the one that replaced it."""

    effort = models.ForeignKey(Effort, models.CASCADE, related_name="mistakes")
    project = models.ForeignKey(Project, models.CASCADE, related_name="mistakes")
    wrong = models.CharField(max_length=100)
    right = models.CharField(max_length=100)

    class Meta:
        indexes = [models.Index(fields=["project", "wrong", "right"])]

    def __str__(self) -> str:
        return f"{self.wrong} → {self.right}"
