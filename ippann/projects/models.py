from __future__ import annotations

from typing import Any
from uuid import uuid4

from django.conf import settings
from django.core.validators import MaxValueValidator, RegexValidator, URLValidator
from django.db import connection, models
from django.db.models.functions import Coalesce
from django.urls import reverse

from ippann.web.fields import ExactJSON


def _new_key() -> str:
    return uuid4().hex


class Project(models.Model):
    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=200)
    model = models.CharField(max_length=100, blank=True, help_text="'english', or a parser's key.")
    predict = models.BooleanField(default=True, help_text="Whether the parser proposes trees.")
    language = models.CharField(
        max_length=35, blank=True, help_text="Of its running text, as a BCP 47 code such as pt-BR."
    )
    closed = models.BooleanField(
        default=False, help_text="Whether the tag set takes no new labels."
    )
    head_rules = models.TextField(blank=True, help_text="If none, they are chosen from its trees.")
    definitions = ExactJSON(
        default=dict, blank=True, help_text="The text of its CorpusSearch files, by their names."
    )
    double_share = models.PositiveSmallIntegerField(
        default=0,
        validators=[MaxValueValidator(100)],
        help_text="The percentage of sentences that are annotated twice.",
    )
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    deleted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.slug])

    def lock(self) -> None:
        """Lock the project's row until the transaction ends. `locks.py` gives the order."""
        Project.objects.filter(pk=self.pk).update(model=models.F("model"))

    def lock_queue(self) -> None:
        """Let one transaction at a time hand out sentences, without waiting for the row's lock."""
        if connection.vendor != "postgresql":
            self.lock()
            return
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(1, %s::integer)", [self.pk])


class Origin(models.TextChoices):
    UPLOADED = "uploaded"
    TRAINED = "trained"
    ONLINE = "online"


