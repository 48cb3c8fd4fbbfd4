"""Django leaves expired sessions in their table."""

from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from dmsite.runtime.scheduler import Job

_AT_A_TIME = 500


def _expired() -> QuerySet[Session]:
    return Session.objects.filter(expire_date__lt=timezone.now())


def _due() -> list[int]:
    """A session's key is a secret, so one row stands for them all."""
    return [0] if _expired().exists() else []


def _delete(_row: int) -> None:
    _expired().filter(pk__in=list(_expired().values_list("pk", flat=True)[:_AT_A_TIME])).delete()


DELETE_EXPIRED_SESSIONS = Job(_due, _delete)
