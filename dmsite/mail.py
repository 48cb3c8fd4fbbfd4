"""Mail goes through an outbox, so that it is neither lost in a crash nor able to hold up an action."""

from collections.abc import Iterable

from django.conf import settings

from dmsite import clock
from dmsite.models import Mail


def queue(letters: Iterable[tuple[str, str, str]]) -> None:
    """Queue each (address, subject, body), if the house sends mail at all."""
    if settings.SENDS_MAIL:
        now = clock.now()
        Mail.objects.bulk_create(
            Mail(to=to, subject=" ".join(subject.split()), body=body, queued_at=now, next_try_at=now)
            for to, subject, body in letters
        )
