from __future__ import annotations

from django.http import HttpRequest

from ippann.accounts.models import User


def signed_in(request: HttpRequest) -> User:
    """The user of a view that only signed-in users reach."""
    assert isinstance(request.user, User)
    return request.user
