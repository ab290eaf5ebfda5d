"""Every view gets its project from here. To an outsider, a project does not exist."""

from __future__ import annotations

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from ippann.accounts.current import signed_in
from ippann.accounts.models import User
from ippann.projects import selectors
from ippann.projects.models import Project, Sentence
from ippann.teams.models import Membership, Role
from ippann.web.ids import MAX_ID
from ippann.web.prepared import Prepared

VIEWER, ANNOTATOR, REVIEWER, MANAGER = Role.VIEWER, Role.ANNOTATOR, Role.REVIEWER, Role.MANAGER
_ROLE = "ippann.role"


@Prepared
def _roles(project: int, user: int) -> QuerySet[Membership, tuple[str]]:
    return Membership.objects.filter(project=project, user=user).values_list("role")


@Prepared
def _sentences(pk: int) -> QuerySet[Sentence]:
    # Every edit needs the scheme and the rules, which are cached by their stamps.
    scheme = "project__stored_scheme"
    large = (f"{scheme}__{name}" for name in ("survey", "settings", "definitions"))
    sentences = selectors.addressable().select_related(scheme, "project__stored_rules")
    return sentences.defer(*large).filter(pk=pk).order_by()


def role_in(project: Project, user: User) -> str | None:
    """Return the user's role, or None for an outsider. An administrator manages every project."""
    if user.is_superuser:
        return MANAGER
    return next((role for (role,) in _roles(project.pk, user.pk)), None)


def may_review(project: Project, user: User) -> bool:
    return role_in(project, user) in REVIEWER.and_higher


def projects_of(user: User, least: Role = VIEWER, deleted: bool = False) -> QuerySet[Project]:
    projects = Project.objects.filter(deleted_at__isnull=not deleted)
    own = user.memberships.filter(role__in=least.and_higher).values("project")
    return projects if user.is_superuser else projects.filter(pk__in=own)


def project_for(request: HttpRequest, slug: str, read: Role, write: Role | None = None) -> Project:
    if not (project := Project.objects.filter(slug=slug).first()):
        raise Http404("No Project matches the given query.")
    require(request, project, read if request.method in ("GET", "HEAD") else write or read)
    return project


def sentence_for(request: HttpRequest, pk: int, least: Role) -> Sentence:
    """Return a sentence that the user may see, even one that has since been split or merged."""
    if not (sentence := pk <= MAX_ID and _sentences.first(pk)):
        raise Http404("No Sentence matches the given query.")
    require(request, sentence.project, least)
    return sentence


def require(request: HttpRequest, project: Project, least: Role) -> None:
    if project.deleted_at or not (role := role_in(project, signed_in(request))):
        raise Http404("There is no such thing in any project that you belong to.")
    request.META[_ROLE] = role
    if not holds(request, least):
        raise PermissionDenied(
            f"That needs the role of {least}, and yours is {role}. Ask a manager of the project."
        )


def holds(request: HttpRequest, least: Role) -> bool:
    """Tell whether the user has at least this role in the project that the request is about."""
    return request.META.get(_ROLE) in least.and_higher


def context(request: HttpRequest) -> dict[str, object]:
    return {"holds": {role.value: holds(request, role) for role in Role}}
