"""An auction's life from the announcement to the close."""

from datetime import datetime

from django.db import transaction

from auctions import preconditions
from auctions.book import Book
from auctions.committee.actions import require_consulted
from auctions.committee.queries import announcement_topics
from auctions.locks import begin, lock_with_clock
from auctions.models import Auction, Position, State
from auctions.notices import texts
from auctions.notices.actions import tell_all, tell_each
from auctions.parties.actions.customers import send_invitation
from auctions.parties.actions.register_sync import follow_register
from auctions.parties.actions.requirements import restate_requirements, short_lots
from auctions.portfolio.actions.positions import return_unsold
from auctions.rules import Topic
from auctions.setup.actions.specifications import publish, publish_changes
from auctions.setup.queries.checklist import announcement_checks, blockers
from dmsite.db import clock
from dmsite.errors import refuse_any, require
from dmsite.records import audit, canonical
from members.models import User


@transaction.atomic
def announce(auction: Auction, *, by: User, not_practicable: str = "") -> None:
    """Send the circular, the specifications and each party's requirement [2.1, 2.4, 2.6]."""
    now = begin(auction, preconditions.edit_draft, by=by)
    follow_register(auction)
    refuse_any(blockers(announcement_checks(auction, now)))
    require_consulted(auction, announcement_topics(auction), by=by, now=now, not_practicable=not_practicable)
    opens_at, closes_at = auction.window
    auction.state, auction.announced_at = State.ANNOUNCED, now
    auction.opens_at, auction.planned_close = max(opens_at, now), closes_at
    auction.save()
    publish(auction, now)
    audit.record("auction.announced", auction, by=by, opens_at=auction.opens_at, closes_at=closes_at)
    tell_all(
        auction, "circular", "Auction announcement circular", texts.circular(auction, auction.lots.all())
    )
    restate_requirements(auction, also_tell=auction.parties.all())
    for customer in auction.parties.filter(is_admitted=False).select_related("member"):
        send_invitation(customer)


@transaction.atomic
def postpone_close(
    auction: Auction, *, by: User, until: datetime, reason: str, not_practicable: str = ""
) -> None:
    """Move the close later, by at most the rulebook's `longest_postponement` in all [ICC 3.7; others 3.4]."""
    now = begin(auction, preconditions.postpone, by=by)
    closes_at, latest = auction.window[1], preconditions.latest_close(auction)
    limits = f"The new close must be after {clock.written(closes_at)}, and by {clock.written(latest)}."
    require(closes_at < until <= latest, limits, "until")
    require_consulted(auction, [Topic.POSTPONEMENT], by=by, now=now, not_practicable=not_practicable)
    auction.closes_at, auction.reminded_at = until, None
    auction.save(update_fields=["closes_at", "reminded_at"])
    audit.record("close.postponed", auction, by=by, until=until, reason=reason)
    publish_changes(auction, now, subject="The close has been postponed", reason=reason)


@transaction.atomic
def abandon(auction: Auction, *, by: User, reason: str, not_practicable: str = "") -> None:
    """End the auction with nothing sold [5.9]. Its positions become unassigned."""
    now = begin(auction, preconditions.abandon, by=by)
    if auction.announced_at:
        require_consulted(auction, [Topic.ABANDONMENT], by=by, now=now, not_practicable=not_practicable)
        for lot in auction.lots.filter(withdrawn_at=None):
            return_unsold(lot)
    else:
        Position.objects.filter(lot__auction=auction).update(lot=None)
    auction.state, auction.ended_at, auction.proposed_at = State.ABANDONED, now, None
    auction.save()
    audit.record("auction.abandoned", auction, by=by, reason=reason)
    if auction.announced_at:
        body = f"No bid is accepted, and no contract is formed.\n\nReason: {reason}"
        # A customer that is not admitted yet is notified too, or it might still send its deposit.
        everyone = dict.fromkeys(auction.parties.all(), body)
        tell_each(auction, "abandoned", "The auction has been abandoned", everyone)


@transaction.atomic
def open_bidding(auction: Auction) -> None:
    now = lock_with_clock(auction)
    if auction.state == State.ANNOUNCED and auction.state_at(now) == State.OPEN:
        auction.state = State.OPEN
        auction.save(update_fields=["state"])
        audit.record("bidding.opened", auction, by=audit.SYSTEM, opens_at=auction.opens_at)
        tell_all(auction, "opened", "Bidding is open", f"It closes at {clock.written(auction.window[1])}.")


@transaction.atomic
def remind(auction: Auction) -> None:
    """Remind each firm that is short of a requirement. Only its own bids count, as others' are secret."""
    now = lock_with_clock(auction)
    if auction.state_at(now) != State.OPEN or auction.reminded_at:
        return
    auction.reminded_at = now
    auction.save(update_fields=["reminded_at"])
    parties = list(auction.parties.filter(is_admitted=True).select_related("submission"))
    book = Book(auction, auction.lots.all(), parties)
    bodies = {
        party: texts.reminder(party, [book.lots[code] for code in short], auction.window[1])
        for party in parties
        if (short := short_lots(party, book.of(party)))
    }
    audit.record("bidders.reminded", auction, by=audit.SYSTEM, count=len(bodies))
    tell_each(auction, "reminder", "Reminder: you are short of your requirement", bodies)


@transaction.atomic
def close_bidding(auction: Auction) -> None:
    """Record that the closing time has passed, and which submissions were in force at that time."""
    now = lock_with_clock(auction)
    if auction.state != State.CLOSED and auction.state_at(now) == State.CLOSED:
        auction.state = State.CLOSED
        auction.save(update_fields=["state"])
        digests = sorted(
            auction.parties.exclude(submission=None).values_list("submission__digest", flat=True)
        )
        book = {"submissions": len(digests), "book": canonical.digest(digests)}
        audit.record("bidding.closed", auction, by=audit.SYSTEM, closes_at=auction.closes_at, **book)
        body = "Your last submission is final. If it holds a mistake, report that in the portal at once."
        tell_all(auction, "closed", "Bidding has closed", body)
