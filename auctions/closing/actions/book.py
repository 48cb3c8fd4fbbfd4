"""From the close to the opening of the book. Nothing else stores the state `closed`, which unseals the bids."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from auctions.bidding.intake_status import IntakeStatus
from auctions.closing import notice_texts
from auctions.closing.causes import Causes, find_causes
from auctions.closing.queries import intake_since_reopening, named_parties, overruled_holds
from auctions.locks import lock_auction
from auctions.models import Auction, AuctionState, Hold, LotTerm, Party, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify_all, notify_each, notify_house
from auctions.notices.kinds import NoticeKind
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.parties.actions.waivers import waive_for_firms_without_traders
from auctions.parties.queries.requests import unanswered_excusals
from dmsite.db import clock
from dmsite.records import audit, canonical
from members.models import Role


def close_bidding(auction: Auction) -> None:
    """Hold the close or open the book, once every submission that arrived in time has been answered."""
    # The submissions that are still queued need the auction's lock, so do not take it while they wait.
    if auction.closes_at and intake_since_reopening(auction, clock.now()).is_drained:
        _hold_or_open(auction)


@transaction.atomic
def _hold_or_open(auction: Auction) -> None:
    now = lock_auction(auction)
    if auction.held_at or not auction.is_sealed_at(now):
        return
    intake = intake_since_reopening(auction, now)
    if not intake.is_drained:
        return
    causes, overruled = find_causes(auction, intake), list(overruled_holds(auction))
    if causes.keys() - {code for hold in overruled for code in hold.causes}:
        _hold(auction, causes, intake, now)
    elif unanswered := unanswered_excusals(auction).count():
        _ask_for_answers(auction, unanswered)
    else:
        if overruled:
            _lift_requirements(auction, [*(each.party for each in intake.kept_out), *named_parties(auction)])
        _open_book(auction)


def _hold(auction: Auction, causes: Causes, intake: IntakeStatus, now: datetime) -> None:
    hold = auction.holds.create(closes_at=auction.window[1], held_at=now, causes=causes)
    auction.held_at = now
    auction.save(update_fields=["held_at"])
    kept_out = [each.party.code for each in intake.kept_out]
    audit.record("close.held", auction, by=audit.SYSTEM, reason=" ".join(hold.reasons), kept_out=kept_out)
    notify_house(auction, Role.MANAGER, notice_texts.held_for_managers(hold, len(kept_out)))
    notify_all(auction, notice_texts.held_for_firms(hold))


def _ask_for_answers(auction: Auction, count: int) -> None:
    told = auction.notices.filter(kind=NoticeKind.EXCUSALS_UNANSWERED.code, sent_at__gte=auction.window[1])
    if not told.exists():
        audit.record("close.awaits_excusals", auction, by=audit.SYSTEM, count=count)
        notify_house(auction, Role.MANAGER, notice_texts.excusals_unanswered(count))


def _lift_requirements(auction: Auction, kept_out: Iterable[Party]) -> None:
    """Excuse each firm, and any affiliate whose requirement it carries, for this auction alone."""
    lots = {lot.code: lot for lot in auction.lots.filter(withdrawn_at=None)}
    messages = {}
    for party in dict.fromkeys(kept_out):
        # Where bids set a standing, lifting a requirement that is met could only lower the firm's bid price.
        owed = party.short_on if auction.rulebook.has_standings else party.requirements
        codes = [code for code in lots if code in owed]
        for firm in [party, *party.transferors.all()] if codes else ():
            for code in codes:
                LotTerm.objects.update_or_create(
                    lot=lots[code], party=firm, defaults={"waiver": Waiver.OUTAGE}
                )
            audit.record("requirement.lifted", auction, by=audit.SYSTEM, party=firm.code, lots=codes)
            messages[firm] = notice_texts.requirement_lifted(codes)
    notify_each(auction, messages)
    recalculate_requirements(auction)


def _open_book(auction: Auction) -> None:
    """Record which submissions are in force."""
    auction.state = AuctionState.CLOSED
    auction.save(update_fields=["state"])
    digests = sorted(auction.parties.exclude(submission=None).values_list("submission__digest", flat=True))
    book = {"submissions": len(digests), "book": canonical.digest(digests)}
    audit.record("bidding.closed", auction, by=audit.SYSTEM, closes_at=auction.closes_at, **book)
    notify_all(auction, texts.closed())
    waive_for_firms_without_traders(auction)


@transaction.atomic
def lapse_hold(auction: Auction) -> None:
    """End a hold that was made while the clock was ahead, now that it is back before the close."""
    now = lock_auction(auction)
    if auction.held_at and auction.state_at(now) in (AuctionState.ANNOUNCED, AuctionState.OPEN):
        auction.holds.filter(ended_at=None).update(outcome=Hold.Outcome.LAPSED, ended_at=now)
        auction.held_at = None
        auction.save(update_fields=["held_at"])
        audit.record("hold.lapsed", auction, by=audit.SYSTEM, closes_at=auction.closes_at)
        notify_house(auction, Role.MANAGER, notice_texts.hold_lapsed(auction))
        notify_all(auction, notice_texts.hold_lapsed(auction))
