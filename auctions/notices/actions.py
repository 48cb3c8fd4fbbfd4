"""Sending notices, inside the calling action's transaction. Mail holds only a subject and a link."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.conf import settings
from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager
from auctions.models import Auction, Default, Notice, NoticeReading, Party
from auctions.notices import texts
from auctions.notices.kinds import Message
from dmsite.db import clock
from dmsite.house import house_name
from dmsite.records import audit, mail
from members.models import Firm, Role, User


def notify_each(auction: Auction, messages: Mapping[Party, Message]) -> None:
    _send(auction.default, [(Notice(auction=auction, party=party), text) for party, text in messages.items()])


def notify(party: Party, message: Message) -> None:
    notify_each(party.auction, {party: message})


def notify_all(auction: Auction, message: Message) -> None:
    """Notify every admitted party at the same moment [2.7]."""
    notify_each(auction, dict.fromkeys(auction.parties.filter(is_admitted=True), message))


def notify_house(auction: Auction, role: Role, message: Message) -> None:
    _send(auction.default, [(Notice(auction=auction, role=role), message)])


def notify_firms(messages: Mapping[Firm, Message], *, default: Default | None = None, link: str = "") -> None:
    """Notify firms of something outside any auction. `link` is the path of the page that it is about."""
    _send(default, [(Notice(default=default, firm=firm, link=link), text) for firm, text in messages.items()])


def notify_by_code(default: Default, messages: Mapping[str, Message], *, link: str = "") -> None:
    """As `notify_firms`, by the firms' ids. It also reaches a drill's made-up parties, which have no firm."""
    if not default.is_drill:
        firms = Firm.objects.filter(code__in=messages)
        notify_firms({firm: messages[firm.code] for firm in firms}, default=default, link=link)
        return
    parties = Party.objects.filter(auction__default=default, auction__announced_at__isnull=False)
    latest = {party.code: party for party in parties.filter(code__in=messages).order_by("auction")}
    _send(
        default,
        [(Notice(default=default, party=party, link=link), messages[code]) for code, party in latest.items()],
    )


def notify_staff(role: Role, message: Message, *, default: Default | None = None, link: str = "") -> None:
    """Notify everyone with a house role of something outside any auction."""
    _send(default, [(Notice(default=default, role=role, link=link), message)])


@transaction.atomic
def send_message(auction: Auction, *, by: User, text: str) -> None:
    lock_as_manager(auction, preconditions.message, by=by)
    audit.record("message.sent", auction, by=by, text=text)
    notify_all(auction, texts.message_to_all(text))


@transaction.atomic
def mark_read(notice: Notice, *, by: User) -> None:
    now = clock.now()
    is_first = Notice.objects.filter(pk=notice.pk, read_at=None).update(read_at=now, read_by=by)
    # A notice that was read before readings were kept has none, and stays read for the whole firm.
    if is_first or notice.readings.exists():
        NoticeReading.objects.bulk_create(
            [NoticeReading(notice=notice, person=by, at=now)], ignore_conflicts=True
        )
    notice.refresh_from_db(fields=["read_at", "read_by"])


def _send(default: Default | None, addressed: list[tuple[Notice, Message]]) -> None:
    # Under the log's lock, notices commit in the order of their ids, so `GET notices?after=ID` misses none.
    now, head = audit.lock(), audit.current_head()
    prefix = "DRILL: " if default and default.is_drill else ""
    for notice, message in addressed:
        notice.kind, notice.subject, notice.body = message.kind.code, prefix + message.subject, message.body
        notice.sent_at, notice.log_number, notice.log_hash = now, head.number, head.hash
    notices = Notice.objects.bulk_create(notice for notice, _ in addressed)
    if settings.SENDS_MAIL:
        by_firm = _addresses_by_firm(map(_firm_id, notices))
        _queue_notice_mail(
            (address, notice)
            for notice in notices
            for address in (_staff_addresses(notice.role) if notice.role else by_firm[_firm_id(notice)])
        )


def _firm_id(notice: Notice) -> int | None:
    return notice.party.firm_id if notice.party else notice.firm_id


def _staff_addresses(role: str) -> Iterable[str]:
    return User.objects.filter(role=role, is_active=True, drill=None).values_list("email", flat=True)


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
            f"{notice.subject} ({house_name()})",
            f"{notice.subject}.\n\nRead the notice in the portal:\n"
            f"{settings.SITE_URL}{notice.get_absolute_url()}\n\n"
            f"The audit log stood at entry {notice.log_number}, with the hash {notice.log_hash}.\n",
        )
        for address, notice in addressed
    )
