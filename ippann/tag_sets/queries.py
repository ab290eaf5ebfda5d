"""Reading a query with a project's own head rules and CorpusSearch definitions."""

from __future__ import annotations

from collections.abc import Mapping

from django.db import transaction

from ippann.projects.models import Project
from ippann.tag_sets.heads import head_rules
from parser_core import InputError
from parser_core.search import Pattern, parse_query, read_definitions

MAX_FILES = 20
MAX_TEXT = 100_000


def parse(project: Project, text: str) -> Pattern:
    return parse_query(text, heads=lambda: head_rules(project), definitions=definitions_of(project))


def definitions_of(project: Project) -> Mapping[str, str]:
    """Return the text of each of the project's definitions files, by the file's name."""
    return dict(project.definitions)


@transaction.atomic
def set_definitions(project: Project, name: str, text: str | None) -> None:
    """Store a definitions or preference file under its name, or remove it if there is no text."""
    project.lock()
    project.refresh_from_db(fields=["definitions"])
    files = {other: kept for other, kept in project.definitions.items() if other != name}
    if text is not None:
        _check(name, text)
        files[name] = text
    if len(files) > MAX_FILES:
        raise InputError(f"The limit is {MAX_FILES} definitions files. Remove one first.")
    project.definitions = dict(sorted(files.items()))
    project.save(update_fields=["definitions"])


def _check(name: str, text: str) -> None:
    if not (name.lower().endswith((".def", ".prf")) and name.isprintable() and len(name) <= 200):
        raise InputError("The name must end with .def, or with .prf for preferences.")
    if len(text) > MAX_TEXT or "\0" in text:
        raise InputError(f"{name} must be text of at most {MAX_TEXT:,} characters.")
    if name.endswith(".def") and not read_definitions(text):
        raise InputError(f"{name} defines nothing. Each line should be like “verb: VB*|BE*”.")
