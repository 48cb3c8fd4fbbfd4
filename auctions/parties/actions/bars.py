"""What follows when a party can no longer bid."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Q

from auctions.locks import lock_auction, lock_default, void_proposal
from auctions.models import Auction, AuctionState, ExcusalRequest, Lot, LotTerm, Party, RequestStatus
from auctions.notices import texts
from auctions.notices.actions import notify_each
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.parties.actions.requirements import recalculate_requirements
from dmsite.errors import Conflict
from dmsite.records import audit
from members.models import Firm, User


def undo_transfers_to(taker: Party, lots: Sequence[Lot], *, by: User | str, now: datetime) -> None:
    """A barred or excused party cannot bid for its affiliates, and they must not be non-bidders for that.

    Before the opening they take their requirements back. Later none may rise, so they are excused.
    """
    auction, givers = taker.auction, list(taker.transferors.all())
    if not givers:
        return
    has_opened = auction.state_at(now) not in (AuctionState.DRAFT, AuctionState.ANNOUNCED)
    if has_opened:
        _set_lot_terms(givers, lots, excused=True)
    # With no lot left on which the taker bids for them, their funds must not rank with its own.
    out = taker.terms.filter(Q(barred=True) | Q(excused=True)).values("lot")
    if not (has_opened and auction.lots.filter(withdrawn_at=None).exclude(pk__in=out).exists()):
        taker.transferors.update(transfers_to=None)
    audit.record("transfer.lapsed", auction, by=by, taker=taker.code, givers=[each.code for each in givers])
    if auction.announced_at:
        live = [lot for lot in lots if not lot.withdrawn_at]
        messages = dict.fromkeys(givers, texts.transfer_lapsed(taker, live, excused=has_opened))
        notify_each(
            auction, messages | {taker: texts.transfer_returned(givers, live if has_opened else None)}
        )


def why_out_for_good(party: Party) -> str:
    """A member in default, and its direct customers, cannot be let back into a real auction."""
    member = party.member or party
    if party.auction.default.is_drill or not Firm.objects.filter(
        pk=member.firm_id or 0, defaulted_at__isnull=False
    ):
        return ""
    whose = f"{party} is in default" if party.is_member else f"The member of {party}, {member}, is in default"
    return f"{whose}, so it is barred from every lot, and that cannot be lifted."


def require_not_out(party: Party) -> None:
    if closed := why_out_for_good(party):
        raise Conflict(closed)


def lock_running_auctions(firm: Firm) -> list[Auction]:
    """The real auctions, drafts included, in which the firm could still win contracts."""
    running = Auction.objects.filter(parties__firm=firm, ended_at=None, default__is_drill=False)
    auctions = list(running.order_by("default_id", "pk"))
    for auction in auctions:
        lock_default(auction.default)
        lock_auction(auction)
    return [auction for auction in auctions if not auction.ended_at]


def bar_defaulter(auction: Auction, firm: Firm, *, by: User | str, now: datetime) -> None:
    """A member that fails during another's auction stops being a bidder [2.2], and can clear for nobody [4.4]."""
    if auction.state == AuctionState.DRAFT:
        sync_parties_with_register(auction)
        return
    # Withdrawn lots too, so that the case holds no bid of a member in default that is not invalidated.
    lots = list(auction.lots.all())
    parties = list(auction.parties.filter(Q(firm=firm) | Q(member__firm=firm)))
    _set_lot_terms(parties, lots, barred=True)
    ExcusalRequest.objects.filter(party__in=parties, standing=RequestStatus.PENDING).update(
        standing=RequestStatus.REFUSED,
        answered_by=by if isinstance(by, User) else None,
        answered_at=now,
        answer="The firm is barred from every lot.",
    )
    void_proposal(auction)
    audit.record("defaulter.barred", auction, by=by, parties=[party.code for party in parties])
    for party in parties:
        undo_transfers_to(party, lots, by=by, now=now)
    customers = [party for party in parties if not party.is_member]
    notify_each(auction, dict.fromkeys(customers, texts.clearing_member_defaulted(firm)))
    recalculate_requirements(auction)


def restore_bars(firm: Firm, *, now: datetime) -> None:
    """An earlier version let a manager lift a defaulter's bar, and did not bar its direct customers."""
    for auction in lock_running_auctions(firm):
        parties = auction.parties.filter(Q(firm=firm) | Q(member__firm=firm))
        bars = LotTerm.objects.filter(party__in=parties, barred=True).count()
        if bars < parties.count() * auction.lots.count() or auction.parties.filter(transfers_to__in=parties):
            bar_defaulter(auction, firm, by=audit.SYSTEM, now=now)


def _set_lot_terms(parties: Sequence[Party], lots: Sequence[Lot], **terms: bool) -> None:
    for party in parties:
        for lot in lots:
            LotTerm.objects.update_or_create(lot=lot, party=party, defaults=terms)
