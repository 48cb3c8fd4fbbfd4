"""The dashboard's items for one user, the most urgent first."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.text import Truncator

from auctions.committee.queries import open_questions
from auctions.context import AuctionContext
from auctions.labels import TOPIC_LABELS
from auctions.models import (
    Auction,
    AuctionState,
    Party,
    PortingStatus,
    RequestStatus,
    Transfer,
    Undertaking,
)
from auctions.notices.queries import unread_notices_of
from auctions.parties.queries.parties import pending_requests
from auctions.permissions import parties_of, visible_auctions
from auctions.porting.queries import offers_to
from auctions.rules import CommitteeTopic
from auctions.setup.queries.declarations import pending_declarations
from auctions.setup.queries.next_action import next_action, next_deadline
from dmsite.db import clock
from dmsite.records import log_losses, mail
from dmsite.runtime import scheduler
from members.models import FirmKind, Role, User
from members.people import queries as register
from members.register.queries import active_firms
from waterfall.dashboard.queries.items import DashboardItem
from waterfall.dashboard.queries.ledgers import LedgerBalances
from waterfall.dashboard.queries.money_items import call_items, default_items, porting_items

_HOUSE_PRIORITY = [AuctionState.CLOSED, AuctionState.OPEN, AuctionState.ANNOUNCED, AuctionState.DRAFT]
_FIRM_PRIORITY = [AuctionState.OPEN, AuctionState.ANNOUNCED, AuctionState.CLOSED, AuctionState.DRAFT]


def dashboard_items(user: User, now: datetime, ledgers: Sequence[LedgerBalances] = ()) -> list[DashboardItem]:
    return most_urgent_first(_items(user, now, ledgers))


def most_urgent_first(items: Iterable[DashboardItem]) -> list[DashboardItem]:
    """What has gone wrong, then what waits for someone or is under way, then the rest."""
    return sorted(items, key=lambda item: (item.tone != "bad", item.tone in ("info", AuctionState.DRAFT)))


def _items(user: User, now: datetime, ledgers: Sequence[LedgerBalances]) -> list[DashboardItem]:
    if user.is_manager:
        real = (
            [] if user.drill else [*default_items(user, ledgers), *porting_items(now), *call_items(ledgers)]
        )
        return [
            *_operations(),
            *_declarations(user),
            *_requests(user, now),
            *_auctions(user, now),
            *real,
            *_register(user),
        ]
    if user.role == Role.COMMITTEE:
        return [
            *_questions(user),
            *(item for item in _auctions(user, now) if item.tone in (AuctionState.CLOSED, "bad")),
        ]
    return (
        []
        if user.is_house
        else [
            *_firm_requests(user, now),
            *_porting_offers(user, now),
            *_auctions(user, now),
            *_unread_results(user),
        ]
    )


def _auction_label(auction: Auction) -> str:
    return f"Drill: {auction}" if auction.default.is_drill else str(auction)


def _operations() -> Iterator[DashboardItem]:
    if losses := log_losses.unacknowledged_losses():
        text = (
            f"This was found at {clock.format_time(losses[-1].noticed_at)}. Bids with receipts may be missing, so "
            "the close of any auction that was running is held. Ask the firms to check their bids, and call the operator."
        )
        yield DashboardItem("Data lost", "bad", "The database has lost its latest records", text)
    if scheduler.is_late():
        text = "Late bids are still refused, but nothing is cleared or sent until the operator restarts it."
        yield DashboardItem("Stopped", "bad", "Background work has not run lately", text)
    if failing := mail.count_failing():
        text = "The notices are in the firms' inboxes. Try the mail again, or dismiss it."
        yield DashboardItem(
            "Mail", "bad", f"Mails that have failed: {failing}", text, reverse("outbox"), "See why"
        )


def _declarations(user: User) -> Iterator[DashboardItem]:
    for declaration in pending_declarations(user):
        text, link = "It awaits a second manager.", declaration.get_absolute_url()
        yield DashboardItem("Declaration", "warning", str(declaration), text, link, "Review")


def _porting_offers(user: User, now: datetime) -> Iterator[DashboardItem]:
    for offer in offers_to(user).filter(status=PortingStatus.OPEN, deadline__gt=now):
        default = offer.account.default
        yield DashboardItem(
            "Offer",
            "warning",
            f"Drill: {default}" if default.is_drill else str(default),
            "Your firm is offered a customer account.",
            reverse("porting_offer", args=[offer.pk]),
            "See the offer",
            offer.deadline,
            "Lapses",
        )


def _requests(user: User, now: datetime) -> Iterator[DashboardItem]:
    for waiting in pending_requests(visible_auctions(user)):
        tone, text = "warning", waiting.text
        if waiting.auction.is_sealed_at(now):
            tone, text = "bad", f"{text} Bidding has closed, and the bids are still sealed."
        yield DashboardItem("Request", tone, _auction_label(waiting.auction), text, waiting.link, "Answer")


def _auctions(user: User, now: datetime) -> Iterator[DashboardItem]:
    if user.is_house:
        contexts = [
            AuctionContext(user, auction, None, now)
            for auction in visible_auctions(user).filter(ended_at=None)
        ]
    else:
        own_parties = parties_of(user).filter(auction__ended_at=None).select_related("auction__default")
        contexts = [AuctionContext(user, party.auction, party, now) for party in own_parties]
    priority = _HOUSE_PRIORITY if user.is_house else _FIRM_PRIORITY
    for ctx in sorted(contexts, key=lambda ctx: priority.index(ctx.state)):
        action, due, auction = next_action(ctx), next_deadline(ctx), ctx.auction
        link = reverse(action.page or "auction", args=[auction.pk])
        timing = (due.at, due.label) if due else (None, "")
        tag, tone, text = str(ctx.state.label), str(ctx.state), action.text
        if auction.is_held_at(now):
            tag, tone = "Held", "bad"
        elif ctx.party and ctx.party.submission_id and ctx.party.short_on and ctx.state == AuctionState.OPEN:
            tag, tone, text = "Short", "warning", "Your firm's bids do not meet its requirement yet."
        yield DashboardItem(
            tag,
            tone,
            _auction_label(auction),
            text,
            link,
            action.label or "Open",
            *timing,
        )


def _register(user: User) -> Iterator[DashboardItem]:
    if waiting := register.awaiting_approval(user).count():
        text = "A role or a reset sign-in needs a second manager."
        yield DashboardItem(
            "Access",
            "warning",
            f"Changes that await your approval: {waiting}",
            text,
            reverse("people"),
            "Review",
        )
    if register.managers().count() < 2:
        text = "One manager proposes a result and another releases it."
        yield DashboardItem("Set-up", "info", "Invite a second manager", text, reverse("invite"), "Invite")
    if not active_firms().filter(kind=FirmKind.MEMBER).exists():
        text = "Add them one by one, or import a spreadsheet."
        yield DashboardItem(
            "Set-up", "info", "The register has no members", text, reverse("members"), "Open the register"
        )


def _questions(user: User) -> Iterator[DashboardItem]:
    given = Undertaking.objects.filter(default=OuterRef("auction__default"), person=user)
    questions = open_questions(user).annotate(is_undertaken=Exists(given))
    for each in questions.select_related("auction__default"):
        link = reverse("advise", args=[each.auction_id, each.pk])
        text = f"The clearing house asks for your advice on {TOPIC_LABELS[CommitteeTopic(each.topic)]}."
        if each.is_undertaken:
            text += f" “{Truncator(each.question).chars(200)}”"
        yield DashboardItem("Question", "warning", _auction_label(each.auction), text, link, "Advise")


def _firm_requests(user: User, now: datetime) -> Iterator[DashboardItem]:
    own_parties = parties_of(user).filter(auction__ended_at=None, auction__closes_at__gt=now)
    for customer in Party.objects.filter(member__in=own_parties, confirmed_at=None).select_related(
        "auction__default"
    ):
        ask = "Confirm that you" if user.is_trader else "A trader must confirm that your firm"
        text = f"{ask} will clear for {customer}."
        yield DashboardItem(
            "Request",
            "warning",
            _auction_label(customer.auction),
            text,
            customer.auction.get_absolute_url(),
            "Open",
        )
    offers = Transfer.objects.filter(
        taker__in=own_parties.filter(auction__opens_at__gt=now), standing=RequestStatus.PENDING
    )
    for offer in offers.select_related("giver__auction__default"):
        auction, text = offer.giver.auction, f"{offer.giver} asks you to take over its requirements."
        yield DashboardItem(
            "Request", "warning", _auction_label(auction), text, auction.get_absolute_url(), "Open"
        )


def _unread_results(user: User) -> Iterator[DashboardItem]:
    """Unread result notices, which may list contracts to book and a charge to pay."""
    unread = unread_notices_of(user).filter(kind__in=["result", "restated"], auction__default__is_drill=False)
    for notice in unread:
        text = "The result has been restated." if notice.kind == "restated" else "The result is out."
        text += " You have not read its notice."
        yield DashboardItem("Result", "warning", str(notice.auction), text, notice.get_absolute_url(), "Read")
