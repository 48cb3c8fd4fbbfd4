"""An auction's life from the announcement until the close."""

from datetime import datetime, timedelta

from django.db import transaction

from auctions import preconditions
from auctions.book import BidBook
from auctions.closing.timetable import move_close
from auctions.committee.actions import require_consulted
from auctions.committee.queries import announcement_topics
from auctions.locks import lock_as_manager, lock_auction
from auctions.models import Auction, AuctionState, LotTerm, Party, Position
from auctions.notices import texts
from auctions.notices.actions import notify_all, notify_each
from auctions.notices.kinds import Message
from auctions.parties.actions.customers import send_invitation
from auctions.parties.actions.margin_calls import notify_carried_margin_calls
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.parties.actions.requirements import recalculate_requirements, short_lots
from auctions.portfolio.actions.positions import return_unsold
from auctions.rules import CommitteeTopic
from auctions.setup.actions.specifications import publish_specifications
from auctions.setup.queries.checklist import announcement_checks, blocking_problems
from auctions.setup.queries.monitor import last_reminded_at
from dmsite.db import clock
from dmsite.errors import Conflict, raise_if_errors, require
from dmsite.records import audit
from members.models import User

_BETWEEN_REMINDERS = timedelta(minutes=1)


@transaction.atomic
def announce(auction: Auction, *, by: User, not_practicable: str = "") -> None:
    """Send the circular, the specifications and each party's requirement [2.1, 2.4, 2.6]."""
    now = lock_as_manager(auction, preconditions.edit_draft, by=by)
    sync_parties_with_register(auction)
    raise_if_errors(blocking_problems(announcement_checks(auction, now)))
    require_consulted(auction, announcement_topics(auction), by=by, now=now, not_practicable=not_practicable)
    opens_at, closes_at = auction.window
    auction.state, auction.announced_at = AuctionState.ANNOUNCED, now
    auction.opens_at, auction.planned_close = max(opens_at, now), closes_at
    auction.save()
    publish_specifications(auction, now)
    audit.record("auction.announced", auction, by=by, opens_at=auction.opens_at, closes_at=closes_at)
    notify_all(auction, texts.circular(auction))
    recalculate_requirements(auction, also_notify=auction.parties.all())
    notify_carried_margin_calls(auction)
    for customer in auction.parties.filter(is_admitted=False).select_related("member"):
        send_invitation(customer)


@transaction.atomic
def postpone_close(
    auction: Auction, *, by: User, until: datetime, reason: str, not_practicable: str = ""
) -> None:
    """Move the close later, by at most the rulebook's `max_postponement` in all [ICC 3.7; others 3.4]."""
    now = lock_as_manager(auction, preconditions.postpone, by=by)
    closes_at, latest = auction.window[1], preconditions.latest_close(auction)
    limits = (
        f"The new close must be after {clock.format_time(closes_at)}, and by {clock.format_time(latest)}."
    )
    require(closes_at < until <= latest, limits, "until")
    require_consulted(auction, [CommitteeTopic.POSTPONEMENT], by=by, now=now, not_practicable=not_practicable)
    move_close(auction, until, by=by, now=now, reason=reason)


@transaction.atomic
def abandon(auction: Auction, *, by: User, reason: str, not_practicable: str = "") -> None:
    """End the auction with nothing sold [5.9]. Its positions become unassigned."""
    now = lock_as_manager(auction, preconditions.abandon, by=by)
    if auction.announced_at:
        require_consulted(
            auction, [CommitteeTopic.ABANDONMENT], by=by, now=now, not_practicable=not_practicable
        )
        for lot in auction.lots.filter(withdrawn_at=None):
            return_unsold(lot)
    else:
        Position.objects.filter(lot__auction=auction).update(lot=None)
    auction.state, auction.ended_at, auction.proposed_at = AuctionState.ABANDONED, now, None
    auction.save()
    audit.record("auction.abandoned", auction, by=by, reason=reason)
    if auction.announced_at:
        # A customer that is not admitted yet is notified too, or it might still send its deposit.
        notify_each(auction, dict.fromkeys(auction.parties.all(), texts.abandoned(reason)))


@transaction.atomic
def open_bidding(auction: Auction) -> None:
    now = lock_auction(auction)
    if auction.state == AuctionState.ANNOUNCED and auction.state_at(now) == AuctionState.OPEN:
        auction.state = AuctionState.OPEN
        auction.save(update_fields=["state"])
        audit.record("bidding.opened", auction, by=audit.SYSTEM, opens_at=auction.opens_at)
        notify_all(auction, texts.opened(auction))


@transaction.atomic
def remind(auction: Auction) -> None:
    """The reminder that goes out by itself, once before each close."""
    now = lock_auction(auction)
    if auction.state_at(now) != AuctionState.OPEN or auction.reminded_at:
        return
    auction.reminded_at = now
    auction.save(update_fields=["reminded_at"])
    _send_reminders(auction, _reminders(auction), by=audit.SYSTEM)


@transaction.atomic
def remind_now(auction: Auction, *, by: User) -> None:
    """A manager's reminder. The one before the close still goes out."""
    now = lock_as_manager(auction, preconditions.remind, by=by)
    last = last_reminded_at(auction)
    if last and now - last < _BETWEEN_REMINDERS:
        raise Conflict(
            f"The firms were reminded at {clock.format_time(last)}. Wait a minute before the next."
        )
    messages = _reminders(auction)
    require(messages, "No firm is short of a requirement that binds it, so there is nobody to remind.")
    _send_reminders(auction, messages, by=by)


def _reminders(auction: Auction) -> dict[Party, Message]:
    """For each firm that is short of a requirement. Only its own bids count, as others' are secret."""
    parties = list(auction.parties.filter(is_admitted=True).select_related("submission"))
    book = BidBook(auction, auction.lots.all(), parties)
    terms = LotTerm.objects.filter(lot__auction=auction)
    waived = set(terms.exclude(waiver="").values_list("party", "lot__code"))
    return {
        party: texts.reminder(party, [book.lots[code] for code in short], auction.window[1])
        for party in parties
        if (short := [code for code in short_lots(party, book.of(party)) if (party.pk, code) not in waived])
    }


def _send_reminders(auction: Auction, messages: dict[Party, Message], *, by: object) -> None:
    audit.record("bidders.reminded", auction, by=by, count=len(messages))
    notify_each(auction, messages)
