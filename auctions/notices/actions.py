"""Notices are rows written with the action that causes them. A mail carries only the subject and a link."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.conf import settings
from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager
from auctions.models import Auction, Notice, Party
from dmsite.db import clock
from dmsite.records import audit, mail
from members.models import Firm, Role, User


def notify_each(auction: Auction, kind: str, subject: str, bodies: Mapping[Party, str]) -> None:
    notices = _create_notices(
        auction, kind, subject, [Notice(party=party, body=body) for party, body in bodies.items()]
    )
    if settings.SENDS_MAIL:
        addresses = _addresses_by_firm(party.firm_id for party in bodies)
        _queue_notice_mail(
            (address, notice)
            for notice in notices
            if notice.party
            for address in addresses[notice.party.firm_id]
        )


def notify(party: Party, kind: str, subject: str, body: str) -> None:
    notify_each(party.auction, kind, subject, {party: body})


def notify_all(auction: Auction, kind: str, subject: str, body: str) -> None:
    """Everyone hears at the same moment [2.7]."""
    notify_each(auction, kind, subject, dict.fromkeys(auction.parties.filter(is_admitted=True), body))


def notify_house(auction: Auction, role: Role, kind: str, subject: str, body: str) -> None:
    (notice,) = _create_notices(auction, kind, subject, [Notice(role=role, body=body)])
    if settings.SENDS_MAIL:
        _queue_notice_mail(
            (person.email, notice) for person in User.objects.filter(role=role, is_active=True, drill=None)
        )


@transaction.atomic
def send_message(auction: Auction, *, by: User, text: str) -> None:
    lock_as_manager(auction, preconditions.message, by=by)
    audit.record("message.sent", auction, by=by, text=text)
    notify_all(auction, "message", "A message from the clearing house", text)


def mark_read(notice: Notice, *, by: User) -> None:
    if Notice.objects.filter(pk=notice.pk, read_at=None).update(read_at=clock.now(), read_by=by):
        notice.refresh_from_db(fields=["read_at", "read_by"])


def _create_notices(auction: Auction, kind: str, subject: str, notices: list[Notice]) -> list[Notice]:
    now, head = clock.now(), audit.current_head()
    for notice in notices:
        notice.auction, notice.kind, notice.sent_at = auction, kind, now
        notice.subject = f"DRILL: {subject}" if auction.default.is_drill else subject
        notice.log_number, notice.log_hash = head.number, head.hash
    return Notice.objects.bulk_create(notices)


def _addresses_by_firm(firm_ids: Iterable[int | None]) -> dict[int | None, set[str]]:
    addresses: dict[int | None, set[str]] = defaultdict(set)
    firms = [firm_id for firm_id in firm_ids if firm_id]
    for firm_id, address in User.objects.filter(firm__in=firms, is_active=True).values_list("firm", "email"):
        addresses[firm_id].add(address)
    for firm in Firm.objects.filter(pk__in=firms, defaulted_at=None).exclude(email=""):
        addresses[firm.pk].add(firm.email.lower())
    return addresses


def _queue_notice_mail(addressed: Iterable[tuple[str, Notice]]) -> None:
    mail.queue_mail(
        (
            address,
            f"{notice.subject} ({settings.HOUSE_NAME})",
            f"{notice.subject}.\n\nRead the notice in the portal:\n{settings.SITE_URL}{notice.get_absolute_url()}\n\n"
            f"The audit log stood at entry {notice.log_number}, with the hash {notice.log_hash}.\n",
        )
        for address, notice in addressed
    )
