import hashlib
import secrets
from datetime import timedelta

from django.db import transaction

from dmsite import audit, clock
from members.models import Token, User


def digest_of(secret: str) -> str:
    # A fast hash will do: the secret is 256 random bits.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def make_token(*, by: User, name: str, lasts: timedelta) -> str:
    """Returns the secret, which cannot be seen again."""
    secret, now = f"dms_{secrets.token_urlsafe(32)}", clock.now()
    token = Token.objects.create(
        user=by, name=name, digest=digest_of(secret), created_at=now, expires_at=now + lasts
    )
    audit.record("token.made", by, by=by, name=name, expires_at=token.expires_at)
    return secret