class Parser(models.Model):
    """A version of the project's parser. Its key names the same model for ever."""

    class State(models.TextChoices):
        READY = "ready"
        REFUSED = "refused"  # it scored clearly worse than the live one
        PRUNED = "pruned"
        FAILED = "failed"

    project = models.ForeignKey(Project, models.CASCADE, related_name="parsers")
    key = models.CharField(max_length=32, unique=True, default=_new_key)
    number = models.PositiveIntegerField(default=0)
    name = models.TextField()
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.UPLOADED)
    scorer = models.TextField()
    base = models.CharField(max_length=100, blank=True, help_text="What an online update adds to.")
    base_digest = models.CharField(
        max_length=100, blank=True, default="", help_text="Of its content, if that is bundled."
    )
    start = models.CharField(max_length=100, blank=True, help_text="What learning started from.")
    trees = models.PositiveIntegerField(default=0, help_text="The project's that it has learnt.")
    state = models.CharField(max_length=10, choices=State, default=State.READY)
    detail = models.TextField(blank=True, help_text="Why it did not go live.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)
        indexes = [models.Index(fields=["project", "number"])]

    def __str__(self) -> str:
        return f"Version {self.number}"

    @property
    def is_learnt(self) -> bool:
        return self.origin != Origin.UPLOADED


class ParserFile(models.Model):
    """A version's content. It is in the database, so every process sees all of it or none."""

    parser = models.OneToOneField(Parser, models.CASCADE, related_name="file", primary_key=True)
    content = models.BinaryField(help_text="A model file, or an online update's snapshot.")
    lessons = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return f"file of parser {self.pk}"


class BaseFile(models.Model):
    """A bundled model that versions were learnt on. It outlives the release that had it."""

    digest = models.CharField(max_length=100, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.digest


class LinkDictionary(models.Model):
    project = models.OneToOneField(Project, models.CASCADE, related_name="+", primary_key=True)
    name = models.TextField()
    text = ExactJSON(help_text="The dictionary, or the code of one of the parser's own.")

    def __str__(self) -> str:
        return self.name


class Kind(models.TextChoices):
    TEXT = "text", "Running text"
    TOKENS = "tokens", "Tokens, tagged text or CoNLL-U"
    DRAFT = "draft", "Trees to correct"
    GOLD = "gold", "Finished trees"


class Import(models.Model):
    """One upload. Its sentences stay hidden until all of them are in."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="imports")
    finished = models.BooleanField(default=False)
    sentences = models.PositiveIntegerField(default=0)
    warnings = ExactJSON(default=list)
    skipped = ExactJSON(default=list)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"import {self.pk}"


class Document(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="documents")
    upload = models.ForeignKey(Import, models.CASCADE, related_name="documents")
    name = models.TextField()
    kind = models.CharField(max_length=10, choices=Kind)
    format = models.CharField(max_length=10, blank=True, help_text="Blank unless it came as trees.")
    exported_as = models.CharField(
        max_length=10,
        blank=True,
        default="",
        db_default="",
        help_text="Of a text: the format of the trees that updated it, if not the scheme's.",
    )
    parser_output = models.BooleanField(
        default=False, help_text="Whether a correction parses the rest of its trees afresh."
    )
    assignees = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="assigned")
    metadata = ExactJSON(default=dict, help_text="Its date, genre and so on, as texts by field.")
    deleted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name


class Status(models.TextChoices):
    NEW = "new"
    IN_PROGRESS = "in_progress", "In progress"
    SKIPPED = "skipped"
    CHECKED = "checked", "Quick-checked"  # only its doubts were answered
    CONFIRMED = "confirmed"
    REOPENED = "reopened"  # edited since it was confirmed
    HALF_DONE = "half_done", "One of two"
    DISPUTED = "disputed"
    RETURNED = "returned", "Sent back"
    TOO_LONG = "too_long", "Too long"
    DISCONTINUOUS = "discontinuous"


DONE = (Status.CONFIRMED, Status.REOPENED)
UNRESOLVED = (Status.DISPUTED, Status.RETURNED)
TREE = Coalesce("confirmed", "checked", "source", output_field=ExactJSON())
"""`Sentence.tree`, for use in queries."""


class Visible(models.Manager["Sentence"]):
    def get_queryset(self) -> models.QuerySet[Sentence]:
        # SQLite uses no index for `NOT hidden`, which is what `hidden=False` would give.
        return super().get_queryset().filter(hidden__in=[False])


class Sentence(models.Model):
    """A sentence of a document, with its imported and confirmed trees.

    Splitting or merging makes new sentences, and hides the old ones with all their history.
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="sentences")
    document = models.ForeignKey(Document, models.CASCADE, related_name="sentences")
    position = models.PositiveIntegerField()
    tokens = ExactJSON()
    status = models.CharField(max_length=15, choices=Status, default=Status.NEW)
    source = ExactJSON(null=True, help_text="The tree or the tags that it came with.")
    checked = ExactJSON(null=True, help_text="The tree that its quick check ended with.")
    sampled = models.BooleanField(
        default=False, db_default=False, help_text="Whether its quick check is to be read in full."
    )
    confirmed = ExactJSON(null=True, help_text="The confirmed tree with its decoration.")
    confirmed_at = models.DateTimeField(null=True)
    revision = models.PositiveIntegerField(default=0, help_text="Counts changes to its `tree`.")
    held_out = models.BooleanField(null=True, help_text="From training. Null until it is decided.")
    double = models.BooleanField(default=False, help_text="Whether two people annotate it.")
    conllu = ExactJSON(null=True, help_text="Its lines as imported, if the file was CoNLL-U.")
    dependencies = ExactJSON(null=True, help_text="The CoNLL-U lines that guide it.")
    translation = ExactJSON(null=True, help_text="Its tokens and tree, and then their alignment.")
    linkage = ExactJSON(null=True, help_text="By link grammar. Empty if it has none.")
    hidden = models.BooleanField(default=False)
    removed = models.BooleanField(
        default=False, db_default=False, help_text="Whether an update took it out of its document."
    )
    cut_from = ExactJSON(default=list, help_text="The sentences that it replaced.")
    cut_into = ExactJSON(default=list, help_text="The sentences that replaced it.")

    objects = Visible()
    everything = models.Manager["Sentence"]()

    class Meta:
        ordering = ("document_id", "position")
        indexes = [
            models.Index(fields=["project", "hidden", "document", "position"]),
            models.Index(fields=["project", "confirmed_at"]),
            models.Index(fields=["project", "hidden", "held_out", "confirmed_at", "revision"]),
            models.Index(fields=["project", "hidden", "status", "document", "position"]),
            models.Index(fields=["project", "sampled", "status", "hidden", "document", "position"]),
        ]

    def __str__(self) -> str:
        return " ".join(self.tokens)

    def get_absolute_url(self) -> str:
        return reverse("editor", args=[self.pk])

    @property
    def finished(self) -> Any:
        """The tree that someone has finished with, by confirming it or by a quick check."""
        return self.confirmed or self.checked

    @property
    def tree(self) -> Any:
        """The tree that everyone may see: the finished one, or else the imported one."""
        return self.finished or self.source

    @property
    def is_only_checked(self) -> bool:
        return self.status == Status.CHECKED

    @property
    def is_blind(self) -> bool:
        """Whether its annotators' trees are still kept from each other, and from the parser."""
        return self.double and self.confirmed_at is None


class LabelKind(models.TextChoices):
    PHRASE = "phrase", "Phrase labels"
    TAG = "tag", "Tags"
    FUNCTION = "function", "Function tags"
    EMPTY = "empty", "Empty elements"


class Label(models.Model):
    """An entry of the project's tag set."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="labels")
    kind = models.CharField(max_length=10, choices=LabelKind)
    name = models.CharField(max_length=100)
    description = models.CharField(max_length=500, blank=True)
    key = models.CharField(
        max_length=1,
        blank=True,
        validators=[RegexValidator("^[A-Za-z]$", "Give one letter from A to Z.")],
        help_text="With Shift, this letter puts the label on what is selected in the editor.",
    )
    guidelines = models.CharField(
        max_length=500,
        blank=True,
        validators=[URLValidator(["http", "https"])],
        help_text="The web address of your guidelines for it.",
    )

    class Meta:
        ordering = ("name",)
        constraints = [
            models.UniqueConstraint(fields=["project", "kind", "name"], name="label_once")
        ]

    def __str__(self) -> str:
        return self.name
