"""A project's tag set: the labels that it uses, with their descriptions."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from django.db import transaction
from django.db.models import QuerySet

from ippann.parsers.model_cache import model_named
from ippann.projects.models import Label, LabelKind, Origin, Project
from ippann.schemes.surveying import surveyed
from ippann.web.prepared import Prepared
from parser_core import FormatError, InputError
from parser_core.decoration import Decorator, function_tags, kind_named, pattern_of, spelt
from parser_core.editing import labels_in
from parser_core.formats import EMPTY_TAG, Definitions, Entry, Node, Source, descendants, sources
from parser_core.model import BUNDLED, decorator_of
from parser_core.trees import MAX_LABEL_LENGTH, check_label

MAX_FILE_BYTES = 2**20
MAX_DESCRIPTION = 500
_FIRST_TREES = 20
_COMMON_EMPTY = 10
_ENGLISH = Path(__file__).with_name("english_tag_set.txt")
_HEADINGS = ("label", "tag", "name")
_KINDS = {kind.value: kind.value for kind in LabelKind} | {"pos": LabelKind.TAG.value}

Key = tuple[str, str]
"""A label, as its kind and its name."""


def keys(project: Project) -> set[Key]:
    return set(_keys(project.pk))


@Prepared
def _keys(project: int) -> QuerySet[Label, Key]:
    return Label.objects.filter(project=project).order_by().values_list("kind", "name")


def is_taking_shape(project: Project) -> bool:
    """Tell whether the tag set comes only from a few first trees, so new labels are expected."""
    return not (
        project.closed
        or project.labels.exclude(description="").exists()
        or project.documents.exclude(format="").exists()
        or project.parsers.filter(origin=Origin.UPLOADED).exists()
        or project.sentences.filter(confirmed_at__isnull=False)[_FIRST_TREES:].exists()
    )


def inventory(project: Project) -> dict[str, dict[str, str]]:
    """Return the labels' descriptions, by kind and by name."""
    found: dict[str, dict[str, str]] = {kind: {} for kind in LabelKind.values}
    for kind, name, description in project.labels.values_list("kind", "name", "description"):
        found[kind][name] = description
    return found


def used_in(entry: Entry) -> set[Key]:
    found = set(labels_in(entry))
    for node in descendants(entry.root):
        found.update(
            ("empty", pattern_of(child)) for child in node.children if _is_trace(child, node)
        )
    return {(kind, name) for kind, name in found if len(name) <= MAX_LABEL_LENGTH}


def add(project: Project, labels: set[Key]) -> set[Key]:
    """Add labels that were met in trees, and return those that a closed tag set refuses."""
    new = labels - keys(project)
    refused = {key for key in new if project.closed and key[0] != LabelKind.EMPTY}
    rows = [Label(project=project, kind=kind, name=name) for kind, name in sorted(new - refused)]
    Label.objects.bulk_create(rows, ignore_conflicts=True)
    return refused


def check(project: Project, labels: Iterable[Key]) -> None:
    for kind, name in labels if project.closed else ():
        if not project.labels.filter(kind=kind, name=name).exists():
            raise InputError(
                f"The tag set is closed, and has no {kind} {name}. Add it there first."
            )


def start_from_model(project: Project) -> None:
    """Add every label that the project's parser can propose, and describe the English ones."""
    model = model_named(project.model)
    add(project, {*(("phrase", name) for name in model.labels), *(("tag", t) for t in model.tags)})
    add(project, _decoration_of(decorator_of(model)))
    if project.model in BUNDLED and not project.labels.exclude(description="").exists():
        upload(project, next(sources([_ENGLISH])), None)


def set_closed(project: Project, closed: bool) -> None:
    if closed and not project.labels.exists():
        raise InputError("An empty tag set cannot be closed. Add its labels first.")
    project.closed = closed
    project.save(update_fields=["closed"])


def remove(project: Project, kind: str, name: str) -> None:
    project.labels.filter(kind=kind, name=name).delete()


