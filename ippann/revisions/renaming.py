"""Renaming a label, or merging it into another, in the trees, the tag set and the work queue."""

from __future__ import annotations

import re
from typing import NamedTuple

from ippann.projects.models import LabelKind, Project
from ippann.revisions.models import Revision, Suggestion
from ippann.revisions.previews import Replacement
from parser_core import Constituent, InputError
from parser_core.decoration import with_functions
from parser_core.formats import Entry
from parser_core.search import ADD, constituents_in, label_pattern
from parser_core.trees import category, check_label

_END = "(?=[-=;:]|$)"
_KEPT = ("description", "key", "guidelines")


class Renaming(NamedTuple):
    kind: str
    old: str
    new: str

    @classmethod
    def read(cls, label: str, new: str) -> Renaming:
        """Check a request. `label` is a kind and a name, with a space between them."""
        kind, _, old = label.partition(" ")
        if kind not in (LabelKind.PHRASE, LabelKind.TAG, LabelKind.FUNCTION) or not old:
            raise InputError("Choose a phrase label, a tag or a function tag to rename.")
        check_label(new := new.strip())
        if new == old:
            raise InputError("Give the label a new name.")
        if kind == LabelKind.PHRASE and category(new) != new:
            raise InputError(f"{new} has a function tag. Add those on the Revise page.")
        if kind == LabelKind.FUNCTION and with_functions("", [new]).lstrip("-") != new:
            raise InputError(f"{new} cannot be a function tag. Give it without a hyphen.")
        return cls(kind, old, new)

    @property
    def replacement(self) -> Replacement:
        pattern = f"{label_pattern(self.kind, self.old)}=n"
        if self.kind != LabelKind.FUNCTION:
            return Replacement(pattern, f"relabel n /^{_literal(self.old)}/{_literal(self.new)}/")
        old, new = (_literal(with_functions("", [name])) for name in (self.old, self.new))
        twice = f"/({new}{_END}.*){new}{_END}/$1/"
        return Replacement(pattern, f"relabel n /{old}{_END}/{new}/\nrelabel n {twice}")

    def title(self, project: Project) -> str:
        if self.is_a_merge(project):
            return f"Merge {self.old} into {self.new}"
        return f"Rename {self.old} to {self.new}"

    def is_a_merge(self, project: Project) -> bool:
        return project.labels.filter(kind=self.kind, name=self.new).exists()


def follow(revision: Revision) -> None:
    """Bring the tag set and the work queue into line with a renaming, or the undoing of one, that
    has just been applied. The old name leaves the tag set unless some tree still has it."""
    left = revision.changes.exclude(remark="")
    left = left.filter(applied=False) if revision.undoes else left
    is_whole = not (revision.unticked or left.exists())
    if revision.undoes and (earlier := revision.undoes.renaming) and (revision.trees or is_whole):
        # Undoing a merge parts the two labels again, and both are in use.
        revision.renaming = earlier | {"old": earlier["new"], "new": earlier["old"]}
        is_whole &= earlier["made"]
    if not (renaming := revision.renaming):
        return
    labels = revision.project.labels.filter(kind=renaming["kind"])
    old = labels.filter(name=renaming["old"])
    fields = renaming.get("fields") or old.values(*_KEPT).first() or {}
    if is_whole:
        old.delete()
    is_taken = revision.project.labels.filter(key=fields.get("key", "")).exists()
    _, made = revision.project.labels.get_or_create(
        kind=renaming["kind"],
        name=renaming["new"],
        defaults=fields | ({"key": ""} if is_taken else {}),
    )
    renaming |= {"fields": fields, "made": made}
    _rename_suggestions(revision, Renaming(*map(renaming.get, Renaming._fields)), is_whole)


def without_labels(brackets: str) -> str:
    return re.sub(r"\([^\s()]*", "(", brackets)


def _rename_suggestions(revision: Revision, renaming: Renaming, is_whole: bool) -> None:
    """Keep the queue's entries, and its dismissals, fitting their trees under the new name."""
    kind, old, new = renaming
    changes = revision.changes.filter(applied=True)
    changed, stale = set(changes.values_list("sentence", flat=True)), []
    for one in revision.project.suggestions.all():
        node = Constituent(*one.node)
        was = (node, one.label, one.context, one.usual)
        if kind == (LabelKind.TAG if node.is_tag else LabelKind.PHRASE):
            one.label = new if is_whole and one.label == old else one.label
            if node.label == old and one.verb == ADD:
                node = node._replace(label=new) if is_whole else node
            elif node.label == old and one.sentence_id in changed:
                tree = Entry.from_json(changes.get(sentence=one.sentence_id).after)
                node = node if node in constituents_in(tree) else node._replace(label=new)
        if one.usual and is_whole and kind != LabelKind.FUNCTION:
            labels = (new if label == old else label for label in one.usual["labels"].split())
            one.usual = one.usual | {"labels": " ".join(labels)}
        if one.sentence_id in changed or (node, one.label) != was[:2]:
            one.context = without_labels(one.context)
        if (node, one.label, one.context, one.usual) != was:
            one.node = node
            stale.append(one)
    Suggestion.objects.bulk_update(stale, ["node", "label", "context", "usual"], batch_size=100)


def _literal(text: str) -> str:
    """Escape a label, for a regular expression or for its replacement."""
    return re.sub(r"[^\w-]", r"\\\g<0>", text)
