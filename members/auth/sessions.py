"""What a session remembers of its sign-in. None of it costs a query."""

import time

from allauth.account.authentication import get_authentication_records
from django.contrib.sessions.backends.base import SessionBase
from django.http import HttpRequest

REAUTHENTICATE_AFTER_SECONDS = 5 * 60
SIGNED_IN_AT = "signed_in_at"
SEEN_AT = "seen_at"
SECOND_FACTOR = "second_factor"
_PROVIDER_CHECK = "dms.provider_checked_at"


def note_provider_check(request: HttpRequest, at: float) -> None:
    """When a sign-on provider checked the person. It is kept on the request, since signing in clears the session."""
    request.META[_PROVIDER_CHECK] = at


def provider_check(request: HttpRequest) -> float | None:
    return request.META.get(_PROVIDER_CHECK)


def start_session(session: SessionBase, *, second_factor: bool, checked_at: float | None = None) -> None:
    now = time.time()
    session.update(
        {SIGNED_IN_AT: now if checked_at is None else checked_at, SEEN_AT: now, SECOND_FACTOR: second_factor}
    )


def recently_authenticated(request: HttpRequest) -> bool:
    """Whether the person signed in, or confirmed who they are, in the last five minutes."""
    records = get_authentication_records(request, request.user)
    # allauth dates single sign-on by the return from the provider, which may have checked nothing.
    proofs = [record["at"] for record in records if record["method"] != "socialaccount"]
    latest: float = max([request.session.get(SIGNED_IN_AT, 0), *proofs])
    return time.time() - latest < REAUTHENTICATE_AFTER_SECONDS
