from __future__ import annotations

from django.conf import settings
from django.http import HttpRequest

from ippann.accounts.models import User


def signed_in(request: HttpRequest) -> User:
    """Return the request's user, in a view that only signed-in users reach."""
    assert isinstance(request.user, User)
    return request.user


def link_to(request: HttpRequest, path: str) -> str:
    """Return the whole address of a path, to pass on to someone else."""
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
