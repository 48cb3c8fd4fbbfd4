"""What follows when a party can no longer bid."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Q

from auctions.locks import lock_auction, lock_default, void_proposal
from auctions.models import Auction, AuctionState, Lot, LotTerm, Party
from auctions.notices import texts
from auctions.notices.actions import notify_each
from auctions.parties.actions.requirements import recalculate_requirements
from dmsite.records import audit
from members.models import Firm, User


def undo_transfers_to(taker: Party, lots: Sequence[Lot], *, by: User, now: datetime) -> None:
    """A barred party cannot bid for its affiliates, and they must not be non-bidders for that.

    Before the opening they take their requirements back. Later none may rise, so they are excused.
    """
    auction, givers = taker.auction, list(taker.transferors.all())
    if not givers:
        return
    has_opened = auction.state_at(now) not in (AuctionState.DRAFT, AuctionState.ANNOUNCED)
    if has_opened:
        _set_lot_terms(givers, lots, excused=True)
    else:
        taker.transferors.update(transfers_to=None)
    audit.record("transfer.lapsed", auction, by=by, taker=taker.code, givers=[each.code for each in givers])
    if auction.announced_at:
        notify_each(auction, dict.fromkeys(givers, texts.transfer_lapsed(taker, lots, excused=has_opened)))


def lock_running_auctions(firm: Firm) -> list[Auction]:
    """The real auctions in which the firm could still win contracts."""
    running = Auction.objects.filter(
        parties__firm=firm, announced_at__isnull=False, ended_at=None, default__is_drill=False
    )
    auctions = list(running.order_by("default_id", "pk"))
    for auction in auctions:
        lock_default(auction.default)
        lock_auction(auction)
    return [auction for auction in auctions if not auction.ended_at]


def bar_defaulter(auction: Auction, firm: Firm, *, by: User, now: datetime) -> None:
    """A member that fails during another's auction stops being a bidder [2.2], and can clear for nobody [4.4]."""
    lots = list(auction.lots.filter(withdrawn_at=None))
    parties = list(auction.parties.filter(Q(firm=firm) | Q(member__firm=firm)))
    _set_lot_terms(parties, lots, barred=True)
    void_proposal(auction)
    audit.record("defaulter.barred", auction, by=by, parties=[party.code for party in parties])
    for party in parties:
        undo_transfers_to(party, lots, by=by, now=now)
    customers = [party for party in parties if not party.is_member]
    notify_each(auction, dict.fromkeys(customers, texts.clearing_member_defaulted(firm)))
    recalculate_requirements(auction)


def _set_lot_terms(parties: Sequence[Party], lots: Sequence[Lot], **terms: bool) -> None:
    for party in parties:
        for lot in lots:
            LotTerm.objects.update_or_create(lot=lot, party=party, defaults=terms)
