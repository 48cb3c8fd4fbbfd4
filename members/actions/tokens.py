import secrets
from datetime import timedelta

from django.db import transaction

from dmsite import audit, clock
from dmsite.faults import require
from members.models import Token, User
from members.queries import digest_of

__all__ = ["digest_of", "make_token", "revoke_token"]


@transaction.atomic
def make_token(*, by: User, name: str, lasts: timedelta) -> str:
    """Returns the secret, which cannot be seen again."""
    secret, now = f"dms_{secrets.token_urlsafe(32)}", clock.now()
    token = Token.objects.create(
        user=by, name=name, digest=digest_of(secret), created_at=now, expires_at=now + lasts
    )
    audit.record("token.made", by, by=by, name=name, expires_at=token.expires_at)
    return secret


@transaction.atomic
def revoke_token(token: Token, *, by: User) -> None:
    revoked = by.tokens.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now())
    require(revoked, "That token has already been revoked.")
    audit.record("token.revoked", by, by=by, name=token.name)
