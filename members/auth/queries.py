"""Finding a token by its secret."""

import hashlib

from dmsite.db import clock
from members.models import Token


def hash_secret(secret: str) -> str:
    # A fast hash will do: the secret is 256 random bits.
    return hashlib.sha256(secret.encode()).hexdigest()


def find_valid_token(secret: str) -> Token | None:
    """The token, with its user, if it is good now. One query."""
    found = (
        Token.objects.filter(digest=hash_secret(secret), revoked_at=None).select_related("user").order_by()
    )
    now = clock.host_now()
    return next((token for token in found if token.expires_at > now and token.user.is_active), None)
