"""API tokens. Only their digests are stored, so a copy of the database lets nobody in."""

from __future__ import annotations

import secrets
from hashlib import sha256

from django.db.models import QuerySet
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from ippann.accounts.models import ApiToken, User
from ippann.web.prepared import Prepared


def digest_of(secret: str) -> str:
    return sha256(secret.encode()).hexdigest()


def api_token(user: User, name: str = "From the command line") -> str:
    user.tokens.create(name=name, digest=digest_of(secret := secrets.token_hex(20)))
    return secret


@Prepared
def _valid_tokens(digest: str) -> QuerySet[ApiToken]:
    return ApiToken.objects.select_related("user").filter(digest=digest, user__is_active=True)


class Authentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        if not (token := _valid_tokens.first(digest_of(key))):
            raise AuthenticationFailed("That token is wrong, or has been revoked.")
        return token.user, token
