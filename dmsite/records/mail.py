"""Mail goes through an outbox, so that it is neither lost in a crash nor able to hold up an action."""

import smtplib
import ssl
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends import console, smtp
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.encoding import punycode

from dmsite import mail_addresses
from dmsite.db import clock, locks
from dmsite.models import Mail
from dmsite.records import audit, keys
from dmsite.runtime.scheduler import Job

GIVE_UP_AFTER = timedelta(days=3)
_MAX_BACKOFF_SECONDS = 300
_SMTP_TIMEOUT_SECONDS = 20
_REFUSED = "The mail server refused it"


def queue_mail(mails: Iterable[tuple[str, str, str]]) -> None:
    """Queue each (address, subject, body), if the clearing house sends mail at all."""
    if settings.SENDS_MAIL:
        now = clock.now()
        Mail.objects.bulk_create(
            Mail(to=to, subject=" ".join(subject.split()), body=body, queued_at=now, next_try_at=now)
            for to, subject, body in mails
        )


def unsent_mail() -> QuerySet[Mail]:
    return Mail.objects.filter(sent_at=None, dismissed_at=None).order_by("pk")


def count_failing() -> int:
    """How many mails have been tried and are still unsent."""
    return unsent_mail().exclude(last_error="").count()


@transaction.atomic
def retry(mails: QuerySet[Mail], *, by: object) -> None:
    if count := mails.filter(sent_at=None, dismissed_at=None).update(next_try_at=clock.now()):
        audit.record("mail.retried", None, by=by, count=count)


def given_up() -> QuerySet[Mail]:
    return unsent_mail().filter(next_try_at=None)


@transaction.atomic
def dismiss(mails: QuerySet[Mail], *, by: object) -> None:
    """Take those that were given up off the list, for good."""
    chosen = dict(given_up().filter(pk__in=mails).values_list("pk", "to"))
    if count := given_up().filter(pk__in=chosen).update(dismissed_at=clock.now(), body=""):
        audit.record("mail.dismissed", None, by=by, count=count, addresses=sorted(set(chosen.values())))


def _is_blocked() -> bool:
    """Whether mail waits for a fault of the server's, as opposed to one mailbox's."""
    waiting = unsent_mail().exclude(next_try_at=None).exclude(last_error="")
    return bool(settings.SENDS_MAIL) and waiting.exclude(last_error__startswith=_REFUSED).exists()


def _due() -> QuerySet[Mail]:
    return unsent_mail().filter(next_try_at__lte=clock.now())


def _due_ids() -> list[int]:
    return list(_due().values_list("pk", flat=True)) if settings.SENDS_MAIL else []


def _send(mail_id: int) -> None:
    # No transaction is open while the mail server is spoken to, so no writer waits for it.
    with locks.named_lock(f"mail {mail_id}") as had:
        if had and (mail := _due().filter(pk=mail_id).first()):
            server = _backend()
            try:
                _deliver(mail, server)
            finally:
                with suppress(OSError):
                    server.close()


def _backend() -> BaseEmailBackend:
    if settings.PRINTS_MAIL:
        return console.EmailBackend()
    return smtp.EmailBackend(**settings.MAIL_SERVER, timeout=_SMTP_TIMEOUT_SECONDS)


def _deliver(mail: Mail, server: BaseEmailBackend) -> None:
    try:
        server.open()
    except (OSError, ValueError) as error:
        # Every other mail that is due would wait out the same error in its turn.
        _schedule_retry(_due(), mail, error)
        return
    try:
        server.send_messages([_message(mail)])
    # Python's mail parser raises errors of many kinds, and each must count as a try.
    except Exception as error:
        this = unsent_mail().filter(pk=mail.pk)
        if _is_permanent(error):
            this.update(next_try_at=None, attempts=F("attempts") + 1, last_error=_describe_error(error))
        else:
            _schedule_retry(this, mail, error)
        return
    # The body may hold a link that signs someone in.
    Mail.objects.filter(pk=mail.pk).update(
        sent_at=clock.now(), next_try_at=None, attempts=F("attempts") + 1, last_error="", body=""
    )


def _message(mail: Mail) -> EmailMessage:
    domain = punycode(parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2])
    # A crash between sending and recording sends the mail again. The same id marks it as the same mail.
    identity = f"<{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}.{keys.fingerprint()[:8]}@{domain}>"
    headers = {"Message-ID": identity, "Auto-Submitted": "auto-generated"}
    return EmailMessage(mail.subject, mail.body, to=[mail_addresses.to_ascii(mail.to)], headers=headers)


@transaction.atomic
def _schedule_retry(mails: QuerySet[Mail], tried: Mail, error: Exception) -> None:
    now = clock.now()
    wait = timedelta(seconds=min(2 << tried.attempts, _MAX_BACKOFF_SECONDS))
    failure = {"attempts": F("attempts") + 1, "last_error": _describe_error(error)}
    mails.filter(queued_at__lt=now - GIVE_UP_AFTER).update(next_try_at=None, **failure)
    mails.filter(queued_at__gte=now - GIVE_UP_AFTER).update(next_try_at=now + wait, **failure)


def _is_permanent(error: Exception) -> bool:
    """A refusal of the sender, or 530 (sign in first), is the settings' fault, and goes when they are fixed."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            code = next(iter(error.recipients.values()))[0]
        case smtplib.SMTPDataError():
            code = error.smtp_code
        case _:
            return not isinstance(error, OSError)
    return code >= 500 and code != 530


def _describe_error(error: Exception) -> str:
    reply: bytes | str
    match error:
        case smtplib.SMTPRecipientsRefused():
            code, reply = next(iter(error.recipients.values()))
        case smtplib.SMTPResponseException():
            code, reply = error.smtp_code, error.smtp_error
        case smtplib.SMTPException() | ssl.SSLError():
            return f"The talk with the mail server failed: {error}"
        case OSError():
            return f"The mail server cannot be reached: {error.strerror or error}"
        case _:
            return f"The mail cannot be sent as it is: {error}"
    said = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    is_this_mail = isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError) and code != 530
    return f"{_REFUSED if is_this_mail else 'The mail server refused the sender'}: {code} {said}".replace(
        "\0", ""
    )[:500]


SEND = Job(_due_ids, _send, slow=True, is_blocked=_is_blocked)
