"""Finding who holds a token or a session."""

import hashlib

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore

from dmsite.db import clock
from dmsite.gateway.requests import Credential
from members.models import Token, User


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


def find_holder(credential: Credential) -> User | None:
    """For queues and records. It authenticates nobody, since it skips the checks on idleness and second factors."""
    if credential.is_token:
        token = find_valid_token(credential.secret)
        return token.user if token else None
    user_id = SessionStore(credential.secret).get(SESSION_KEY)
    return User.objects.filter(pk=user_id, is_active=True).first() if user_id else None


def sender_name(user: User) -> str:
    """Whose limits a request counts against: the firm's, whichever of its people and tokens sends it."""
    if user.firm_id:
        return f"firm-{user.firm_id}"
    if user.drill_party:
        return f"drill-{user.drill}-{hash_secret(user.drill_party)[:16]}"
    return f"person-{user.pk}"
