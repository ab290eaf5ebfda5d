"""Members, invitations and assignments."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from ippann.accounts.models import User
from ippann.accounts.tokens import digest_of
from ippann.projects.models import Document, Project
from ippann.teams.models import Invitation, Role
from ippann.teams.signals import stopped_annotating
from parser_core import InputError

INVITATION_LASTS = timedelta(days=7)
Assignment = Document.assignees.through


@transaction.atomic
def set_role(project: Project, user: User, role: str | None) -> None:
    """Give a user a role, or with None remove them from the project.

    If they can no longer annotate, their trees stay and their unfinished sentences return to the
    queue.
    """
    project.lock()
    if role:
        project.memberships.update_or_create(user=user, defaults={"role": role})
    else:
        project.memberships.filter(user=user).delete()
    if role != Role.MANAGER:
        if not project.memberships.filter(role=Role.MANAGER).exists():
            raise InputError("A project needs a manager. Make someone else one first.")
        project.invitations.filter(created_by=user).delete()
    if role not in Role.ANNOTATOR.and_higher:
        Assignment.objects.filter(document__project=project, user=user).delete()
        stopped_annotating.send(Project, project=project, user=user)


def invite(project: Project, role: str, by: User) -> tuple[Invitation, str]:
    """Make an invitation, and return it with the path of its link, which cannot be shown again."""
    secret = secrets.token_urlsafe(24)
    invitation = project.invitations.create(
        role=role,
        digest=digest_of(secret),
        created_by=by,
        expires_at=timezone.now() + INVITATION_LASTS,
    )
    return invitation, reverse("join", args=[secret])


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now(), project__deleted_at=None)


def invitation_with(secret: str) -> Invitation | None:
    return open_invitations().filter(digest=digest_of(secret)).first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """Give the user the invitation's role, and use the invitation up.

    A member who has that role already leaves it unused, for the person whom it was meant for.
    """
    project = invitation.project
    if project.memberships.filter(user=user, role__in=Role(invitation.role).and_higher).exists():
        return
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise InputError("That invitation has just been used. Ask for another.")
    project.memberships.update_or_create(user=user, defaults={"role": invitation.role})


def annotators(project: Project) -> QuerySet[User]:
    members = project.memberships.filter(role__in=Role.ANNOTATOR.and_higher)
    return User.objects.filter(pk__in=members.values("user")).order_by("username")


@transaction.atomic
def assign(project: Project, documents: Sequence[Document], names: Sequence[str]) -> None:
    """Assign documents to these users alone. With no names, anyone may annotate them again."""
    users = list(annotators(project).filter(username__in=names))
    if strangers := set(names) - {user.username for user in users}:
        raise InputError(f"{min(strangers)} does not annotate in this project. Add them first.")
    Assignment.objects.filter(document__in=documents).delete()
    Assignment.objects.bulk_create(
        Assignment(document=document, user=user) for document in documents for user in users
    )
