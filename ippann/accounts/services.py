from __future__ import annotations

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from ippann.accounts.models import User
from parser_core import InputError

BACKEND = settings.AUTHENTICATION_BACKENDS[-1]
MINUTES_BETWEEN_RESET_MAILS = 15


def needs_administrator() -> bool:
    return not User.objects.filter(is_superuser=True).exists()


def setup_token() -> str:
    """Derive the set-up link's token from the secret key, so that every web process knows it."""
    return salted_hmac("setup", "administrator", algorithm="sha256").hexdigest()[:40]


def setup_is_open(token: str) -> bool:
    return needs_administrator() and constant_time_compare(token, setup_token())


@transaction.atomic
def create_administrator(name: str, password: str) -> User:
    if not needs_administrator():
        raise InputError("The administrator has already been created. Sign in instead.")
    return add_user(name, password, admin=True)


def add_user(name: str, password: str | None, admin: bool) -> User:
    """Create a user. One without a password can use an API token, but cannot sign in."""
    user = User(username=name, is_superuser=admin, is_staff=admin)
    user.set_password(password)
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(f"{name!r}: {' '.join(error.messages)}") from None
    user.save()
    return user


def user_named(name: str) -> User:
    if not (user := User.objects.filter(username=name).first()):
        raise InputError(f"There is no user named {name!r}.")
    return user


def claim_reset_mail(user: User) -> bool:
    """Tell whether a reset mail may be sent now, and if so note in the database that it was."""
    now = timezone.now()
    recently = now - timedelta(minutes=MINUTES_BETWEEN_RESET_MAILS)
    due = User.objects.filter(pk=user.pk).exclude(reset_mailed_at__gt=recently)
    return bool(due.update(reset_mailed_at=now))


def reset_path(user: User) -> str:
    """Return the path of a link for choosing a new password. It works once, within three days."""
    key = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("password_reset_confirm", args=[key, default_token_generator.make_token(user)])
