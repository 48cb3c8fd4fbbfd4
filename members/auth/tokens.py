import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import Model

from dmsite.db import clock
from dmsite.errors import require
from dmsite.records import audit
from members.auth.queries import hash_secret
from members.models import Token, User

__all__ = ["hash_secret", "make_token", "make_tokens", "revoke_token"]


def _new_secret() -> str:
    return f"dms_{secrets.token_urlsafe(32)}"


@transaction.atomic
def make_tokens(users: list[User], *, about: Model, by: User, name: str, lasts: timedelta) -> list[str]:
    """One for each of a drill's stand-ins, in their order."""
    require(all(user.drill for user in users), "People make their own tokens.")
    made, now = [_new_secret() for _ in users], clock.now()
    Token.objects.bulk_create(
        Token(user=user, name=name, digest=hash_secret(secret), created_at=now, expires_at=now + lasts)
        for user, secret in zip(users, made, strict=True)
    )
    audit.record("tokens.made", about, by=by, count=len(made), expires_at=now + lasts)
    return made


@transaction.atomic
def make_token(*, by: User, name: str, lasts: timedelta) -> str:
    """Returns the secret, which cannot be seen again."""
    secret, now = _new_secret(), clock.now()
    token = Token.objects.create(
        user=by, name=name, digest=hash_secret(secret), created_at=now, expires_at=now + lasts
    )
    audit.record("token.made", by, by=by, name=name, expires_at=token.expires_at)
    return secret


@transaction.atomic
def revoke_token(token: Token, *, by: User) -> None:
    revoked = by.tokens.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now())
    require(revoked, "That token has already been revoked.")
    audit.record("token.revoked", by, by=by, name=token.name)
