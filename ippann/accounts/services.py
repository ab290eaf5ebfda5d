from __future__ import annotations

import secrets
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from rest_framework.authtoken.models import Token

from ippann.accounts.models import User
from ippann.data_folder import stored_secret
from parser_core import InputError


def needs_administrator() -> bool:
    return not User.objects.filter(is_superuser=True).exists()


def setup_token() -> str:
    return stored_secret(_token_file())


def setup_is_open(token: str) -> bool:
    return needs_administrator() and secrets.compare_digest(token.encode(), setup_token().encode())


def create_administrator(name: str, password: str) -> User:
    with transaction.atomic():
        if not needs_administrator():
            raise InputError("The administrator has already been created. Sign in instead.")
        user = add_user(name, password, admin=True)
    _token_file().unlink(missing_ok=True)
    return user


def add_user(name: str, password: str | None, admin: bool) -> User:
    """Without a password the user can use an API token, but cannot sign in."""
    user = User(username=name, is_superuser=admin, is_staff=admin)
    user.set_password(password)
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(f"{name!r}: {' '.join(error.messages)}") from None
    user.save()
    return user


def api_token(user: User) -> str:
    return str(Token.objects.get_or_create(user=user)[0].key)


def _token_file() -> Path:
    return Path(settings.DATA_DIR) / "setup-token"
