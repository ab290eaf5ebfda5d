"""Renaming a label, or merging it into another: a revision that the tag set follows."""

from __future__ import annotations

import re
from typing import NamedTuple

from ippann.projects.models import LabelKind, Project
from ippann.revisions.models import Revision
from parser_core import InputError
from parser_core.decoration import with_functions
from parser_core.search import label_pattern
from parser_core.trees import category, check_label

_END = "(?=[-=;:]|$)"
_KEPT = ("description", "key", "guidelines")


class Renaming(NamedTuple):
    kind: str
    old: str
    new: str

    @classmethod
    def read(cls, label: str, new: str) -> Renaming:
        """`label` is a kind and a name, with a space between."""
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
    def pattern(self) -> str:
        return f"{label_pattern(self.kind, self.old)}=n"

    @property
    def script(self) -> str:
        if self.kind != LabelKind.FUNCTION:
            return f"relabel n /^{_literal(self.old)}/{_literal(self.new)}/"
        old, new = (_literal(with_functions("", [name])) for name in (self.old, self.new))
        twice = f"/({new}{_END}.*){new}{_END}/$1/"
        return f"relabel n /{old}{_END}/{new}/\nrelabel n {twice}"

    def title(self, project: Project) -> str:
        if self.is_a_merge(project):
            return f"Merge {self.old} into {self.new}"
        return f"Rename {self.old} to {self.new}"

    def is_a_merge(self, project: Project) -> bool:
        return project.labels.filter(kind=self.kind, name=self.new).exists()


def follow(revision: Revision) -> None:
    """Put the new name in the tag set, and take the old one out unless some tree still has it."""
    is_whole = not (revision.unticked or revision.changes.exclude(remark="").exists())
    if revision.undoes and (earlier := revision.undoes.renaming):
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


def _literal(text: str) -> str:
    """The same escapes serve an expression and its replacement."""
    return re.sub(r"[^\w-]", r"\\\g<0>", text)
