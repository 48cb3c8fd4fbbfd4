from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from dmsite.runtime import scheduler
from tests.members.helpers import is_signed_in


def test_the_scheduler_deletes_expired_sessions_and_no_others(console):
    Session.objects.create(session_key="old", expire_date=timezone.now() - timedelta(seconds=1))
    scheduler.run_due_jobs()
    assert list(Session.objects.values_list("pk", flat=True)) == [console.session.session_key]
    assert is_signed_in(console)
