"""Django's sessions in the database, read by a prepared statement because every open page polls."""

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from dmsite import prepared


@prepared.query
def _session_by_key(key: str) -> QuerySet[Session]:
    return Session.objects.filter(pk=key)


class SessionStore(db.SessionStore):
    def _get_session_from_db(self) -> Session | None:
        for session in _session_by_key(self.session_key or ""):
            if session.expire_date > timezone.now():
                return session
        # A key that is unknown or has expired is never used again.
        self._session_key = None
        return None
