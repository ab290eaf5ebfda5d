"""A project in a database that this process opens itself, whether or not a server uses it too."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import DatabaseError

from ippann.accounts.models import User
from ippann.projects import selectors
from ippann.projects.models import Document, Project
from ippann.syncing import services
from ippann.syncing.backend import Added, Fetched, Listing, Push, Pushed, UnreachableError
from ippann.teams.access import MANAGER, role_in
from parser_core import InputError


@contextmanager
def _database() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        raise UnreachableError(f"The database failed: {error}. Sync again.") from None


class LocalBackend:
    """A project as one of its managers: the named one, or else its creator if possible."""

    def __init__(self, slug: str, username: str | None, place: str) -> None:
        projects = Project.objects.filter(deleted_at=None)
        if not (project := projects.filter(slug=slug).first()):
            slugs = ", ".join(projects.values_list("slug", flat=True)) or "none"
            raise UnreachableError(f"There is no project {slug} in {place}. It has: {slugs}.")
        users = User.objects.filter(is_active=True).order_by("is_superuser", "pk")
        named = users.filter(username=username) if username else users
        ranked = sorted(named, key=lambda user: user.pk != project.created_by_id)
        if not (user := next((one for one in ranked if role_in(project, one) == MANAGER), None)):
            who = f"{username} is not a manager" if username else "There is no active manager"
            raise UnreachableError(f"{who} of {slug}. Name one with --user.")
        self._project, self._user = project, user

    @_database()
    def listing(self) -> Listing:
        return services.listing(self._project)

    @_database()
    def fetch(self, document: int, preview: bool) -> Fetched:
        return services.fetch(self._document(document), preview)

    @_database()
    def push(self, document: int, push: Push) -> Pushed:
        return services.push(self._document(document), self._user, push)

    @_database()
    def add(self, name: str, file: bytes, kind: str, encoding: str | None) -> Added:
        return services.add(self._project, self._user, name, file, kind, encoding)

    @_database()
    def rename(self, document: int, name: str) -> None:
        services.rename(self._document(document), name)

    @_database()
    def trash(self, document: int, stamp: str) -> None:
        services.trash(self._document(document), stamp)

    def address(self, page: str) -> str:
        return f"{settings.PUBLIC_URL}{page}" if settings.PUBLIC_URL else f"the app's page {page}"

    def _document(self, pk: int) -> Document:
        if not (document := selectors.documents(self._project).filter(pk=pk).first()):
            raise InputError("its document has just been deleted.")
        return document