@transaction.atomic
def describe(project: Project, rows: Iterable[tuple[str, str, str]]) -> int:
    """Add labels, or give them a description: `(kind, name, description)`."""
    rows, known = list(rows), inventory(project)
    labels = {}
    for kind, name, description in rows:
        if kind != LabelKind.EMPTY:
            check_label(name)
        known[kind][name] = text = description or known[kind].get(name, "")
        labels[kind, name] = Label(project=project, kind=kind, name=name, description=text)
    Label.objects.bulk_create(
        labels.values(),
        update_conflicts=True,
        unique_fields=["project", "kind", "name"],
        update_fields=["description"],
    )
    return len(rows)


def define(project: Project, definitions: Definitions) -> None:
    """Take in the labels that files' headers define. A description that a label has, stays."""
    known = inventory(project)
    rows = [
        (kind, name, text[:MAX_DESCRIPTION])
        for kind in known
        for name, text in definitions.get(kind, {}).items()
        if not known[kind].get(name) and (name in known[kind] or not project.closed)
    ]
    describe(project, rows)


def definitions(project: Project) -> dict[str, dict[str, str]]:
    """Return the definitions for an export's header, of the kinds that imported headers had."""
    imported, own = surveyed(project).definitions, inventory(project)
    return {kind: own.get(kind, labels) for kind, labels in imported.items()}


def upload(project: Project, file: Source, encoding: str | None) -> int:
    """Add or describe the labels in a file, and return how many there were.

    A label with no kind keeps the kinds that it has. A new one is both a phrase label and a tag.
    """
    if file.size > MAX_FILE_BYTES:
        raise FormatError(f"the limit for a tag set is {MAX_FILE_BYTES >> 20} MB.", file.name)
    known = keys(project)
    rows: list[tuple[str, str, str]] = []
    for number, (name, *rest) in _rows(list(file.lines(encoding))):
        if not rows and name.lower() in _HEADINGS and not name.isupper():
            continue
        kinds = [kind for kind in LabelKind.values if (kind, name) in known] or ["phrase", "tag"]
        if rest and rest[0].lower() in _KINDS:
            kinds = [_KINDS[rest.pop(0).lower()]]
        description = " ".join(filter(None, rest))
        try:
            check_label(re.sub(r"[ ()]", "", name) if kinds == ["empty"] else name)
            if len(description) > MAX_DESCRIPTION or len(name) > MAX_LABEL_LENGTH:
                raise InputError(f"the limit for a description is {MAX_DESCRIPTION} characters.")
        except InputError as error:
            raise FormatError(str(error), file.name, number) from None
        rows += [(kind, name, description) for kind in kinds]
    return describe(project, rows)


def _decoration_of(decorator: Decorator) -> set[Key]:
    """Return a decorator's function tags, and its empty elements apart from rare variants."""
    suffixes = (suffix for counts in decorator.functions.counts.values() for suffix in counts)
    found = {("function", tag) for suffix in suffixes for tag in function_tags(suffix)}
    patterns = sum(map(Counter, decorator.empties.counts.values()), Counter[str]())
    words = set()
    for pattern, count in patterns.most_common():
        word = kind_named(pattern).word
        if count >= _COMMON_EMPTY or word not in words:
            found.add(("empty", pattern_of(spelt(pattern, decorator.style))))
        words.add(word)
    return {(kind, name) for kind, name in found if len(name) <= MAX_LABEL_LENGTH}


def _is_trace(node: Node, parent: Node) -> bool:
    """Tell whether a node is a bare trace, or a phrase over nothing but a `-NONE-`."""
    if node.word is None:
        return len(node.children) == 1 and node.children[0].label == EMPTY_TAG
    only_child = node.label == EMPTY_TAG and len(parent.children) == 1
    is_silent = node.empty and node.word.startswith(("*", "0"))
    return is_silent and node.label not in ("CODE", "ID") and not only_child


def _rows(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Split lines into fields, at whichever character follows the first label in most lines."""
    marks = [m[1] for line in lines if (m := re.match(r'(?:"[^"]*"|\S[^\s,;]*)([\t,; ])', line))]
    mark = max("\t ,;", key=marks.count)
    for number, line in enumerate(lines, 1):
        if mark in ",;":
            fields = next(csv.reader([line[:100_000]], delimiter=mark), [])
        else:
            fields = line.split("\t") if "\t" in line else line.split()
        if fields and fields[0].strip():
            yield number, [field.strip() for field in fields]
