"""Finding a token by its secret."""

import hashlib

from django.db.models import QuerySet

from dmsite import prepared
from dmsite.db import clock
from members.models import Token


def hash_secret(secret: str) -> str:
    # A fast hash will do: the secret is 256 random bits.
    return hashlib.sha256(secret.encode()).hexdigest()


@prepared.query
def _unrevoked_token(digest: str) -> QuerySet[Token]:
    return Token.objects.filter(digest=digest, revoked_at=None).select_related("user").order_by()


def find_valid_token(secret: str) -> Token | None:
    """The token, with its user, if it is good now. One query."""
    found, now = _unrevoked_token(hash_secret(secret)), clock.host_now()
    return next((token for token in found if token.expires_at > now and token.user.is_active), None)
