"""What a session remembers of its sign-in. None of it costs a query."""

import time

from allauth.account.authentication import get_authentication_records
from django.contrib.sessions.backends.base import SessionBase
from django.http import HttpRequest

REAUTHENTICATE_AFTER_SECONDS = 5 * 60
SIGNED_IN_AT = "signed_in_at"
SEEN_AT = "seen_at"
SECOND_FACTOR = "second_factor"


def start_session(session: SessionBase, *, second_factor: bool) -> None:
    now = time.time()
    session.update({SIGNED_IN_AT: now, SEEN_AT: now, SECOND_FACTOR: second_factor})


def recently_authenticated(request: HttpRequest) -> bool:
    """Whether the person signed in, or confirmed who they are, in the last five minutes."""
    proofs = [record["at"] for record in get_authentication_records(request, request.user)]
    latest: float = max([request.session.get(SIGNED_IN_AT, 0), *proofs])
    return time.time() - latest < REAUTHENTICATE_AFTER_SECONDS
