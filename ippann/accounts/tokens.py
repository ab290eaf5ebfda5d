"""API tokens. Only their digests are stored, so a copy of the database lets nobody in."""

from __future__ import annotations

import secrets
from hashlib import sha256

from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from ippann.accounts.models import ApiToken, User


def digest_of(secret: str) -> str:
    return sha256(secret.encode()).hexdigest()


def api_token(user: User, name: str = "From the command line") -> str:
    user.tokens.create(name=name, digest=digest_of(secret := secrets.token_hex(20)))
    return secret


class Authentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        tokens = ApiToken.objects.select_related("user").filter(user__is_active=True)
        if not (token := tokens.filter(digest=digest_of(key)).first()):
            raise AuthenticationFailed("That token is wrong, or has been revoked.")
        return token.user, token
