"""Sending notices, inside the calling action's transaction. Mail holds only a subject and a link."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.conf import settings
from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager
from auctions.models import Auction, Notice, Party
from auctions.notices import texts
from auctions.notices.kinds import Message
from dmsite.db import clock
from dmsite.records import audit, mail
from members.models import Firm, Role, User


def notify_each(auction: Auction, messages: Mapping[Party, Message]) -> None:
    notices = _create_notices(
        auction, [(Notice(party=party), message) for party, message in messages.items()]
    )
    if settings.SENDS_MAIL:
        addresses = _addresses_by_firm(party.firm_id for party in messages)
        _queue_notice_mail(
            (address, notice)
            for notice in notices
            if notice.party
            for address in addresses[notice.party.firm_id]
        )


def notify(party: Party, message: Message) -> None:
    notify_each(party.auction, {party: message})


def notify_all(auction: Auction, message: Message) -> None:
    """Notify every admitted party at the same moment [2.7]."""
    notify_each(auction, dict.fromkeys(auction.parties.filter(is_admitted=True), message))


def notify_house(auction: Auction, role: Role, message: Message) -> None:
    (notice,) = _create_notices(auction, [(Notice(role=role), message)])
    if settings.SENDS_MAIL:
        _queue_notice_mail(
            (person.email, notice) for person in User.objects.filter(role=role, is_active=True, drill=None)
        )


@transaction.atomic
def send_message(auction: Auction, *, by: User, text: str) -> None:
    lock_as_manager(auction, preconditions.message, by=by)
    audit.record("message.sent", auction, by=by, text=text)
    notify_all(auction, texts.message_to_all(text))


def mark_read(notice: Notice, *, by: User) -> None:
    if Notice.objects.filter(pk=notice.pk, read_at=None).update(read_at=clock.now(), read_by=by):
        notice.refresh_from_db(fields=["read_at", "read_by"])


def _create_notices(auction: Auction, addressed: list[tuple[Notice, Message]]) -> list[Notice]:
    now, head = clock.now(), audit.current_head()
    prefix = "DRILL: " if auction.default.is_drill else ""
    for notice, message in addressed:
        notice.auction, notice.sent_at = auction, now
        notice.kind, notice.subject, notice.body = message.kind.code, prefix + message.subject, message.body
        notice.log_number, notice.log_hash = head.number, head.hash
    return Notice.objects.bulk_create(notice for notice, _ in addressed)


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
            f"{notice.subject}.\n\nRead the notice in the portal:\n"
            f"{settings.SITE_URL}{notice.get_absolute_url()}\n\n"
            f"The audit log stood at entry {notice.log_number}, with the hash {notice.log_hash}.\n",
        )
        for address, notice in addressed
    )
